package engine

import (
	"context"
	"errors"
	"testing"
	"testing/synctest"
	"time"

	"github.com/prometheus/prometheus/model/labels"
	"github.com/stretchr/testify/require"

	"forecast_exporter/forecasters"
	"forecast_exporter/internal/config"
	"forecast_exporter/internal/engine/history"
	"forecast_exporter/query"
)

const step = 5 * time.Minute

var start = time.Date(2026, 3, 2, 12, 0, 0, 0, time.UTC)

// steady is a synthetic series that is there from that long before start until a day after it.
func steady(value float64, age time.Duration, pairs ...string) query.Window {
	w := query.Window{Labels: labels.FromStrings(pairs...), Start: start.Add(-age)}
	for range (age+day)/step + 1 {
		w.Values = append(w.Values, value)
	}
	return w
}

// rig is an engine on a recording of the query "load".
type rig struct {
	*Engine
	t      testing.TB
	reader *history.Reader
}

func newRig(t testing.TB, settings string, options Options, load ...query.Window) rig {
	t.Helper()
	cfg, err := config.Parse([]byte("sources: [{url: 'http://localhost'}]\nforecasts: [{name: x, query: load, "+
		settings+"}]"), "config.yaml")
	require.NoError(t, err)
	e, err := New(&cfg.Forecasts[0], options)
	require.NoError(t, err)
	return rig{e, t, history.NewReader(e.config, history.Recording{"load": load}.Follow, nil)}
}

// at takes the step that long after start.
func (r rig) at(after time.Duration) Result {
	r.t.Helper()
	batch, err := r.reader.Read(r.t.Context(), start.Add(after))
	require.NoError(r.t, err)
	result, err := r.Step(r.t.Context(), batch)
	require.NoError(r.t, err)
	return result
}

// hooked is a model that calls a function before each fit, and fails if that does.
type hooked struct {
	forecasters.Model
	beforeFit func(context.Context, forecasters.History) error
}

func (m hooked) Fit(ctx context.Context, h forecasters.History, steps int) (forecasters.Fitted, error) {
	if err := m.beforeFit(ctx, h); err != nil {
		return nil, err
	}
	return m.Model.Fit(ctx, h, steps)
}

func (r rig) beforeFit(hook func(context.Context, forecasters.History) error) {
	r.model = hooked{r.model, hook}
}

func hang(ctx context.Context) error {
	<-ctx.Done()
	return ctx.Err()
}

func TestATroubledModelCostsOneSeries(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, "model: naive", Options{Cores: NewCores(2), Timeout: time.Minute},
			steady(1, day, "id", "1"), steady(2, day, "id", "2"), steady(3, day, "id", "3"))
		r.beforeFit(func(ctx context.Context, h forecasters.History) error {
			switch h.Values[0] {
			case 1:
				panic("a bug")
			case 2:
				return hang(ctx)
			}
			return nil
		})
		result := r.at(0)
		require.Equal(t, "the model panicked: a bug", result.Series[0].Detail)
		require.Equal(t, []Reason{ModelFailed, ModelTimeout, ""},
			[]Reason{result.Series[0].Skipped, result.Series[1].Skipped, result.Series[2].Skipped})
		require.Equal(t, 2, result.FailedFits)
	})
}

func TestAFailedRefitKeepsTheLastGoodFit(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, "model: naive, slas: [{name: Full, above: 5, within: 1h}]", Options{Timeout: time.Minute},
			steady(1, 7*day))
		var attempts []time.Duration
		r.beforeFit(func(ctx context.Context, h forecasters.History) error {
			since := h.End().Sub(start)
			if attempts = append(attempts, since); since >= 0 && since < 2*time.Hour {
				return hang(ctx)
			}
			return nil
		})
		// A refit falls due at start.
		for after := -step; after <= 3*time.Hour; after += step {
			result := r.at(after)
			s := result.Series[0]
			switch {
			case after >= 0 && after <= time.Hour:
				require.Equal(t, Assessed, s.Breaches[0].State)
				require.Equal(t, start.Add(-step), s.FittedAt)
				require.Contains(t, s.RefitFailure, "did not finish within 1m")
				require.Equal(t, 1, result.OldFits)
			case after > time.Hour && after < 160*time.Minute:
				require.Equal(t, ModelTimeout, s.Skipped, "max_age has passed")
				require.Equal(t, 1, result.SLAs[0].Unwatched)
			default:
				require.Equal(t, Assessed, s.Breaches[0].State)
				require.Empty(t, s.RefitFailure)
			}
		}
		require.Equal(t, []time.Duration{-step, 0, step, 2 * step, 4 * step, 8 * step, 16 * step, 32 * step}, attempts)
	})
}

