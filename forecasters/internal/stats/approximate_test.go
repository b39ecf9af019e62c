package stats

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestApproximationsKeepToTheirStatedErrors(t *testing.T) {
	for x := -705.0; x < 705; x += 0.137 {
		require.InEpsilon(t, math.Exp(x), RoughExp(x), 1e-8)
		require.InDelta(t, x, RoughLog(math.Exp(x)), 0.006)
	}
	require.Equal(t, 1.0, RoughExp(0))
	require.Zero(t, RoughExp(math.Inf(-1)))
}
