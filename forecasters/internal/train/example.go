package main

import (
	"context"
	"iter"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"forecast_exporter/forecasters/internal/calibrate"
	"forecast_exporter/forecasters/internal/method"
	"forecast_exporter/forecasters/internal/model/auto"
	"forecast_exporter/forecasters/internal/scenario"
	"forecast_exporter/forecasters/internal/scratch"
	"forecast_exporter/forecasters/internal/simulate"
	"forecast_exporter/forecasters/internal/stats"
)

// example is a forecast from one origin, and what came after it. All is scaled as the forecasters package scales it.
type example struct {
	history []float64
	usual   *calibrate.Forecast
	panel   *scenario.Panel
	// future and unsampled are as in [simulate.Series].
	future, unsampled []float64
	// floor is that to which the forecasters package would clip the forecast.
	floor float64
	jobs  []job
}

// examplesOf fits the usual model once, and forecasts from a few origins after that, as serve does between two fits.
// It yields nothing for a series that would get no forecast from the network.
func examplesOf(s simulate.Series, random *rand.Rand) iter.Seq[example] {
	return func(yield func(example) bool) {
		space := scratch.Get()
		defer space.Release()
		whole := method.Series{Start: s.Start, Step: s.Step, Values: space.Copy(s.Values), Results: space}
		fitted := s.Now
		if random.Float64() < 0.4 {
			fitted -= random.IntN(min(simulate.Slack, s.Now/5) + 1)
		}
		present := stats.Present(s.Values[:fitted])
		size := floats.Norm(present, 1) / float64(fitted)
		if len(present) < method.MinSamples || size == 0 {
			return
		}
		floats.Scale(1/size, whole.Values)
		unsampled := space.Zeros(len(s.Values))
		copy(unsampled, s.Unsampled)
		floats.Scale(1/size, unsampled)
		fit, tests, err := auto.Default().FitAndTest(context.Background(), whole.Slice(0, fitted), s.Horizon)
		if err != nil {
			return
		}
		table := calibrate.Learn(whole.Slice(0, fitted), tests)

		// A young series is fitted again once it has grown by a quarter.
		latest := float64(min(simulate.Slack, s.Now/4))
		for _, share := range [...]float64{0, 0.07, 0.3, 1} {
			end := s.Now + int(math.Ceil(share*latest*(1-0.7*random.Float64())))
			history := whole.Slice(0, end)
			e := example{history: history.Values, future: whole.Values[end:][:s.Horizon], unsampled: unsampled[end:]}
			origins := []method.Origin{{Index: end - 1, Steps: s.Horizon}}
			err := fit.Predict(context.Background(), history, origins, func(_ method.Origin, p method.Prediction) {
				e.usual = table.Apply(history, p)
				e.panel = scenario.NewPanel(space, history, e.usual, p.Hindcast)
			})
			if err != nil {
				return
			}
			if slices.ContainsFunc(history.Values, func(v float64) bool { return v < 0 }) {
				e.floor = math.Inf(-1)
			}
			if e.panel != nil && !yield(e) {
				return
			}
		}
	}
}

// extreme is the highest value up to element i, or for a direction of -1 the lowest. It is infinite if all are gaps.
func (e example) extreme(i int, direction float64) float64 {
	most := math.Inf(-1)
	for j, v := range e.future[:i+1] {
		if v = max(direction*v, direction*(v+e.unsampled[j])); v > most {
			most = v
		}
	}
	return direction * most
}
