package lagged

import (
	"math"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"forecast_exporter/forecasters/internal/method"
	"forecast_exporter/forecasters/internal/methodtest"
)

func TestTrueTargetsGiveTheSeriesBack(t *testing.T) {
	s := methodtest.Generate(time.Hour, 200, 0, func(i int) float64 { return float64(i) })
	source := NewSource(s, 8, false)
	targets := make([]float64, source.Leads)
	for _, sample := range source.Samples(0.5, 1, 40) {
		targets[sample.Lead] = sample.Target
	}
	oracle := func(_, into []float64) { copy(into, targets) }
	var median []float64
	origins := []method.Origin{{Index: 150, Steps: 9}}
	require.NoError(t, source.Predict(t.Context(), oracle, s, origins, func(_ method.Origin, p method.Prediction) {
		median = p.Median
	}))
	require.InDeltaSlice(t, []float64{151, 152, 153, 154, 155, 156, 157, 158, 158}, median, 1e-9)
}

func TestOriginsKeepToTheirShareAndSkipGaps(t *testing.T) {
	s := methodtest.Generate(time.Hour, 20, 1, func(int) float64 { return 0 })
	s.Values[15] = math.NaN()
	source := NewSource(s, 2, false)
	require.Equal(t, []int{17, 16, 14, 12, 11, 10, 9, 8}, source.origins(1, 0.5, 1, 100))
	require.Equal(t, []int{7, 6, 5, 4, 3, 2, 1, 0}, source.origins(1, 0, 0.5, 100))
	few := source.origins(1, 0, 0.5, 3)
	require.Len(t, few, 3)
	require.IsDecreasing(t, few)
}

func TestPartialOrderFindsTheLongestLagThatMatters(t *testing.T) {
	s := methodtest.Generate(time.Hour, 5000, 1, func(int) float64 { return 0 })
	for i := 3; i < len(s.Values); i++ {
		s.Values[i] += 0.3*s.Values[i-1] + 0.4*s.Values[i-3]
	}
	require.Equal(t, 3, NewSource(s, 1, false).PartialOrder())
}
