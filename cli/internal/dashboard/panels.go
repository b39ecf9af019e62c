package dashboard

import (
	"fmt"
	"strings"

	"github.com/grafana/grafana-foundation-sdk/go/common"
	grafana "github.com/grafana/grafana-foundation-sdk/go/dashboard"
	"github.com/grafana/grafana-foundation-sdk/go/prometheus"
	"github.com/grafana/grafana-foundation-sdk/go/table"
	"github.com/grafana/grafana-foundation-sdk/go/timeseries"
)

const (
	panelHeight = 9
	// Widths are in 24ths of the page.
	third, half = 8, 12
)

// mixed lets each query of a panel name its own data source.
var mixed = common.DataSourceRef{Type: new("datasource"), Uid: new("-- Mixed --")}

func selector(name string, matchers ...string) string {
	return name + "{" + strings.Join(matchers, ", ") + "}"
}

// style is a setting of one line or column.
type style = grafana.DynamicConfigValue

func colored(name string) style {
	return style{Id: "color", Value: grafana.FieldColor{Mode: grafana.FieldColorModeIdFixed, FixedColor: &name}}
}

var dashed = style{
	Id: "custom.lineStyle", Value: common.LineStyle{Fill: new(common.LineStyleFillDash), Dash: []float64{6, 6}},
}

// chart is a time series panel.
type chart struct {
	*timeseries.PanelBuilder
	queries int
}

func newChart(title, description, unit string, width uint32) *chart {
	return &chart{PanelBuilder: timeseries.NewPanelBuilder().
		Title(title).Description(description).Unit(unit).
		Span(width).Height(panelHeight).
		Datasource(scraped.ref()).
		ShowPoints(common.VisibilityModeNever).
		Legend(common.NewVizLegendOptionsBuilder().ShowLegend(true).DisplayMode(common.LegendDisplayModeList).
			Placement(common.LegendPlacementBottom)).
		Tooltip(common.NewVizTooltipOptionsBuilder().Mode(common.TooltipDisplayModeMulti).
			Sort(common.SortOrderDescending))}
}

func (c *chart) line(from source, legend, expr string, styles ...style) *chart {
	c.queries++
	id := fmt.Sprintf("Q%d", c.queries)
	c.WithTarget(prometheus.NewDataqueryBuilder().RefId(id).Datasource(from.ref()).Expr(expr).LegendFormat(legend).
		Range())
	if from != scraped {
		c.Datasource(mixed)
	}
	if len(styles) > 0 {
		c.OverrideByQuery(id, styles)
	}
	return c
}

// band shades the space between two lines. Grafana finds the lower one by its
// exact name, which is why a chart with a band shows one series, under fixed names.
func (c *chart) band(from source, name, lower, upper, color string) {
	edge := []style{
		colored(color),
		{Id: "custom.lineWidth", Value: 0},
		{Id: "custom.hideFrom", Value: common.HideSeriesConfig{Legend: true}},
	}
	c.line(from, name+" lower", lower, edge...)
	c.line(from, name+" upper", upper, append(edge, style{Id: "custom.fillBelowTo", Value: name + " lower"},
		style{Id: "custom.fillOpacity", Value: 18})...)
}

// column is a query whose values stand beside its labels in a table.
type column struct {
	title, unit string
	query       timedQuery
}

// newTable returns a table of the present values, in which rows with the same labels are joined. It needs
// two columns or more, because only then does Grafana name each after its query.
func newTable(title, description string, width uint32, columns ...column) *table.PanelBuilder {
	t := table.NewPanelBuilder().
		Title(title).Description(description).
		Span(width).Height(panelHeight).
		Datasource(scraped.ref()).
		TimeFrom(tableRange).HideTimeOverride(true).
		NoValue("Unknown: Prometheus has no forecasts at this time. Check the Exporter row, and the time range.").
		OverrideByRegexp(".*", []style{{Id: "noValue", Value: "-"}}).
		Filterable(true)
	organize := organizeOptions{
		Exclude: map[string]bool{"Time": true}, Index: map[string]int{}, Rename: map[string]string{},
	}
	for i, c := range columns {
		id := fmt.Sprintf("Q%d", i+1)
		t.WithTarget(prometheus.NewDataqueryBuilder().RefId(id).Datasource(scraped.ref()).Expr(c.query.atPresent()).
			Format(prometheus.PromQueryFormatTable).Instant())
		t.OverrideByName(c.title, []style{{Id: "unit", Value: c.unit}})
		organize.Index["Value #"+id], organize.Rename["Value #"+id] = i, c.title
	}
	return t.Transformations([]grafana.DataTransformerConfig{
		{Id: "merge", Options: struct{}{}}, {Id: "organize", Options: organize},
	})
}

// organizeOptions are those of Grafana's transformation, which the SDK has no type for.
type organizeOptions struct {
	Exclude map[string]bool   `json:"excludeByName"`
	Index   map[string]int    `json:"indexByName"`
	Rename  map[string]string `json:"renameByName"`
}
