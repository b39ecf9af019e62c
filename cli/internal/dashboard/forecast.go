package dashboard

import (
	"fmt"
	"time"

	"github.com/grafana/grafana-foundation-sdk/go/common"
	grafana "github.com/grafana/grafana-foundation-sdk/go/dashboard"

	"forecast_exporter/internal/config"
	"forecast_exporter/internal/metric"
)

const actualColor, forecastColor, limitColor = "blue", "orange", "red"

// forecastRow builds the row of one forecast, which shows the series that is picked in its variable.
type forecastRow struct {
	*config.Forecast
	reach time.Duration
	// ownScale is set if the dashboard's time range does not suit it.
	ownScale bool
}

// addForecast adds a row that repeats for each chosen series.
func (b *board) addForecast(f *config.Forecast) {
	p := forecastRow{f, reachOf(f), reachOf(f) != b.reach}
	b.builder.WithVariable(p.variable())
	row := grafana.NewRowBuilder(f.Name + ": ${" + p.variableName() + ":text}").Repeat(p.variableName())
	if p.hasPast() {
		b.addRow(row, p.forecastChart(), p.pastChart())
	} else {
		b.addRow(row, p.forecastChart())
	}
}

// isLong reports whether the curve and its past are too long for one query of scraped data, and so get a chart each.
func (p forecastRow) isLong() bool { return 4*p.reach > maxSpan }

// hasPast reports whether there is anything for a chart of the past.
func (p forecastRow) hasPast() bool {
	return p.isLong() || p.Exposes(config.MedianGauges) || p.Exposes(config.BandGauges)
}

func (p forecastRow) variableName() string { return "series_" + p.Name }

// variable returns the picker of series. It has no "All", which would repeat the row for thousands of series.
func (p forecastRow) variable() *grafana.QueryVariableBuilder {
	info := selector(metric.CurveInfo, metric.Matcher(metric.ForecastLabel, p.Name),
		metric.Matcher(metric.HorizonLabel, metric.CurveHorizon))
	// label_values does not work through remote read, so the picker uses query_result. Its window
	// includes the present if the dashboard's time range ends within 15 days of that.
	query := fmt.Sprintf("query_result(group by (%s) (last_over_time(%s[30d] offset -15d)))",
		metric.SelectorLabel, info)
	return grafana.NewQueryVariableBuilder(p.variableName()).
		Label(p.Name).
		Datasource(curves.ref()).
		Query(grafana.StringOrMap{String: &query}).
		Regex(`/^\{` + metric.SelectorLabel + `="(.*)"\} /`).
		Multi(true).AllowCustomValue(false).
		Refresh(grafana.VariableRefreshOnDashboardLoad).
		Sort(grafana.VariableSortAlphabeticalAsc)
}

// selector adds the picked series' matchers. Grafana must not escape them, as the exporter has quoted them already.
func (p forecastRow) selector(name string, matchers ...string) string {
	return selector(name, append(matchers, "${"+p.variableName()+":raw}")...)
}

// singleLine is a query for the picked series that gives one line, even if several replicas of the exporter report it.
func (p forecastRow) singleLine(from source, name, offset string, matchers ...string) string {
	series := p.selector(name, matchers...)
	if offset != "" {
		series += " offset " + offset
	}
	if from == curves {
		return "max(" + series + ")" // The picker is empty only if there are no curves.
	}
	return p.mergeReplicas(series, "")
}

// mergeReplicas takes the maximum of series over the exporter's replicas. If the picker is empty, series matches all
// series, and the query returns nothing instead of drawing them as one. It detects that with absent(), whose result has
// the labels that its selector asks for, and so matches vector(1) only if there are none.
func (p forecastRow) mergeReplicas(series, by string) string {
	return fmt.Sprintf(
		"max by (%[1]s) (%[2]s) unless (count by (%[1]s) (%[2]s) > 1 and on () (absent(%[3]s) and vector(1)))", by,
		series, p.selector("no_such_metric"))
}

func (p forecastRow) newChart(title, description string, withActual bool) *chart {
	width := uint32(half)
	if !p.hasPast() {
		width *= 2
	}
	c := newChart(title, description, unitOf(p.Name), width)
	c.Interval(grafanaDuration(min(time.Duration(p.Step), 5*time.Minute))).
		NoValue("No series is picked, or it has no data. If the picker is empty, check the Curves data source.")
	if !withActual || !p.Exposes(config.ObservedGauge) {
		return c
	}
	return c.line(scraped, "actual", p.singleLine(scraped, metric.Observed(p.Name), ""), colored(actualColor))
}

