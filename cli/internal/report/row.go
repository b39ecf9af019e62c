package report

import (
	"context"
	"fmt"
	"html/template"
	"math"
	"slices"
	"strings"
	"time"

	"forecast_exporter/forecasters"
	"forecast_exporter/internal/chart"
	"forecast_exporter/internal/timeseries"
	"forecast_exporter/rules"
)

// Row is the review of one series. A figure is NaN where it does not apply.
type Row struct {
	Name string
	Unit chart.Unit
	// End is the time of the history's end, in the series' zone.
	End              time.Time
	History, Horizon time.Duration

	Now, Threshold, GrowthPerDay, Probability float64
	// Earliest, Likely and Latest are the seconds until the breach is 5%, 50% and 95% likely, or +Inf.
	Earliest, Likely, Latest float64
	// Expected is the median at the horizon. The series stays within Extreme up to then, with a chance of 95%. Needed
	// is how far that lies past the threshold, or 0.
	Expected, Extreme, Needed float64
	Chart                     template.HTML
	// Err says why there is no forecast.
	Err error

	// side is as in [Limit].
	side                  float64
	alwaysOut, hasNewPace bool
	// unmatched says why a threshold is missing.
	unmatched error
	warnings  []string
}

func (r Request) rowOf(ctx context.Context, s Subject) Row {
	nan := math.NaN()
	blank := Row{
		Name: s.Name, Unit: s.Unit, Err: s.Err, warnings: s.Warnings, side: 1, Now: nan, Threshold: nan,
		GrowthPerDay: nan, Probability: nan,
		Earliest: nan, Likely: nan, Latest: nan, Expected: nan, Extreme: nan, Needed: nan,
	}
	if s.Err != nil {
		return blank
	}
	zone, _ := time.LoadLocation(s.Forecaster.Timezone) // It is valid by now.
	blank.End, blank.History = s.History.End().In(zone), s.History.Span()+s.History.Step
	for _, v := range s.History.Values {
		if timeseries.Finite(v) {
			blank.Now = v
		}
	}
	if blank.Horizon, blank.Err = r.Horizon.From(blank.End); blank.Err != nil {
		return blank
	}
	// Of the limits on one side, the nearest is reached first.
	var rows []Row
	for _, limit := range s.Limits {
		i := slices.IndexFunc(rows, func(row Row) bool { return row.side == limit.Side })
		switch row := blank; {
		case limit.Err != nil:
			blank.unmatched, blank.side = limit.Err, limit.Side
		case i < 0:
			row.side, row.Threshold = limit.Side, limit.Value
			rows = append(rows, row)
		case limit.Side*limit.Value < limit.Side*rows[i].Threshold:
			rows[i].Threshold = limit.Value
		}
	}
	if len(rows) == 0 {
		rows = []Row{blank}
	}
	for i := range rows {
		rows[i].unmatched, rows[i].Err = blank.unmatched, r.forecast(ctx, s, &rows[i])
	}
	return slices.MinFunc(rows, mostUrgentFirst)
}

// forecast fills in the figures of a row that has its threshold.
func (r Request) forecast(ctx context.Context, s Subject, row *Row) error {
	now := rules.Outlook{Actual: r.LoadFactor * row.Now}
	now.Floor, now.Ceiling = s.Forecaster.Bounds(s.History)
	sla, hasLimit := rules.SLA{Below: "limit"}, !math.IsNaN(row.Threshold)
	if row.side > 0 {
		sla.Above = "limit"
	}
	if hasLimit && sla.Breached(now, row.Threshold) {
		row.Probability, row.Earliest, row.Likely, row.Latest = 1, 0, 0, 0
		row.alwaysOut = row.History >= day && timeseries.MostlyPast(s.History.Values, row.Threshold, row.side > 0)
	}

	// What is needed may be more than there is room for, so the bound on that side is lifted.
	config, h := s.Forecaster, s.History
	if config.Min, config.Max = &now.Floor, nil; row.side < 0 && hasLimit {
		config.Min = new(-math.MaxFloat64)
	}
	if r.Horizon.Until == endOfMonth {
		h = withoutMonthlyResets(h, row.side, row.End.Location())
	}
	o, err := r.outlookOf(ctx, config, h, row)
	if err != nil {
		return err
	}
	defer o.release()
	if !row.hasNewPace {
		row.Expected = r.LoadFactor * o.far.Quantile(o.far.Steps(), 0.5)
	}
	row.Extreme = r.LoadFactor * max(o.extreme(row.Now), *config.Min)
	if hasLimit {
		row.Needed = max(row.side*(row.Extreme-row.Threshold), 0)
	}
	if hasLimit && row.Probability != 1 {
		risks := o.risks(row.Threshold / r.LoadFactor)
		row.Probability = risks[len(risks)-1].chance
		row.Earliest, row.Likely, row.Latest = secondsTo(risks, 1-sizing), secondsTo(risks, 0.5),
			secondsTo(risks, sizing)
	}
	if r.Charts {
		row.Chart, err = r.chartOf(s.History, o, *row).Sparkline()
	}
	return err
}

