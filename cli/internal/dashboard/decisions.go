package dashboard

import (
	"fmt"
	"slices"
	"strings"

	"github.com/grafana/grafana-foundation-sdk/go/cog"
	"github.com/grafana/grafana-foundation-sdk/go/common"
	grafana "github.com/grafana/grafana-foundation-sdk/go/dashboard"

	"forecast_exporter/internal/config"
	"forecast_exporter/internal/metric"
	"forecast_exporter/rules"
)

const (
	tableRows = 100
	// neverSeconds stands in a table for a time to breach of +Inf.
	neverSeconds = 1e12
)

func (b *board) addSLAs(forecasts []config.Forecast) {
	var names []string
	for _, f := range forecasts {
		if len(f.SLAs) > 0 {
			names = append(names, f.Name)
		}
	}
	if len(names) == 0 {
		return
	}
	slices.Sort(names)
	matcher := fmt.Sprintf("%s=~%q", metric.ForecastLabel, strings.Join(names, "|"))
	chance := selector(metric.BreachProbability, matcher)
	seconds := withoutName(selector(metric.TimeToBreach, matcher))
	nearest := func(at string) string { return fmt.Sprintf("bottomk(%d, %s < +Inf)", tableRows, seconds(at)) }
	// Every SLA has a row, so that an empty table never means that all is well.
	times := func(at string) string {
		return fmt.Sprintf("%s or on (forecast, sla) clamp_max(min by (forecast, sla) (%s), %g)", nearest(at),
			seconds(at), neverSeconds)
	}
	chances := func(at string) string {
		return fmt.Sprintf("(%[1]s and %[2]s) or on (forecast, sla) max by (forecast, sla) (%[1]s)",
			withoutName(chance)(at), nearest(at))
	}
	noBreach := grafana.RangeMap{Type: grafana.MappingTypeRangeToText, Options: grafana.DashboardRangeMapOptions{
		From: new(neverSeconds), To: new(neverSeconds),
		Result: grafana.ValueMappingResult{Text: new("None is forecast")},
	}}

	const timeLeft = "Time to breach"
	breaches := newTable("Nearest breaches",
		"The series that are forecast to break a limit, and a row for each SLA that has none. Chance is that of a "+
			"breach within the SLA's window.", 2*third,
		column{timeLeft, "dtdurations", times},
		column{"Chance", "percentunit", chances},
	).SortBy([]cog.Builder[common.TableSortByFieldState]{
		common.NewTableSortByFieldStateBuilder().DisplayName(timeLeft),
	}).
		OverrideByName(timeLeft, []style{{Id: "mappings", Value: []grafana.RangeMap{noBreach}}})

	risk := newChart("Chance of a breach", "The highest chance among the series of each SLA.", "percentunit", third).
		line(scraped, "{{sla}} ({{forecast}})", "max by (forecast, sla) ("+chance+")")
	b.addRow(grafana.NewRowBuilder("SLAs"), breaches, risk.Min(0).Max(1))
}

func (b *board) addPlan(plan rules.Capacity) {
	matcher := metric.Matcher(metric.PlanLabel, plan.Name)
	required, change := selector(metric.RequiredReplicas, matcher), selector(metric.ReplicaChange, matcher)
	width := uint32(24)
	switch hasCurrent, hasCosts := plan.Current != "", plan.Costs != nil; {
	case hasCurrent && hasCosts:
		width = third
	case hasCurrent || hasCosts:
		width = half
	}

	replicas := newChart("Replicas", "The replicas to ask for, over all series of the plan.", "short", width).
		line(scraped, "required", "sum("+required+")", colored(forecastColor))
	panels := []cog.Builder[grafana.Panel]{
		replicas.Min(0).Decimals(0).LineInterpolation(common.LineInterpolationStepAfter),
	}
	if plan.Current != "" {
		replicas.line(scraped, "current", "sum("+required+" - "+change+")", colored(actualColor))
		panels = append(panels, newTable("Changes to make",
			"What each series needs now, and how many replicas that is more than it has.", width,
			column{"Required", "short", withoutName(required)}, column{"Change", "short", withoutName(change)}))
	}
	if plan.Costs != nil {
		costs := newChart("Expected cost of an hour", "In the currency of the configuration.", "short", width).
			line(scraped, "{{cost_type}}", "sum by (cost_type) ("+selector(metric.CostPerHour, matcher)+")")
		panels = append(panels,
			costs.Min(0).FillOpacity(30).Stacking(common.NewStackingConfigBuilder().Mode(common.StackingModeNormal)))
	}
	if len(plan.Machines) > 0 {
		machines := newChart("Machines", "The machines of each type to ask for, over all series of the plan.",
			"short", 24).
			line(scraped, "{{machine}}", "sum by (machine) ("+selector(metric.RequiredMachines, matcher)+")")
		panels = append(panels, machines.Min(0).Decimals(0).LineInterpolation(common.LineInterpolationStepAfter).
			FillOpacity(30).Stacking(common.NewStackingConfigBuilder().Mode(common.StackingModeNormal)))
	}
	b.addRow(grafana.NewRowBuilder("Capacity: "+titleText(plan.Name)), panels...)
}
