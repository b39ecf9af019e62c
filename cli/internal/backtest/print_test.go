package backtest

import (
	"encoding/csv"
	"encoding/json"
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"forecast_exporter/rules"
)

func TestOutputs(t *testing.T) {
	r := Results{Tables: []Table{
		{
			Key: "accuracy", Title: "Forecasts", Note: "A note.", SubjectKey: "horizon",
			Verdicts: []string{"auto wins."},
			Columns:  []Column{{"mae", "MAE", asNumber}, {"coverage", "in band", asShare}}, Rows: []Row{
				{Key: Key{Subject: "1h", Method: "auto"}, Values: []float64{1.23456, 0.9}, Best: true},
				{Key: Key{Subject: "1h", Method: "other"}, Values: []float64{2500.4, math.NaN()}},
				{Key: Key{Series: "=a\x1b\"", Subject: "1h", Method: "auto"}, Values: []float64{1, 0.05}},
			},
		},
		{
			Key: "plans", Title: "Plans", Note: "Another.", SubjectKey: "plan",
			Columns: []Column{{"mae", "MAE", asCount}, {"cost", "cost", asNumber}},
			Rows:    []Row{{Key: Key{Subject: "web", Method: "auto"}, Values: []float64{3, math.NaN()}}},
		},
	}}

	var text strings.Builder
	require.NoError(t, r.WriteText(&text))
	require.Equal(t, `Forecasts

name   horizon  method    MAE  in band
(all)  1h       auto *  1.235    90.0%
                other    2500        -
=a "   1h       auto        1    5.00%

A note.
auto wins.

Plans

plan  method  MAE
web   auto      3

Another.
`, text.String())

	text.Reset()
	require.NoError(t, r.WriteCSV(&text))
	rows, err := csv.NewReader(strings.NewReader(text.String())).ReadAll()
	require.NoError(t, err)
	require.Equal(t, [][]string{
		{"table", "forecast", "series", "horizon", "plan", "method", "best", "mae", "coverage", "cost"},
		{"accuracy", "", "", "1h", "", "auto", "true", "1.23456", "0.9", ""},
		{"accuracy", "", "", "1h", "", "other", "false", "2500.4", "", ""},
		{"accuracy", "", "'=a\x1b\"", "1h", "", "auto", "false", "1", "0.05", ""},
		{"plans", "", "", "", "web", "auto", "false", "3", "", ""},
	}, rows)

	text.Reset()
	require.NoError(t, r.WriteJSON(&text))
	var tables map[string][]json.RawMessage
	require.NoError(t, json.Unmarshal([]byte(text.String()), &tables))
	require.Len(t, tables["accuracy"], 3)
	require.JSONEq(t,
		`{"forecast": "", "series": "", "plan": "web", "method": "auto", "best": false, "mae": 3, "cost": null}`,
		string(tables["plans"][0]))
}

func TestReportStandsAloneAndKeepsTextAsText(t *testing.T) {
	const markup = `</script><img src=x>"`
	sla, plan := rules.DefaultSLA(), rules.DefaultCapacity()
	sla.Name, sla.Above, sla.Within, plan.Name = markup, "140", plan.Startup*4, markup
	o := Options{Models: models(t, "naive"), SLA: &sla, Anomaly: true, Plan: &plan, MeanReplicas: 10}
	o.Models[0].Name = markup
	input := hourly(markup, 4, dailyWave())
	input.Warnings = []string{markup}
	q := request(o, input)
	q.PerSeries = true

	var out strings.Builder
	require.NoError(t, resultsOf(t, q).WriteReport(&out))
	page := out.String()
	require.Equal(t, 3, strings.Count(page, "<table>"))
	require.Equal(t, 6, strings.Count(page, `<figure class="chart">`), "the lead, two horizons, two alerts and a plan")
	require.Regexp(t, `(?s)<h1>[^<]*warned ahead of \d+ of \d+ breaches.*<figure.*class="verdicts".*<table>`, page)
	require.Contains(t, page, "&lt;/script&gt;&lt;img src=x&gt;")
	for _, unwanted := range []string{"<img", "<script src", "http://", "https://", "url(", "ZgotmplZ"} {
		require.NotContains(t, page, unwanted)
	}
}

func TestACappedRatioIsNotShownAsMeasured(t *testing.T) {
	parabola := hourly("parabola", 6, func(hour int) float64 { return float64(hour * hour) })
	o := Options{Models: models(t, "naive"), Horizons: []rules.Horizon{"1h"}}
	var text strings.Builder
	require.NoError(t, resultsOf(t, request(o, parabola)).WriteText(&text))
	require.Regexp(t, ` naive .* <0\.100 `, text.String())
	require.Regexp(t, `seasonal_naive .* 1\.000 `, text.String())
	require.Contains(t, text.String(), "wins at 1h, with over 90% less error")
}