// outlookOf also sets the row's growth.
func (r Request) outlookOf(
	ctx context.Context, c forecasters.Config, h forecasters.History, row *Row,
) (outlook, error) {
	o, err := newOutlook(ctx, c, h, row.Horizon, row.side)
	if err != nil {
		return o, err
	}
	growth := o.far.growthPerDay(row.Now)
	if row.hasNewPace = o.hasNewPace(); row.hasNewPace {
		growth = o.near.growthPerDay(row.Now)
	}
	if row.GrowthPerDay = r.LoadFactor * r.GrowthFactor * growth; r.GrowthFactor == 1 {
		return o, nil
	}
	o.release()
	return newOutlook(ctx, c, steepened(h, (r.GrowthFactor-1)*growth), row.Horizon, row.side)
}

// chartOf shows as much of the past as of the future. Values past the limit are cut short, so that a steep forecast
// does not flatten all else.
func (r Request) chartOf(h forecasters.History, o outlook, row Row) chart.Chart {
	step := o.far.history.Step
	past := newest(peaks(h, int(step/h.Step), o.side), o.far.Steps())
	edge := row.Threshold + (row.Threshold-row.Now)/2
	curve := func(p, beyond float64) []float64 {
		values := o.far.Curve(p)
		for i, v := range values {
			if values[i] = r.LoadFactor * v; row.Likely > 0 && o.side*values[i] > o.side*edge {
				values[i] = beyond
			}
		}
		return values
	}
	start := row.End.Add(step)
	return chart.Chart{
		Now: row.End, Limits: []chart.Limit{{Value: row.Threshold}},
		Bands: []chart.Band{{Start: start, Step: step, Lower: curve(1-sizing, edge), Upper: curve(sizing, edge)}},
		Lines: []chart.Line{
			{Style: chart.Actual, Start: past.Start, Step: step, Values: past.Values},
			{Style: chart.Forecast, Start: start, Step: step, Values: curve(0.5, math.NaN())},
		},
	}
}

func (r Row) urgency() urgency {
	switch {
	case r.alwaysOut:
		return alwaysOut
	case timeseries.Finite(r.Likely):
		return runsOut
	case r.Err != nil:
		return failed
	case math.IsNaN(r.Threshold):
		return unlimited
	case timeseries.Finite(r.Earliest):
		return mayRunOut
	}
	return lasts
}

// strain orders the rows that have no time to breach: by the share of their room that they use up, or else by their
// peak.
func (r Row) strain() float64 {
	if math.IsNaN(r.Threshold) {
		return r.Extreme
	}
	return r.side * (r.Extreme - r.Threshold) / max(math.Abs(r.Threshold), math.Abs(r.Now))
}

// Spare is the room that is left at the extreme.
func (r Row) Spare() float64 { return max(r.side*(r.Threshold-r.Extreme), 0) }

// IsShort reports whether it was forecast further ahead than its history is long.
func (r Row) IsShort() bool { return r.Err == nil && r.History < r.Horizon }

// Note says what a reader must know to trust the row.
func (r Row) Note() string {
	var notes []string
	if r.alwaysOut {
		notes = append(notes, "past its limit all along")
	}
	if r.hasNewPace {
		notes = append(notes, "its pace is new, and is not drawn on to the horizon")
	}
	if r.Err != nil {
		notes = append(notes, r.Err.Error())
	} else if r.IsShort() {
		notes = append(notes, fmt.Sprintf("only %s of history", inWords(r.History.Seconds())))
	}
	if r.unmatched != nil {
		notes = append(notes, "a threshold "+r.unmatched.Error())
	}
	return strings.Join(notes, "; ")
}
