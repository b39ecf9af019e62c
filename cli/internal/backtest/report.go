package backtest

import (
	_ "embed" // The page's template.
	"html/template"
	"io"
	"slices"
	"time"

	"forecast_exporter/internal/chart"
)

//go:embed report.html
var reportText string

var reportTemplate = template.Must(template.New("report").Funcs(template.FuncMap{
	"stylesheet": chart.Stylesheet,
	"script":     chart.Script,
	"grid":       Table.grid,
}).Parse(reportText))

// Figure is the charts of one series or plan.
type Figure struct {
	Name   string
	Charts []chart.Chart
}

// Headline is the verdict on the SLAs' alerts, or else on the forecasts.
func (r Results) Headline() string {
	for _, t := range r.AlertsFirst() {
		if t.headline != "" {
			return t.headline
		}
	}
	return "Backtest"
}

// AlertsFirst is the tables in the order of the page. A small error is no comfort if a breach was missed.
func (r Results) AlertsFirst() []Table {
	tables := slices.Clone(r.Tables)
	if i := slices.IndexFunc(tables, func(t Table) bool { return t.Key == "alerts" }); i > 0 {
		tables[0], tables[i] = tables[i], tables[0]
	}
	return tables
}

// Lead is the chart to open with. That is the first with a threshold, or else the first series at the longest horizon
// whose forecasts span half of the replay.
func (r Results) Lead() *Figure {
	for _, f := range r.Figures {
		if i := slices.IndexFunc(f.Charts, func(c chart.Chart) bool { return len(c.Limits) > 0 }); i >= 0 {
			return &Figure{Name: f.Name, Charts: f.Charts[i : i+1]}
		}
	}
	i := slices.IndexFunc(r.Figures, func(f Figure) bool { return len(f.Charts) > 0 })
	if i < 0 {
		return nil
	}
	lead := r.Figures[i].Charts[0]
	for _, c := range r.Figures[i].Charts {
		if actual := c.Lines[0]; len(c.Bands) > 0 &&
			2*c.Bands[0].Start.Sub(actual.Start) <= time.Duration(len(actual.Values))*actual.Step {
			lead = c
		}
	}
	return &Figure{Name: r.Figures[i].Name, Charts: []chart.Chart{lead}}
}

// WriteReport writes one HTML page that needs no other file.
func (r Results) WriteReport(w io.Writer) error { return reportTemplate.Execute(w, r) }
