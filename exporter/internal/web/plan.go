package web

import (
	"cmp"
	"math"
	"net/url"
	"slices"

	"forecast_exporter/exporter/internal/snapshot"
	"forecast_exporter/internal/chart"
	"forecast_exporter/internal/engine"
)

// plan is a capacity plan, with those of its series that the page has room for.
type plan struct {
	*snapshot.Plan
	URL     string
	Badge   badge
	Demands []link
	// Aim says what the replica counts are chosen to achieve.
	Aim    string
	Series []planRow
	Pager  pager
	// Detail is the series that is charted, if any.
	Detail *planDetail
}

type planRow struct {
	*engine.PlanSeries
	plan *snapshot.Plan
	URL  string
}

func showPlan(v visit) page {
	query := v.request.URL.Query()
	i := slices.IndexFunc(v.Plans, func(p *snapshot.Plan) bool { return p.Config.Name == query.Get("name") })
	if i < 0 {
		return v.notFound("There is no capacity plan of this name.", "")
	}
	p := v.planOf(v.Plans[i])
	chosen := slices.IndexFunc(p.Series, func(r planRow) bool { return idOfLabels(r.Labels) == query.Get("series") })
	if chosen < 0 {
		chosen = slices.IndexFunc(p.Series, planRow.Planned)
	}
	if chosen >= 0 {
		p.Detail = v.planDetailOf(p.Series[chosen])
	}
	p.Series, p.Pager = paginate(p.Series, query)
	return page{visit: v, template: planPage, Title: p.Config.Name, Body: p}
}

func (v visit) planOf(p *snapshot.Plan) plan {
	shown := plan{Plan: p, URL: v.Root + "plan?name=" + url.QueryEscape(p.Config.Name), Aim: "Covers the " +
		formatConfidence(p.Config.Quantile) + " quantile of"}
	if p.Config.Costs != nil {
		shown.Aim = "The cheapest count in expectation for"
	}
	for _, d := range p.Config.Demand {
		shown.Demands = append(shown.Demands, link{d.Forecast, v.listURL(filter{Forecast: d.Forecast})})
	}
	planned := 0
	for i := range p.Series {
		r := planRow{&p.Series[i], p, shown.URL + "&series=" + idOfLabels(p.Series[i].Labels)}
		if shown.Series = append(shown.Series, r); r.Planned() {
			planned++
		}
	}
	slices.SortStableFunc(shown.Series, func(a, b planRow) int { return cmp.Compare(b.urgency(), a.urgency()) })
	shown.Badge = statusBadge(p.Status, planned)
	return shown
}

// Planned reports whether the series has a replica count.
func (r planRow) Planned() bool {
	return r.State == engine.Planned || r.State == engine.CurrentMissing
}

// urgency puts what is wrong first, and then the largest changes.
func (r planRow) urgency() float64 {
	switch {
	case r.State != engine.Planned:
		return math.Inf(1)
	case math.IsNaN(r.Current):
		return 0
	}
	return math.Abs(float64(r.Replicas) - r.Current)
}

// Advice is the step from the current count to the required one.
func (r planRow) Advice() badge {
	switch change := float64(r.Replicas) - r.Current; {
	case r.State != engine.Planned:
		return badge{underscoresToSpaces(r.State), "muted"}
	case change > 0:
		return badge{"Add " + chart.Plain.Format(change), "warn"}
	case change < 0:
		return badge{"Remove " + chart.Plain.Format(-change), "info"}
	case change == 0:
		return badge{"Keep", "good"}
	}
	return badge{}
}

// Cost is what the coming hour is expected to cost.
func (r planRow) Cost() float64 {
	cost := r.Lease + r.Shortfall + r.Change
	if r.Mix != nil {
		cost += r.Mix.License
	}
	return cost
}
