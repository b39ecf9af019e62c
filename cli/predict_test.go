package cli

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestPredictPrintsWhatItCanInOrder(t *testing.T) {
	inFolderWith(t, map[string]string{
		"z.csv":     hourlyCSV("time,a,b", 24, func(int) string { return "42,-1.5" }),
		"short.csv": hourlyCSV("time,a", 5, func(int) string { return "1" }),
		"=cmd.csv":  hourlyCSV("time,a", 24, func(int) string { return "0" }),
	})
	require.Equal(t, ran{
		status: 1,
		out: `series,timestamp,value,q0.05,q0.95
z/a,2024-03-05T00:00:00Z,42,42,42
z/a,2024-03-05T01:00:00Z,42,42,42
z/b,2024-03-05T00:00:00Z,-1.5,-1.5,-1.5
z/b,2024-03-05T01:00:00Z,-1.5,-1.5,-1.5
'=cmd,2024-03-05T00:00:00Z,0,0,0
'=cmd,2024-03-05T01:00:00Z,0,0,0
`,
		err: "forecast_exporter: short: too little history: 5 of the 12 samples needed\n",
	}, runLine(t, "", "predict --model naive --horizon 2h z.csv short.csv =cmd.csv"))
}

func TestPredictWarnsOfAHorizonLongerThanTheHistory(t *testing.T) {
	got := runLine(t, hourlyCSV("time,a", 24, func(int) string { return "1" }), "predict --horizon 2d -")
	require.Zero(t, got.status)
	require.Equal(t, "warning: stdin: the horizon, 2d, is longer than the history, 1d\n", got.err)
	require.Len(t, got.records(t), 48)
}

func TestPredictBreachProbability(t *testing.T) {
	// It falls from 23 to 0 each day, and ends at 0.
	sawtooth := hourlyCSV("time,a", 10*24, func(hour int) string { return fmt.Sprint(23 - hour%24) })
	for limit, want := range map[string]string{
		"--above 1000": "0", "--above=-1": "1", "--below 0": "1", "--below 0 --min=-5": "0",
	} {
		first := runLine(t, sawtooth, "predict --model seasonal_naive --horizon 1h - "+limit).records(t)[0]
		require.Equal(t, want, first["breach_probability"], limit)
	}
}

func TestPredictTakesTheCalendar(t *testing.T) {
	const event = `{"name":"launch","start":"2024-03-05T01:00","end":"2024-03-05","factor":%d}`
	steady, line := hourlyCSV("time,a", 24, func(int) string {
		return "10"
	}), "predict --horizon 2h --holidays US,DE-BY - --event="+event
	rows := runLine(t, steady, fmt.Sprintf(line, 3)).records(t)
	require.Equal(t, []string{"10", "30"}, []string{rows[0]["value"], rows[1]["value"]})
	require.Contains(t, runLine(t, steady, fmt.Sprintf(line, 0)).err, "--event: factor: must be a number above zero")
}
