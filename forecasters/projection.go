package forecasters

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"forecast_exporter/forecasters/internal/calendar"
	"forecast_exporter/forecasters/internal/calibrate"
	"forecast_exporter/forecasters/internal/method"
	"forecast_exporter/forecasters/internal/scenario"
	"forecast_exporter/forecasters/internal/scratch"
)

// roundingError is the relative difference that scaling and averaging can make to a value.
const roundingError = 1e-13

// projection is a forecast of ordinary days, by lead on the wall clock and in the series' own unit.
type projection struct {
	scaled        *scenario.Mixture
	scale, latest float64
	// untested is set if the history has hardly ever changed. Its errors then cannot show how wrong the model is, so
	// each band is stretched to include the newest value.
	untested bool
}

// project forecasts that many leads from the end of s. newest is the newest sample as it was before scaling.
func (f *fitted) project(ctx context.Context, s method.Series, leads int, newest float64) (*projection, error) {
	prediction, err := f.predict(ctx, s, leads)
	if err != nil {
		return nil, err
	}
	usual := f.errors.Apply(s, prediction)
	if f.config.Model.uncalibrated {
		usual.UseOwn(prediction)
	}
	p := &projection{scale: f.scales.values, latest: newest, untested: hardlyMoves(s.Values)}
	if latest := s.Latest(len(s.Values) - 1); latest != newest/p.scale {
		p.latest = latest * p.scale
	}
	if p.scaled = scenario.Only(usual); f.config.Model.isAdaptive() {
		p.scaled = scenario.Weigh(s, usual, prediction.Hindcast)
	}
	return p, nil
}

// hardlyMoves reports whether values change no more often than one blip does.
func hardlyMoves(values []float64) bool {
	changes, previous := 0, math.NaN()
	for i := 0; i < len(values) && changes <= 2; i++ {
		if v := values[i]; !math.IsNaN(v) {
			if v != previous && !math.IsNaN(previous) {
				changes++
			}
			previous = v
		}
	}
	return changes <= 2
}

// quantiles sets dst to those of the leads from first on.
func (p *projection) quantiles(dst []float64, first int, level calibrate.Level) {
	p.scaled.Quantiles(dst, first-1, level)
	rounding, side := roundingError*max(math.Abs(p.latest), p.scale/1000), level.Side()
	for i, v := range dst {
		// A series that stays at 42 is forecast as exactly that.
		if v *= p.scale; math.Abs(v-p.latest) <= rounding || p.untested && side*(p.latest-v) > 0 {
			v = p.latest
		}
		dst[i] = v
	}
}

func (p *projection) quantile(lead int, level calibrate.Level) float64 {
	var v [1]float64
	p.quantiles(v[:], lead, level)
	return v[0]
}

// breach is a value beyond limit, after the first from leads. direction is 1 for above, and -1 for below.
type breach struct {
	limit, direction float64
	from             int
	// onBound is set if reaching the limit is enough.
	onBound bool
}

// gainOutcomes approximate the standard normal distribution by five points.
var gainOutcomes = [...]struct{ score, weight float64 }{{-2, 0.067}, {-1, 0.242}, {0, 0.382}, {1, 0.242}, {2, 0.067}}

// chanceWith is the chance of b by each lead. Uncertainty about the calendar's effects can raise that chance, but is
// never allowed to lower it.
func (p *projection) chanceWith(b breach, effects []calendar.Effect) []float64 {
	chances := p.chanceGiven(b, effects, 0)
	if !slices.ContainsFunc(effects, func(e calendar.Effect) bool { return !e.Certain() }) {
		return chances
	}
	mean := make([]float64, len(chances))
	for _, outcome := range gainOutcomes {
		given := chances
		if outcome.score != 0 {
			given = p.chanceGiven(b, effects, outcome.score)
		}
		floats.AddScaled(mean, outcome.weight, given)
	}
	for i := range chances {
		chances[i] = min(max(chances[i], mean[i]), 1)
	}
	return chances
}

// chanceGiven is that chance if the effects turn out at the normal score z.
func (p *projection) chanceGiven(b breach, effects []calendar.Effect, z float64) []float64 {
	scaledLimit := func(limit float64) float64 {
		slack := b.direction * roundingError * max(min(math.Abs(limit/p.scale), math.MaxFloat64), 1.0/1000)
		if b.onBound {
			slack = -slack
		}
		return limit/p.scale + slack
	}
	space := scratch.Get()
	defer space.Release()
	limits := space.Floats(p.scaled.Steps())
	method.Hold(limits, scaledLimit(b.limit))
	for i, effect := range effects {
		if limits[i] = scaledLimit(effect.Given(z).Undo(b.limit)); i < b.from {
			limits[i] = b.direction * math.Inf(1)
		}
	}
	return p.scaled.Chance(limits, b.direction)
}
