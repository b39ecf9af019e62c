package draft

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"forecast_exporter/query"
)

func sourceAt(url string) query.Config {
	source := query.DefaultConfig()
	source.URL = url
	return source
}

func TestTheTextHasAllButTheSecrets(t *testing.T) {
	source := sourceAt("https://me:hunter2@localhost/prom?token=hunter2")
	source.Name, source.DropLabels = "main", []string{"replica"}
	d := Draft{
		Source: source, Query: "{__name__=\"a\"} # b: c\r\n+ free_bytes", Horizon: day, Model: "{type: acs, link: log}",
		Timezone: "Asia/Tokyo", Below: "1e9", Name: "free_bytes",
	}
	c, text, err := d.Config()
	require.NoError(t, err)
	require.Equal(t, `sources:
  - url: https://localhost/prom # add any credentials
    drop_labels: [replica]
forecasts:
  - name: free_bytes
    query: |-
      {__name__="a"} # b: c
      + free_bytes
    history: 14d
    step: 5m
    horizons: [15m, 1h, 24h]
    model: {type: acs, link: log}
    timezone: Asia/Tokyo
    slas:
      - name: FreeLow
        below: 1e9
        within: 24h
`, text)
	used, _ := c.Source(c.Forecasts[0].Source)
	require.Equal(t, source, used)
}

func TestARefusalNamesItsKey(t *testing.T) {
	for want, d := range map[string]Draft{
		"query: 1:5: parse error":                    {Query: "sum("},
		"horizons: 7m is not a multiple of the step": {Query: "up", Horizon: 7 * time.Minute, Step: 5 * time.Minute},
		"model: unknown model type":                  {Query: "up", Model: "prophet"},
		"timezone: unknown zone":                     {Query: "up", Timezone: "a\nb: c"},
		"above: ":                                    {Query: "up", Above: "1\nmax_series: 1", Horizon: day},
		"name: ":                                     {Query: "up", Name: "é", Above: "1", Horizon: day},
	} {
		d.Source = sourceAt("http://localhost:9090")
		_, _, err := d.Config()
		require.Error(t, err, want)
		require.Regexp(t, "^"+want, err.Error())
	}
}

func TestTheWindowSuitsTheHorizon(t *testing.T) {
	for ahead, want := range map[time.Duration][2]time.Duration{
		0: {14 * day, 5 * time.Minute}, day: {14 * day, 5 * time.Minute}, 7 * time.Minute: {14 * day, time.Minute},
		7 * day: {28 * day, 15 * time.Minute}, 30 * day: {120 * day, time.Hour}, 365 * day: {4 * 365 * day, day},
	} {
		history, step := Draft{}.Window(ahead)
		require.Equal(t, want, [2]time.Duration{history, step}, ahead)
	}
}

func TestANameEndsInAUnitOnlyIfTheResultHasIt(t *testing.T) {
	for expr, want := range map[string]string{
		`free_bytes{a="b"} > 0`:                                      "free_bytes",
		"total_bytes - free_bytes":                                   "total_bytes",
		"sum(rate(sent_bytes_total[$__rate_interval]))":              "sent_bytes_per_second",
		"rate(cpu_seconds_total[5m])":                                "cpu_seconds_per_second",
		"rate(sent_bytes_total[5m]) * 8":                             "sent_value",
		"1 - free_bytes / total_bytes":                               "free_ratio",
		"100 * (free_bytes / total_bytes)":                           "free_percent",
		"100 * free_bytes / total_bytes":                             "free_value",
		"free_bytes / 1e9":                                           "free_value",
		"count(free_bytes)":                                          "free_count",
		"free_bytes * on (pod) group_left (team) pod_info":           "free_bytes",
		"histogram_quantile(0.9, sum(rate(rpc_seconds_bucket[5m])))": "rpc_seconds",
		"job:requests:rate5m":                                        "job_requests_rate5m",
		"required_replicas":                                          "required_replicas_value",
		"vector(1)":                                                  "query",
		"sum(":                                                       "query",
	} {
		require.Equal(t, want, NameFor(expr), expr)
	}
}
