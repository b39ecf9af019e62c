package calibrate

import (
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat/distuv"
)

func TestFlooredDrawsDoNotNarrowTheLowerSide(t *testing.T) {
	// Standard normal draws, of which two in three are cut off at floors of various depths.
	const n = 3000
	residuals := make([]residual, n)
	for i := range n {
		value, floor := distuv.UnitNormal.Quantile((float64(i)+0.5)/n), []float64{-0.3, -1, -10}[i%3]
		residuals[i] = residual{value: max(value, floor), weight: 1.0 / n, floored: value < floor}
	}
	below, above := sidesOf(descending(nil, residuals), n)
	require.InDeltaSlice(t, above.quantiles[:5], below.quantiles[:5], 0.05)
	require.InDelta(t, Knots[1], below.quantiles[1], 0.02)
}
