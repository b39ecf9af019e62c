package seasons

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"
)

var gap = math.NaN()

func TestMediansLookOnlyAtEarlierCycles(t *testing.T) {
	medians := CycleMedians([]float64{1, 10, 3, gap, 100, 20}, 2)
	require.InDeltaSlice(t, []float64{gap, gap, 1, 10, 2, 10, 3, 15}, medians, 0)
}

func TestDepartures(t *testing.T) {
	require.InDeltaSlice(t, []float64{-1, 1, 2, gap, 0}, Departures([]float64{1, 3, 7, gap, 5}, 2), 0)
}

func TestMovingMeanSkipsGaps(t *testing.T) {
	require.InDeltaSlice(t, []float64{2, 2, 3, gap, 8, 8}, MovingMean([]float64{1, 3, gap, gap, gap, 8}, 1, 1), 0)
}

func TestLatest(t *testing.T) {
	require.Equal(t, []int{9, 10, 7, 10},
		[]int{LatestInPhase(9, 10, 4), LatestInPhase(10, 10, 4), LatestInPhase(11, 10, 4), LatestInPhase(18, 10, 4)})
}
