package scenario

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"forecast_exporter/forecasters/internal/calibrate"
	"forecast_exporter/forecasters/internal/method"
	"forecast_exporter/forecasters/internal/simulate"
)

// Every series in these tests is synthetic.

const perDay = 288

// panelOf sets the experts beside a usual forecast that holds the newest value.
func panelOf(values []float64, step time.Duration, steps int) *Panel {
	s := method.Series{Step: step, Values: values}
	median := slices.Repeat([]float64{s.Latest(len(values) - 1)}, steps)
	return NewPanel(nil, s, calibrate.Learn(s, nil).Apply(s, method.Prediction{Median: median}), nil)
}

func sampled(n int, signal func(i float64) float64) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = signal(float64(i))
	}
	return values
}

func TestEachShapeHasAnExpertThatContinuesIt(t *testing.T) {
	const n = 14 * perDay
	wave := func(i float64) float64 { return math.Sin(2 * math.Pi * i / perDay) }
	for _, c := range []struct {
		name   string
		kind   kind
		signal func(i float64) float64
	}{
		{"a new ramp", growing, func(i float64) float64 { return 50 - max(i-n+20, 0)/10 }},
		{"growth between clean-ups", growing, func(i float64) float64 { return math.Mod(i, 1500) / 100 }},
		{"a warm-up", slowing, func(i float64) float64 { return -math.Exp(-max(i-n+40, 0) / 30) }},
		{"a sawtooth", resetting, func(i float64) float64 { return math.Mod(i, 100) }},
		{"a daily cycle", repeating, wave},
		{"growth under a cycle", gaining, func(i float64) float64 { return wave(i) + i/500 }},
		{"peaks that grow", peaking, func(i float64) float64 { return max(wave(i), 0) * math.Floor(i/perDay) }},
		{"a daily job", recurring, func(i float64) float64 {
			return math.Floor(math.Mod(i+100, perDay) / (perDay - 2))
		}},
	} {
		whole := sampled(n+perDay, c.signal)
		p, least := panelOf(whole[:n], 5*time.Minute, perDay), math.Inf(1)
		for _, e := range p.experts {
			if e.kind == c.kind {
				path := sampled(perDay, func(i float64) float64 { return p.Restore(e.at(int(i))) })
				least = min(least, floats.Distance(path, whole[n:], math.Inf(1)))
			}
		}
		require.Less(t, least, 0.05*(floats.Max(whole[n-1:])-floats.Min(whole[n-1:])), c.name)
	}
}

func TestMomentsGiveTheLeastSquaresLine(t *testing.T) {
	x := sampled(100, func(i float64) float64 { return 0.3*i + math.Sin(i*i) })
	var m moments
	for _, n := range []int{3, 16, 16, 100} {
		m.extend(x, n)
		wantEnd, wantSlope := stat.LinearRegression(sampled(n, func(i float64) float64 { return i + 1 - float64(n) }),
			newest(x, n), nil, false)
		end, slope, _ := m.line()
		require.InDeltaSlice(t, []float64{wantEnd, wantSlope, floats.Max(newest(x, n))},
			[]float64{end, slope, m.high}, 1e-9)
	}
}

func TestMomentsFindResets(t *testing.T) {
	var m moments
	// Ten teeth of 100 steps, each of which ends 2 higher than the one before.
	m.extend(sampled(1050, func(i float64) float64 { return math.Mod(i, 100) + i/50 }), 1050)
	r := m.resets()
	require.InDeltaSlice(t, []float64{120, 21, 10}, []float64{r.peak, r.trough, r.count}, 0.5)
	require.InDelta(t, 0.02, r.trend, 0.001)
}

func TestLongGapsKeepTheDailyCycle(t *testing.T) {
	want := sampled(5*perDay, func(i float64) float64 { return math.Sin(2*math.Pi*i/perDay) + i/1000 })
	x := slices.Clone(want)
	method.Hold(x[2*perDay:4*perDay+50], math.NaN())
	x[10] = math.NaN()
	fillGaps(x, perDay)
	require.InDeltaSlice(t, want, x, 1e-3)
}

// simulated calls check with the panels of some series from the simulator.
func simulated(check func(seed uint64, s simulate.Series, p *Panel)) {
	for seed := range uint64(150) {
		s := simulate.Draw(1<<61 + seed)
		if p := panelOf(s.Values[:s.Now], s.Step, min(s.Horizon, 100)); p != nil {
			check(seed, s, p)
		}
	}
}

func TestFeaturesAreBoundedAndFreeOfTheUnit(t *testing.T) {
	simulated(func(seed uint64, s simulate.Series, p *Panel) {
		own := func(p *Panel) []float32 { return slices.Concat(slices.Concat(p.Inputs.Views...), p.Inputs.Context) }
		for _, v := range slices.Concat(own(p), slices.Concat(p.Inputs.Queries...)) {
			require.True(t, v > -30 && v < 30, "seed %d: %v", seed, v)
		}
		doubled := floats.ScaleTo(make([]float64, s.Now), 2, s.Values[:s.Now])
		require.InDeltaSlice(t, own(p), own(panelOf(doubled, s.Step, p.steps)), 0.02, "seed %d", seed)
	})
}

func TestQuantilesAndChancesAreOfOneDistribution(t *testing.T) {
	simulated(func(seed uint64, _ simulate.Series, p *Panel) {
		m, lower := p.Weigh(nil), slices.Repeat([]float64{math.Inf(-1)}, p.steps)
		m.resolution = 0
		for _, level := range []float64{0.001, 0.05, 0.5, 0.95, 0.999} {
			curve := make([]float64, p.steps)
			m.Quantiles(curve, 0, calibrate.LevelOf(level))
			for i, v := range curve {
				require.GreaterOrEqual(t, v, lower[i]-1e-9*p.span, "seed %d", seed)
			}
			lower = curve
			limit := curve[p.steps-1] - 1e-6*p.span
			far, near := m.Chance(slices.Repeat([]float64{limit}, p.steps), 1),
				m.Chance(slices.Repeat([]float64{limit - p.noise}, p.steps), 1)
			require.True(t, slices.IsSorted(far), "seed %d", seed)
			require.GreaterOrEqual(t, far[p.steps-1], 1-level-0.01,
				"seed %d: a chance is at least what the chart shows", seed)
			for i := range far {
				require.GreaterOrEqual(t, near[i], far[i]-1e-6, "seed %d: a nearer limit is no less likely", seed)
			}
		}
	})
}

func TestAWeightFadesOutWithoutAJump(t *testing.T) {
	before := 0.0
	for logit := float32(-8); logit < 0; logit += 0.01 {
		weights := prunedSoftmax([]float32{0, logit}, 0.01)
		require.InDelta(t, 1, floats.Sum(weights[:]), 1e-9)
		require.InDelta(t, before, weights[1], 0.003)
		before = weights[1]
	}
	require.Zero(t, prunedSoftmax([]float32{0, -5}, 0.01)[1])
}

func TestEveryExpertHasAUnit(t *testing.T) {
	simulated(func(seed uint64, _ simulate.Series, p *Panel) {
		for k := 1; k < Experts; k++ {
			_, unit := p.Guess(k, Value, 0)
			require.Positive(t, unit, "seed %d, expert %d", seed, k)
		}
	})
}
