// Package dashboard makes the Grafana dashboard for a configuration.
package dashboard

import (
	"encoding/json"
	"io"
	"time"

	"github.com/grafana/grafana-foundation-sdk/go/cog"
	"github.com/grafana/grafana-foundation-sdk/go/common"
	grafana "github.com/grafana/grafana-foundation-sdk/go/dashboard"

	"forecast_exporter/internal/config"
)

// source is the name of a data source variable.
type source string

const (
	// scraped is the Prometheus that scrapes the exporter's /metrics.
	scraped source = "prometheus"
	// curves is the data source of the forecast curves: the exporter, or a Prometheus that reads from it.
	curves source = "curves"
)

func (s source) ref() common.DataSourceRef {
	return common.DataSourceRef{Type: new("prometheus"), Uid: new("${" + string(s) + "}")}
}

// variable returns the data source's variable. It defaults to the data source that
// deploy/grafana provisions, if Grafana has one of that uid or name.
func (s source) variable(label, uid, name string) *grafana.DatasourceVariableBuilder {
	return grafana.NewDatasourceVariableBuilder(string(s)).Label(label).Type("prometheus").
		Current(grafana.VariableOption{
			Text:  grafana.StringOrArrayOfString{String: &name},
			Value: grafana.StringOrArrayOfString{String: &uid},
		})
}

// Identity tells one dashboard from another in the same Grafana.
type Identity struct {
	UID, Title string
}

// DefaultIdentity is that of the shipped dashboard.
var DefaultIdentity = Identity{UID: "forecast-exporter", Title: "Forecasts"}

// Write prints the dashboard as JSON, for import or provisioning.
func Write(w io.Writer, cfg *config.Config, id Identity) error {
	reach := usualReach(cfg.Forecasts)
	//nolint:staticcheck // Every Grafana reads the classic schema; only the newest read its successor.
	b := &board{builder: grafana.NewDashboardBuilder(id.Title), reach: reach}
	b.builder.Uid(id.UID).
		Description("What each metric will be, which limits it will break, and how well it has been forecast.").
		Tags([]string{"forecast_exporter"}).
		Time("now-"+grafanaDuration(2*reach), "now+"+grafanaDuration(reach)).
		Timepicker(timePicker(reach)).
		Refresh("1m").
		Tooltip(grafana.DashboardCursorSyncCrosshair).
		WithVariable(scraped.variable("Prometheus", "prometheus", "Prometheus")).
		WithVariable(curves.variable("Curves", "forecast-exporter", "forecast_exporter").
			Description("The exporter as a Prometheus data source, or a Prometheus that has it under remote_read.")).
		WithVariable(lastScrapeVariable(reach))

	b.addSLAs(cfg.Forecasts)
	for i := range cfg.Forecasts {
		b.addForecast(&cfg.Forecasts[i])
	}
	for _, plan := range cfg.Capacity {
		b.addPlan(plan)
	}
	b.addAccuracy()
	b.addHealth()

	built, err := b.builder.Build()
	if err != nil {
		return err
	}
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(built)
}

// timePicker offers ranges that reach into the future, which none of Grafana's own do.
func timePicker(reach time.Duration) *grafana.TimePickerBuilder {
	var ranges []cog.Builder[grafana.TimeOption]
	for _, r := range []struct{ back, ahead time.Duration }{
		{reach / 2, reach / 4}, {2 * reach, reach}, {7 * reach, reach},
	} {
		back, ahead := grafanaDuration(r.back), grafanaDuration(r.ahead)
		ranges = append(ranges, grafana.NewTimeOptionBuilder().Display("Last "+back+", next "+ahead).From("now-"+back).
			To("now+"+ahead))
	}
	return grafana.NewTimePickerBuilder().QuickRanges(ranges)
}

// board lays out rows and panels in the order in which they are added.
type board struct {
	builder *grafana.DashboardBuilder //nolint:staticcheck // The classic schema, as in Write.
	lastID  uint32
	// reach is how far ahead the dashboard's own time range ends.
	reach time.Duration
}

func (b *board) nextID() uint32 {
	b.lastID++
	return b.lastID
}

func (b *board) addRow(row *grafana.RowBuilder, panels ...cog.Builder[grafana.Panel]) {
	b.builder.WithRow(row.Id(b.nextID()))
	for _, panel := range panels {
		b.builder.WithPanel(panelWithID{panel, b.nextID()})
	}
}

// panelWithID gives a panel of any type an id, which Grafana needs for links to it.
type panelWithID struct {
	cog.Builder[grafana.Panel]
	id uint32
}

func (n panelWithID) Build() (grafana.Panel, error) {
	panel, err := n.Builder.Build()
	panel.Id = &n.id
	return panel, err
}
