// Package knn forecasts by analogy, as in section 3.4.15 of the AR(MA)X-LLM
// thesis. It finds the K past windows that are nearest to the newest one by
// Euclidean distance, and averages what followed them:
//
//	y(t+k) = (y(t_1+k) + ... + y(t_K+k)) / K
package knn

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"forecast_exporter/forecasters/internal/method"
	"forecast_exporter/forecasters/internal/model/lagged"
	"forecast_exporter/internal/setting"
)

// Settings are the keys of the model in YAML.
type Settings struct {
	// Neighbors is K.
	Neighbors int `yaml:"neighbors"`
	// Window is the number of values that are compared.
	Window int `yaml:"window"`
}

// Default returns the default settings.
func Default() Settings { return Settings{Neighbors: 10, Window: 12} }

// Validate implements [method.Method].
func (c Settings) Validate() error {
	return cmp.Or(setting.Between("neighbors", c.Neighbors, 1, 1000), setting.Between("window", c.Window, 1, 1000))
}

// Fit implements [method.Method].
func (c Settings) Fit(_ context.Context, s method.Series, horizon int) (method.Fit, error) {
	fitting := c.within(s.Samples())
	return method.Formula{
		Words:    fmt.Sprintf("what followed the %d nearest windows of %d values", fitting.Neighbors, fitting.Window),
		Forecast: func(known, median []float64) { c.forecast(known, horizon, median) },
	}, nil
}

// within shrinks the settings to what n values can support.
func (c Settings) within(n int) Settings {
	most := max(n/4, 1)
	return Settings{Neighbors: min(c.Neighbors, most), Window: min(c.Window, most)}
}

// forecast averages what followed the nearest windows. It follows them for at most half the length of the history, and
// holds the last value from there on.
func (c Settings) forecast(known []float64, horizon int, median []float64) {
	filled := lagged.Filled(known)
	reach := min(horizon, len(known)/2)
	neighbors := c.within(len(known)).nearest(known, filled, len(known)-1-reach)
	if len(neighbors) == 0 {
		method.Hold(median, filled[len(filled)-1])
		return
	}
	clear(median)
	for _, n := range neighbors {
		for i := range median {
			median[i] += filled[n.end+min(i+1, reach)] / float64(len(neighbors))
		}
	}
}

type neighbor struct {
	end      int
	distance float64
}

// nearest searches the windows that end on a sample at or before index last. Of equals, the newer wins.
func (c Settings) nearest(known, filled []float64, last int) []neighbor {
	newest := filled[len(filled)-c.Window:]
	var found []neighbor
	limit := math.Inf(1)
	for end := last; end >= c.Window-1; end-- {
		if math.IsNaN(known[end]) {
			continue
		}
		distance, window := 0.0, filled[end+1-c.Window:]
		for i := 0; i < len(newest) && distance < limit; i++ {
			distance += (window[i] - newest[i]) * (window[i] - newest[i])
		}
		if distance >= limit {
			continue
		}
		at := len(found)
		for at > 0 && found[at-1].distance > distance {
			at--
		}
		if found = slices.Insert(found, at, neighbor{end, distance}); len(found) >= c.Neighbors {
			found = found[:c.Neighbors]
			limit = found[len(found)-1].distance
		}
	}
	return found
}
