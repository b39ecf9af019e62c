package anomaly

import (
	"math/rand/v2"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"forecast_exporter/forecasters/internal/method"
	"forecast_exporter/forecasters/internal/scratch"
)

func TestADetectorThatHasRunAgreesWithANewOne(t *testing.T) {
	const from, to, length = 2000, 2024, 2060
	random, whole := rand.New(rand.NewPCG(1, 2)), method.Series{Start: time.Unix(0, 0).UTC(), Step: 5 * time.Minute}
	for i := range length {
		if whole.Values = append(whole.Values, 1+0.02*random.NormFloat64()); i >= from && i < to {
			whole.Values[i] *= 3
		}
	}
	var running Detector
	var replay Replay
	for end := from - 20; end <= length; end++ {
		s, options := Series{Series: whole.Slice(0, end), Unit: 1}, Options{Tuning: &Fitted, Strictness: 1}
		replay, _ = running.Judge(new(scratch.Space), s, options, 1)
		fresh, ok := new(Detector).Judge(new(scratch.Space), s, options, 1)
		require.True(t, ok)
		require.Equal(t, fresh, replay, "at %d", end)
	}
	require.Len(t, replay.Incidents, 1)
	require.Equal(t, from, replay.Incidents[0].From)
	require.InDelta(t, to, replay.Incidents[0].To, 2)
}
