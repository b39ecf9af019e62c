package forecasters

import (
	"slices"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// Fits and forecasts share pools of memory. This is the one test of the package that the race detector runs.
func TestConcurrentUseGivesTheSameForecast(t *testing.T) {
	h := synthetic{signal: dailyLoad, noise: 1, span: 5 * day}.history()
	// A jump adds scenarios, which take more from the pools.
	for i := len(h.Values) - 6; i < len(h.Values); i++ {
		h.Values[i] += 500
	}
	read := func(d *Distribution) []float64 { return slices.Concat(d.Curve(0.9), d.ChanceAbove(600)) }
	model, shared := newModel(t, Config{}), forecast(t, h, 48)
	require.NotEmpty(t, shared.Scenarios())
	want := read(shared)

	var group sync.WaitGroup
	for range 4 {
		group.Go(func() {
			tracker := Tracker{Model: model, Steps: 48}
			for range 3 {
				own, err := tracker.Forecast(t.Context(), h)
				if !assert.NoError(t, err) {
					return
				}
				assert.Equal(t, want, read(own))
				own.Release()
				assert.Equal(t, want, read(shared))
			}
		})
	}
	group.Wait()
}
