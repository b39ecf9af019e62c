package method

import (
	"math"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

func TestASampleKeepsItsPlaceInEveryWindow(t *testing.T) {
	gap, tuesday := math.NaN(), time.Date(2026, 1, 6, 0, 0, 0, 0, time.UTC)
	s := Series{Start: tuesday, Step: time.Hour, Values: []float64{gap, 1, gap, 3, gap}}
	require.Equal(t, 27, s.Slot(3, 168))
	trimmed, first := s.Trimmed()
	require.Equal(t, []int{1, 3, 2}, []int{first, len(trimmed.Values), trimmed.Samples()})
	require.Equal(t, s.Position(3), trimmed.Position(2))
	require.Equal(t, 1.0, s.Latest(2))
	require.True(t, math.IsNaN(s.Latest(0)))
	require.Zero(t, s.Steps(90*time.Minute))
}