func (p forecastRow) addBand(c *chart, from source, name, horizon, offset string, confidence float64) {
	matchers := []string{metric.Matcher(metric.HorizonLabel, horizon), metric.Matcher(metric.ConfidenceLabel,
		metric.Confidence(confidence))}
	c.band(from, name, p.singleLine(from, metric.Lower(p.Name), offset, matchers...),
		p.singleLine(from, metric.Upper(p.Name), offset, matchers...), forecastColor)
}

// forecastChart shows the actual values running into the curve and its bands.
func (p forecastRow) forecastChart() *chart {
	c := p.newChart("Forecast", "Actual values, then the median forecast and its band, of: "+markdownText(p.Query),
		!p.isLong())
	median := p.singleLine(curves, metric.Predicted(p.Name), "",
		metric.Matcher(metric.HorizonLabel, metric.CurveHorizon))
	c.line(curves, "forecast", median, colored(forecastColor), style{Id: "custom.lineWidth", Value: 2})
	for _, confidence := range p.Confidence {
		p.addBand(c, curves, percent(confidence), metric.CurveHorizon, "", confidence)
	}
	if p.isLong() {
		c.Interval(grafanaDuration(time.Duration(p.Step)))
		c.show(0, p.reach)
		return c
	}
	if p.ownScale {
		c.show(2*p.reach, p.reach)
	}
	if p.Anomaly.Scored() {
		p.addIncidents(c)
	}
	if len(p.SLAs) > 0 {
		// The window carries the newest limit on into the future.
		limits := p.selector(metric.BreachThreshold, metric.Matcher(metric.ForecastLabel, p.Name))
		c.line(scraped, "limit of {{sla}}",
			p.mergeReplicas("last_over_time("+limits+"["+grafanaDuration(p.reach+5*time.Minute)+"])", metric.SLALabel),
			colored(limitColor), dashed)
	}
	return c
}

// addIncidents draws the baseline, and fills the chart's height during incidents by a line of 1 on a hidden axis.
func (p forecastRow) addIncidents(c *chart) {
	gauge := func(name string) string {
		return p.singleLine(scraped, name, "", metric.Matcher(metric.ForecastLabel, p.Name))
	}
	c.line(scraped, "baseline", gauge(metric.AnomalyBaseline), colored("green"))
	c.line(scraped, "incident", "sgn(("+gauge(metric.AnomalyScore)+") >= 1)", colored(limitColor),
		style{Id: "unit", Value: "bool"}, style{Id: "min", Value: 0}, style{Id: "max", Value: 1},
		style{Id: "custom.axisPlacement", Value: common.AxisPlacementHidden},
		style{Id: "custom.lineWidth", Value: 0}, style{Id: "custom.fillOpacity", Value: 15})
}

// pastChart shifts each scraped forecast by its horizon, so that it lies over the time that it was made for.
func (p forecastRow) pastChart() *chart {
	shaded := config.Band{Horizon: p.Horizons[len(p.Horizons)/2], Confidence: p.Confidence[0]}
	if p.Anomaly != nil && !p.Anomaly.Scored() {
		shaded = config.Band{Horizon: p.Anomaly.Horizon, Confidence: p.Anomaly.Confidence}
	}
	name, horizon := percent(shaded.Confidence), string(shaded.Horizon)
	c := p.newChart("Past forecasts",
		fmt.Sprintf("What was forecast, laid over what then happened. The band is the %s band from %s before.", name,
			horizon), true)
	if p.ownScale {
		c.show(min(3*p.reach, maxSpan), 0)
	}
	for i, h := range p.Horizons {
		if !p.Exposes(config.MedianGauges) {
			break
		}
		color := []string{"yellow", forecastColor, "purple", "green"}[i%4]
		c.line(scraped, string(h)+" before", p.singleLine(scraped, metric.Predicted(p.Name), string(h),
			metric.Matcher(metric.HorizonLabel, string(h))), colored(color), dashed)
	}
	if p.Exposes(config.BandGauges) {
		p.addBand(c, scraped, name, horizon, horizon, shaded.Confidence)
	}
	return c
}
