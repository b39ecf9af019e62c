package simulate

import (
	"fmt"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"forecast_exporter/forecasters/internal/stats"
)

// emptyWorld has 14 days at 5 minutes, and a day ahead.
func emptyWorld(seed uint64) *world {
	w := &world{dice: newDice(seed), Series: Series{Step: 5 * time.Minute, Now: 4032, Horizon: 288}}
	w.Values = make([]float64, w.Now+w.Horizon+Slack)
	w.activity = slices.Repeat([]float64{1}, len(w.Values))
	return w
}

func TestASeedGivesOneSoundSeries(t *testing.T) {
	steps, longHorizons := map[time.Duration]bool{}, 0
	for seed := range uint64(600) {
		s := Draw(seed)
		require.Len(t, s.Values, s.Now+s.Horizon+Slack, "seed %d", seed)
		require.Positive(t, s.Horizon, "seed %d", seed)
		require.False(t, slices.ContainsFunc(s.Values, func(v float64) bool { return math.IsInf(v, 0) }),
			"seed %d", seed)
		require.Greater(t, stats.Count(s.Values), len(s.Values)/4, "seed %d", seed)
		if steps[s.Step] = true; s.Horizon >= s.Now {
			longHorizons++
		}
	}
	require.True(t, steps[time.Second] && steps[day])
	require.Greater(t, longHorizons, 10)
	// NaN is not equal to itself, but is printed alike.
	require.Equal(t, fmt.Sprint(Draw(7)), fmt.Sprint(Draw(7)))
	require.NotEqual(t, fmt.Sprint(Draw(7)), fmt.Sprint(Draw(8)))
}

func TestVaryLeavesTheRecordingAlone(t *testing.T) {
	for seed := range uint64(200) {
		recorded := slices.Repeat([]float64{1, 2, math.NaN(), 0}, Slack/2+int(seed))
		before := fmt.Sprint(recorded)
		s := Vary(seed, time.Time{}, time.Hour, recorded)
		require.Len(t, s.Values, s.Now+s.Horizon+Slack)
		require.Equal(t, before, fmt.Sprint(recorded))
	}
}

func TestDeliveryKeepsTheRate(t *testing.T) {
	for seed := range uint64(40) {
		w := emptyWorld(seed)
		w.deliver(w.activity, 6)
		require.InDelta(t, 1, stats.Mean(w.activity), 0.2, "seed %d", seed)
	}
}

func TestOnlyMachinesCleanUpInTheFuture(t *testing.T) {
	for name, c := range map[string]struct {
		cleaner   cleaner
		automatic bool
	}{
		"rotation": {(*world).rotation, true}, "collector": {(*world).collector, true},
		"generations": {(*world).generations, true}, "retention": {(*world).retention, true},
		"eviction": {(*world).eviction, true}, "queue": {(*world).queue, true},
		"restarts": {(*world).restarts, false}, "by hand": {(*world).byHand, false},
	} {
		for seed := range uint64(20) {
			w, held, freed := emptyWorld(seed), 0.0, 0.0
			span, clean := c.cleaner(w, 1)
			for i := range w.Now + int(10*span) {
				before := held + 1/span
				if held = clean(i, before, 1/span); i >= w.Now {
					freed += before - held
				}
			}
			require.Equal(t, c.automatic, freed > 0, "%s, seed %d", name, seed)
			require.Greater(t, held, -1e-9, "%s, seed %d", name, seed)
		}
	}
}

func TestARunawayGoesOnUnlessItWasMended(t *testing.T) {
	for seed := range uint64(40) {
		going, mended := emptyWorld(seed), emptyWorld(seed)
		going.runaway(going.Now-20, len(going.Values), 1, 100)
		mended.mendedRunaway(mended.Now-20, 1, 100)
		require.Greater(t, going.Values[len(going.Values)-1], going.Values[going.Now]+1, "seed %d", seed)
		require.Equal(t, floats.Min(mended.Values[mended.Now:]), floats.Max(mended.Values[mended.Now:]),
			"seed %d", seed)
	}
}

func TestPickGoesByWeight(t *testing.T) {
	d, sum := newDice(1), 0.0
	for range 10_000 {
		sum += pick(d, []option[float64]{{1, 0}, {0, 100}, {3, 1}})
	}
	require.InDelta(t, 7500, sum, 150)
}
