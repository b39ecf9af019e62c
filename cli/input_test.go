package cli

import (
	"encoding/csv"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// ran is what a command line left behind.
type ran struct {
	status   int
	out, err string
}

func runLine(t *testing.T, stdin, line string) ran {
	t.Helper()
	var out, err strings.Builder
	status := run(t.Context(), strings.Fields(line), streams{in: strings.NewReader(stdin), out: &out, err: &err}, nil)
	return ran{status, out.String(), err.String()}
}

// records reads the output as CSV, each row by the names of its columns.
func (r ran) records(t *testing.T) []map[string]string {
	t.Helper()
	rows, err := csv.NewReader(strings.NewReader(r.out)).ReadAll()
	require.NoError(t, err)
	require.NotEmpty(t, rows, r.err)
	var records []map[string]string
	for _, row := range rows[1:] {
		record := map[string]string{}
		for i, name := range rows[0] {
			record[name] = row[i]
		}
		records = append(records, record)
	}
	return records
}

// hourlyCSV is synthetic, and starts at midnight on 4 March 2024.
func hourlyCSV(header string, hours int, cells func(hour int) string) string {
	var text strings.Builder
	fmt.Fprintln(&text, header)
	for hour := range hours {
		fmt.Fprintf(&text, "%d,%s\n", 1709510400+3600*hour, cells(hour))
	}
	return text.String()
}

func inFolderWith(t *testing.T, files map[string]string) {
	t.Helper()
	t.Chdir(t.TempDir())
	for name, text := range files {
		require.NoError(t, os.WriteFile(name, []byte(text), 0o644))
	}
}

func TestFileFlagsSettleWhatAFileDoesNotSay(t *testing.T) {
	var text strings.Builder
	for hour := range 12 {
		fmt.Fprintf(&text, "01/02/2024 %d:00;1.234\n", hour)
	}
	const line = "predict --model naive --horizon 1h --quantiles= - "
	require.Contains(t, runLine(t, text.String(), line).err, "--decimal-mark")
	require.Contains(t, runLine(t, text.String(), line+"--decimal-mark=,").err, "--date-order")
	require.Equal(t, ran{out: "series,timestamp,value\nstdin,2024-02-01T03:00:00Z,1234\n"},
		runLine(t, text.String(), line+"--decimal-mark=, --date-order=dmy --timezone=Asia/Tokyo"))
}

func TestFlagsOfFileCommandsAreChecked(t *testing.T) {
	inFolderWith(t, map[string]string{"a.csv": hourlyCSV("time,a", 48, func(int) string { return "1" })})
	const predict, backtest = "predict a.csv --horizon 1h ", "backtest a.csv "
	for line, want := range map[string]string{
		"predict a.csv --horizon 0":      `"0" is not a positive duration`,
		"predict a.csv --horizon 5m":     "a: --horizon 5m is shorter than the step, 1h",
		"predict a.csv --horizon 100y":   "a: --horizon 100y is 876000 steps of 1h, and the limit is 100000",
		predict + "--quantiles 5,95":     `--quantiles: "5" is not between 0 and 1`,
		predict + "--quantiles 0.5,0.50": "--quantiles: 0.50 is listed twice",
		predict + "--model prophet":      `--model: unknown model type "prophet"`,
		predict + "--min 2 --max 1":      "--max: 1 is not above min, 2",
		predict + "--above NaN":          `"NaN" is not a finite number`,
		predict + "--above 1 --below 0":  "pass --above or --below, not both",
		predict +
			"--holidays UK": `--holidays: there are no holidays for "UK": the nearest known codes are GB`,
		predict + "--event launch":                         `--event: "launch" is not such as {name: launch,`,
		predict + "--timezone Mars":                        `--timezone: unknown zone "Mars"`,
		backtest + "--horizon soon":                        `--horizon: "soon" is not a positive duration`,
		backtest + "--confidence 90":                       "--confidence: must be between 0 and 1",
		backtest + "--within 2h":                           "need --above or --below",
		backtest + "--above p101":                          `--above: "p101" is neither a number nor a percentile`,
		backtest + "--startup 5m":                          "need --per-replica or --mean-replicas",
		backtest + "--per-replica 0":                       "--per-replica: must be above zero",
		backtest + "--report a.csv":                        "--report: a.csv is named like data",
		backtest + "--report no/r.html":                    "--report: ",
		backtest + "--config.file c.yaml":                  "not both",
		backtest + "--max-series 5":                        "--max-series applies to --config.file",
		"predict --horizon 1h":                             "name files to read, or a --query",
		predict + "--query up":                             "pass files, or --query and its source, not both",
		predict + "--history 1d":                           "--history applies only to --query",
		"analyze --query up":                               "or pass --url",
		"analyze --url http://localhost:9090":              "need --query",
		"analyze --query up --url localhost":               "--url: must be an http or https URL",
		"analyze --query sum( --url http://localhost:9090": "--query: 1:5: parse error",
		"backtest":           "name files to read, or a --config.file",
		"backtest --step 1m": "apply only to files",
		backtest + "--per-replica 1 --costs.replica-hour 1": "--costs.shortfall-hour: must be above",
	} {
		got := runLine(t, "", line)
		require.NotZero(t, got.status, line)
		require.Contains(t, got.err, want, line)
	}
}
