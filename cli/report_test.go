package cli

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"forecast_exporter/internal/prom/promtest"
	"forecast_exporter/internal/prom/sourcetest"
)

const quarter = 90 * 24

// quarterCSV is synthetic. value goes by the days from its end, which is at 23:00 on 1 June 2024.
func quarterCSV(noise float64, value func(days float64) float64) string {
	random := rand.New(rand.NewPCG(1, 2))
	return hourlyCSV("time,value", quarter, func(hour int) string {
		return fmt.Sprint(value(float64(hour+1-quarter)/24) + noise*random.NormFloat64())
	})
}

func figure(t *testing.T, row map[string]string, column string) float64 {
	t.Helper()
	v, err := strconv.ParseFloat(row[column], 64)
	require.NoError(t, err, "%s of %v", column, row)
	return v
}

func column(rows []map[string]string, name string) (cells []string) {
	for _, row := range rows {
		cells = append(cells, row[name])
	}
	return cells
}

func inFolderOfDisks(t *testing.T) {
	inFolderWith(t, map[string]string{
		"always_full.csv": quarterCSV(0, func(float64) float64 { return 0 }),
		"=steady.csv":     quarterCSV(0.1, func(float64) float64 { return 50 }),
		"in_a_month.csv":  quarterCSV(0.1, func(days float64) float64 { return 30 - days }),
		"next_year.csv":   quarterCSV(0.1, func(days float64) float64 { return 300 - days }),
		"runaway.csv":     quarterCSV(0.1, func(days float64) float64 { return min(70, 40-120*days) }),
		"<young>.csv":     hourlyCSV("time,value", 5, func(int) string { return "1" }),
	})
}

func TestReportPutsTheMostUrgentFirst(t *testing.T) {
	inFolderOfDisks(t)
	got := runLine(t, "", "report --below 0 --format csv .")
	require.Equal(t, ran{out: got.out}, got)
	rows := got.records(t)
	require.Equal(t, []string{"runaway", "in_a_month", "always_full", "next_year", "'=steady", "<young>"},
		column(rows, "series"))

	require.InDelta(t, 8*3600, figure(t, rows[0], "time_to_breach_seconds"), 3600)
	require.InEpsilon(t, -120, figure(t, rows[0], "growth_per_day"), 0.1)
	month := rows[1]
	require.InDelta(t, -1, figure(t, month, "growth_per_day"), 0.03)
	require.InDelta(t, 30, figure(t, month, "time_to_breach_seconds")/86400, 1.1)
	require.LessOrEqual(t, figure(t, month, "earliest_breach_seconds"), 30*86400.0)
	require.GreaterOrEqual(t, figure(t, month, "latest_breach_seconds"), 30*86400.0)
	require.InDelta(t, -60, figure(t, month, "expected"), 3)
	require.InDelta(t, 80, figure(t, month, "needed"), 20)
	require.Equal(t, "-"+month["needed"], month["extreme"])
	require.Equal(t, []string{"", "0"}, []string{rows[3]["time_to_breach_seconds"], rows[3]["needed"]})
	require.Equal(t, "too little history: 5 of the 12 samples needed", rows[5]["note"])

	var list []struct {
		Series string
		Likely *float64 `json:"time_to_breach_seconds"`
	}
	require.NoError(t, json.Unmarshal([]byte(runLine(t, "", "report --below 0 --format json .").out), &list))
	require.Equal(t, figure(t, month, "time_to_breach_seconds"), *list[1].Likely)
	require.Nil(t, list[3].Likely)

	require.Regexp(t, `^2 of 6 series are likely to run out within 90 days\.(?s:.*)[12] Jul 2024 .* in_a_month\n`,
		runLine(t, "", "report --below 0 .").out)
	page := runLine(t, "", "report --below 0 --format html .").out
	for _, want := range []string{"<h2>June 2024</h2>", "<h2>July 2024</h2>", "&lt;young&gt;", `class="sparkline"`} {
		require.Contains(t, page, want)
	}
}

func TestTheWorstCaseIsCrossedWithAChanceOfFivePercent(t *testing.T) {
	traffic := quarterCSV(5, func(days float64) float64 { return 100 + 50*math.Sin(2*math.Pi*days) + days/4 })
	for _, horizon := range []string{"6h", "7d", "60d"} {
		line := "report --format csv - --horizon " + horizon
		row := runLine(t, traffic, line).records(t)[0]
		require.Empty(t, row["needed"])
		require.InDelta(t, 0.05, figure(t, runLine(t, traffic, line+" --above "+row["extreme"]).records(t)[0],
			"breach_probability"), 0.01, horizon)
		if horizon == "60d" {
			require.InDelta(t, 200, figure(t, row, "extreme"), 30, "the daily peaks count, and not the mean")
			require.InDelta(t, 0.25, figure(t, row, "growth_per_day"), 0.08)
		}
	}
}