func TestAFitThatFailsQuicklyIsTriedAtEveryStep(t *testing.T) {
	r := newRig(t, "model: naive", Options{}, steady(1, day))
	r.beforeFit(func(_ context.Context, h forecasters.History) error {
		if h.End().Sub(start) < 7*step {
			return errors.New("no fit")
		}
		return nil
	})
	for i := range 9 {
		require.Equal(t, i >= 7, r.at(time.Duration(i)*step).Forecasted == 1, i)
	}
}

func TestACancelledStepIsNoFailure(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	r := newRig(t, "model: naive", Options{Cores: NewCores(1)}, steady(1, day, "id", "1"), steady(2, day, "id", "2"))
	r.beforeFit(func(ctx context.Context, _ forecasters.History) error {
		cancel()
		return ctx.Err()
	})
	batch, err := r.reader.Read(ctx, start)
	require.NoError(t, err)
	_, err = r.Step(ctx, batch)
	require.ErrorIs(t, err, context.Canceled)
	require.Equal(t, 2, r.at(0).Forecasted)
}

func TestAnSLALooksAsFarAheadAsTheSeriesIsOld(t *testing.T) {
	r := newRig(t, "model: naive, history: 10h, horizons: [2h], slas: [{name: Full, above: 5, within: 24h}]", Options{},
		steady(1, 0))
	for age, want := range map[time.Duration]time.Duration{
		10 * step:     0,
		11 * step:     11 * step,
		4 * time.Hour: 4 * time.Hour,
		5 * time.Hour: day, // Half of the history is enough for all.
	} {
		result := r.at(age)
		require.Equal(t, want, result.Series[0].Breaches[0].Within, age)
		require.Equal(t, int(want/step), result.Series[0].Median.Len(), age)
		require.Zero(t, result.SLAs[0].Unwatched)
	}
}

func TestFitsAreKeptUnlessTheirSettingsChange(t *testing.T) {
	const base = "model: naive, horizons: [6h], "
	for settings, wantFits := range map[string]int{
		base + "labels: {team: a}, max_age: 2h":                  0,
		base + "slas: [{name: Full, above: 5, within: 3h}]":      0,
		"model: naive, horizons: [5m, 1h], confidence: [0.5]":    0,
		base + "slas: [{name: Full, above: 5, within: 12h}]":     1, // The fit does not reach that far.
		base + "exclude: [{start: 2026-01-01, end: 2026-01-02}]": 1,
		base + "history: 12h":                                    1,
		"model: mean, horizons: [6h]":                            1,
	} {
		load := steady(1, day, "id", "1")
		old, next := newRig(t, base, Options{}, load), newRig(t, settings, Options{}, load)
		before := old.at(0)
		next.CopyState(old.Engine)
		after := next.at(0)
		require.Equal(t, wantFits, after.Fits-before.Fits, settings)
		require.Equal(t, int(next.longest/step), after.Series[0].Median.Len(), settings)
	}
}

func TestOnlyTheAnomalyBandReachesToTheUsualDay(t *testing.T) {
	const settings = "horizons: [1h], anomaly: {}, events: [{name: launch, start: 2026-03-02 12:30, end: " +
		"2026-03-02, factor: 3}]"
	edges := newRig(t, settings, Options{}, steady(10, 3*day)).at(0).Series[0].Edges
	require.Equal(t, []Edges{{30, 30}, {10, 30}}, edges)
}
