package cli

import (
	"encoding/json"
	"fmt"
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"forecast_exporter/internal/prom/promtest"
	"forecast_exporter/internal/prom/sourcetest"
)

func TestCommandsTakeAQuery(t *testing.T) {
	const hours = 6 * 24
	from := time.Now().Truncate(time.Hour).Add(-(hours - 1) * time.Hour)
	server := sourcetest.New(t, []promtest.Series{{
		Metric: `free_bytes{disk="a\"b"}`, Start: from, Step: time.Hour,
		Values: promtest.Values(hours, func(hour int) float64 { return 2e11 - 1e9*float64(hour) }),
	}}...)
	inFolderWith(t, map[string]string{"two.yaml": fmt.Sprintf(
		"sources: [{name: a, url: '%[1]s/wrong'}, {name: b, url: '%[1]s'}]\nforecasts: [{name: x, source: "+
			"a, query: up}]", server.URL)})
	const query, name = " --step 1h --query free_bytes ", `free_bytes{disk="a\"b"}`

	predicted := runLine(t, "", "predict --horizon 3d --below 0"+query+"--url "+server.URL)
	require.Zero(t, predicted.status, predicted.err)
	rows := predicted.records(t)
	require.Len(t, rows, 72)
	require.Equal(t, name, rows[0]["series"])
	require.Equal(t, []string{"0", "1"}, []string{rows[0]["breach_probability"], rows[71]["breach_probability"]})

	require.Contains(t, runLine(t, "", "analyze --config.file two.yaml"+query).err,
		`--source: name one of the configuration's sources: "a", "b"`)
	require.Contains(t, runLine(t, "", "analyze --config.file two.yaml --source b"+query).out,
		"falling 24 billion a day")

	replayed := runLine(t, "", "backtest --format csv --horizon 2h --model naive"+query+"--url "+server.URL)
	require.Zero(t, replayed.status, replayed.err)
	require.Equal(t, "2000000000", rowWhere(t, replayed.records(t), "forecast", "free_bytes", "method", "naive")["mae"])

	var list []struct{ Labels map[string]string }
	require.NoError(t,
		json.Unmarshal([]byte(runLine(t, "", "predict --horizon 1h --format json"+query+"--url "+server.URL).out),
			&list))
	require.Equal(t, map[string]string{"disk": `a"b`}, list[0].Labels)
}

func TestPredictPrintsTheSameNumbersAsJSON(t *testing.T) {
	file := hourlyCSV("time,a,broken,b", 48, func(hour int) string { return fmt.Sprint(hour%7, ",,", hour*hour) })
	const line = "predict --horizon 2h --above 2300 - "
	got := runLine(t, file, line+"--format json")
	require.Equal(t, 1, got.status)
	var list []struct {
		Series   string
		Forecast []map[string]json.RawMessage
	}
	require.NoError(t, json.Unmarshal([]byte(got.out), &list), got.out)
	var rows []map[string]string
	for _, s := range list {
		for _, point := range s.Forecast {
			row := map[string]string{"series": s.Series}
			for key, value := range point {
				row[key] = string(value)
			}
			row["timestamp"], _ = strconv.Unquote(row["timestamp"])
			rows = append(rows, row)
		}
	}
	require.Equal(t, runLine(t, file, line).records(t), rows)
	require.JSONEq(t, "[]", runLine(t, "", line+"--format json").out)
}