func TestReportAnswersWhatIf(t *testing.T) {
	used := quarterCSV(0.1, func(days float64) float64 { return 100 + days })
	for flags, days := range map[string]float64{
		"": 56, "--growth-factor 2": 28, "--load-factor 1.3": 20, "--growth-factor 2 --load-factor 1.3": 10,
		"--load-factor 2": 0,
	} {
		row := runLine(t, used, "report --format csv --above 156 - "+flags).records(t)[0]
		require.InDelta(t, days, figure(t, row, "time_to_breach_seconds")/86400, 1+days/20, flags)
	}
	require.Empty(t,
		runLine(t, used, "report --format csv --above 156 --growth-factor 0 -").records(t)[0]["time_to_breach_seconds"])
}

func TestReportProjectsABudgetToTheEndOfTheMonth(t *testing.T) {
	// It spends 10 an hour, and ends on 10 May.
	spent := hourlyCSV("time,value", 68*24, func(hour int) string {
		at := time.Unix(1709510400+3600*int64(hour), 0).UTC()
		return fmt.Sprint(10 * (24*(at.Day()-1) + at.Hour()))
	})
	for _, until := range []string{"month", "2024-05-31"} {
		row := runLine(t, spent, "report --format csv --above 7000 - --until "+until).records(t)[0]
		if require.Equal(t, "2390", row["now"]); until == "month" {
			require.InEpsilon(t, 31*240, figure(t, row, "expected"), 0.01)
			require.InDelta(t, 19.2, figure(t, row, "time_to_breach_seconds")/86400, 0.3)
		}
	}
}

func TestReportSaysWhatIsWrong(t *testing.T) {
	inFolderOfDisks(t)
	for flags, want := range map[string]string{
		"--horizon 1y":               "1 of 1 series have less history than the horizon",
		"--until 2024-01-01":         "--until has passed: the series goes on to 2024-06-01",
		"--until soon":               "neither a date",
		"--until month --horizon 1d": "not both",
		"--horizon 200y":             "the horizon is over 20y",
		"--above 1 --below 0":        "not both",
		"--above up":                 "neither a number nor a percentile",
		"--above inf":                "must be a finite number",
		"--load-factor 0":            "--load-factor: must be above 0",
		"--growth-factor NaN":        "--growth-factor: must be from 0",
		"--below 0 --load-factor 2":  "use --growth-factor",
	} {
		require.Contains(t, runLine(t, "", "report next_year.csv "+flags).err, want, flags)
	}
	got := runLine(t, "", "report --format csv next_year.csv missing.csv")
	require.Equal(t, 1, got.status)
	require.Equal(t, []string{"next_year", "missing.csv"}, column(got.records(t), "series"))
	require.NotEmpty(t, got.records(t)[1]["note"])
}

func TestReportReadsAConfigurationOrAQuery(t *testing.T) {
	const hours = 60 * 24
	series := func(metric string, value func(days float64) float64) promtest.Series {
		return promtest.Series{
			Metric: metric, Start: time.Now().Truncate(time.Hour).Add(-(hours - 1) * time.Hour), Step: time.Hour,
			Values: promtest.Values(hours, func(hour int) float64 { return value(float64(hour+1-hours) / 24) }),
		}
	}
	growing := func(days float64) float64 { return 100 + days }
	server := sourcetest.New(t,
		series(`used{disk="a"}`, growing), series(`used{disk="b"}`, growing), series(`used{disk="c"}`, growing),
		series(`size{disk="a"}`, func(float64) float64 {
			return 1000
		}), series(`size{disk="b"}`, func(float64) float64 { return 140 }),
	)
	inFolderWith(t, map[string]string{"config.yaml": fmt.Sprintf(`
sources: [{url: %q}]
forecasts: [{name: used, query: used, slas: [{name: Full, above: size, within: 1h},
  {name: Tight, above: 0.9 * size, within: 1h}]}]`, server.URL)})

	for flags, days := range map[string]float64{
		"": 26, "--above size": 40, "--above size --query used --url " + server.URL: 40,
	} {
		got := runLine(t, "", "report --horizon 50d --format csv "+flags)
		require.Zero(t, got.status, got.err)
		rows := got.records(t)
		require.Equal(t, `used{disk="b"} used{disk="a"} used{disk="c"}`,
			strings.Join(column(rows, "series"), " "), flags)
		require.InDelta(t, days, figure(t, rows[0], "time_to_breach_seconds")/86400, 1, flags)
		require.Contains(t, rows[2]["note"], "a threshold matches no series")
	}
	require.Contains(t, runLine(t, "", "report --above sum(").err, "--above: ")
}
