package query

import (
	"fmt"
	"math"
	"math/rand/v2"
	"net/http"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

func TestWindowsKeepWhatTheSourceReturns(t *testing.T) {
	returned := map[int]float64{2: math.NaN(), 3: 1, 5: math.Inf(1), 6: math.NaN()}
	source := &fake{series: 1, value: func(_, p int) (float64, bool) { v, ok := returned[p]; return v, ok }}
	follower := source.follow(t, 10, 0)

	result := update(t, follower, at(9).Add(step-time.Millisecond))
	require.Equal(t, at(9), result.End)
	require.Equal(t, at(2), result.Windows[0].Start)
	require.Equal(t, "[NaN 1 NaN +Inf NaN]", fmt.Sprint(result.Windows[0].Values))

	result = update(t, follower, at(13))
	require.Equal(t, at(5), result.Windows[0].Start, "a window does not start with a gap")
	require.Empty(t, update(t, follower, at(16)).Windows)
}

// The clock stalls, skips and jumps, requests fail, and series start, pause, end and return.
func TestLongRunningFollowerMatchesTheSource(t *testing.T) {
	for seed, points := range []int{1, 3, 7, 70, 200} {
		random := rand.New(rand.NewPCG(uint64(seed), 1))
		now, failing := 0, false
		source := &fake{series: 12}
		source.value = func(s, p int) (float64, bool) {
			coin := rand.NewPCG(uint64(s), uint64((p+10_000)/(1+s*s)))
			return float64(1000*s + p), p <= now && coin.Uint64()%2 == 0
		}
		source.fault = func(w http.ResponseWriter, _ int) bool {
			if failing = random.IntN(8) == 0; failing {
				fmt.Fprintf(w, `{"data":{"result":[{"metric":{"s":"ghost"},"values":[[%d,"1"]]},`, at(now).Unix())
			}
			return failing
		}
		follower := source.follow(t, points, 0)
		for range 300 {
			now += []int{1, 1, 1, 1, 1, 1, 1, 1, 0, 2, 5, 40, 300, -1, -50}[random.IntN(15)]
			result, err := follower.Update(t.Context(), at(now))
			require.True(t, err == nil || failing, err)
			if err == nil && len(result.Gaps) == 0 {
				requireSameWindows(t, source.windows(points, now), result.Windows)
			}
		}
	}
}

func TestClockThatWasAheadLeavesNoHole(t *testing.T) {
	truth := 100
	source := &fake{series: 1, value: func(_, p int) (float64, bool) { return float64(p), p <= truth }}
	follower := source.follow(t, 50, 0)
	update(t, follower, at(100))
	require.Empty(t, update(t, follower, at(100).AddDate(50, 0, 0)).Windows)
	update(t, follower, at(130))
	truth = 120
	requireSameWindows(t, source.windows(50, 120), update(t, follower, at(120)).Windows)
}

func TestSteadyStateCostsOneSmallRequest(t *testing.T) {
	source := &fake{series: 40, value: func(s, p int) (float64, bool) { return 1, s == 0 || p >= s && p < s+5 }}
	follower := source.follow(t, 4032, 0)
	update(t, follower, at(0))
	require.Equal(t, []int{4, 2016, 2012}, source.asked)

	source.asked = nil
	for now := 1; now <= 50; now++ {
		update(t, follower, at(now))
	}
	require.Equal(t, slices.Repeat([]int{4}, 50), source.asked)
}

func TestRequestsShrinkAsSeriesGrow(t *testing.T) {
	source := &fake{series: 10_000, value: func(_, p int) (float64, bool) { return 1, p > -4 }}
	update(t, source.follow(t, 400, 0), at(0))
	require.Equal(t, []int{4, 250, 146}, source.asked)
}

func TestLateSamples(t *testing.T) {
	now := 0
	for name, value := range map[string]func(s, p int) (float64, bool){
		"the newest points change":          func(_, p int) (float64, bool) { return float64(min(now-p, 3)), true },
		"the newest points are withdrawn":   func(_, p int) (float64, bool) { return 1, p > now-2 || p%5 == 0 },
		"a series is held up for two hours": func(s, p int) (float64, bool) { return 1, s == 0 || p < 10 || now > 34 },
		"the source is empty for a while":   func(_, p int) (float64, bool) { return float64(p), now < 10 || now > 20 },
		"the source is empty at first":      func(_, p int) (float64, bool) { return float64(p), now > 0 },
		"a series arrives with its history": func(s, p int) (float64, bool) { return float64(p), s == 0 || now > 30 },
	} {
		t.Run(name, func(t *testing.T) {
			source := &fake{series: 2, value: value}
			follower := source.follow(t, 100, 0)
			for now = range 40 {
				update(t, follower, at(now))
			}
			requireSameWindows(t, source.windows(100, now), update(t, follower, at(now)).Windows)
		})
	}
}

func TestEmptyAnswerTakesNoPointAway(t *testing.T) {
	source := &fake{series: 2, value: always}
	follower, want := source.follow(t, 100, 0), source.windows(99, 0)
	update(t, follower, at(0))
	source.series = 0
	requireSameWindows(t, want, update(t, follower, at(1)).Windows)
}

func TestReadingHistoryAgainIsRationed(t *testing.T) {
	now := 0
	source := &fake{series: 100, value: func(s, _ int) (float64, bool) { return 1, s <= now }}
	follower := source.follow(t, 1000, 0)
	for now = range 100 {
		update(t, follower, at(now))
	}
	total := 0
	for _, points := range source.asked {
		total += points
	}
	require.Less(t, total, 12*1000, "every step brought a series with a history")

	for now = 100; now < 112; now++ {
		update(t, follower, at(now))
	}
	requireSameWindows(t, source.windows(1000, now), update(t, follower, at(now)).Windows)
}

func TestMaxSeries(t *testing.T) {
	lives := [][2]int{{5, 99}, {-99, -30}, {-99, -10}, {-99, 10}, {-99, 99}, {3, 99}}
	source := &fake{series: len(lives), value: func(s, p int) (float64, bool) {
		return float64(p), lives[s][0] <= p && p <= lives[s][1]
	}}
	follower := source.follow(t, 60, 3)
	now := 0
	for _, want := range []struct {
		why            string
		until, dropped int
		kept           []int
	}{
		{"of the ended series, the most recent is kept", 0, 0, []int{2, 3, 4}},
		{"an ended series makes way", 3, 0, []int{3, 4, 5}},
		{"followed series keep their place", 13, 1, []int{3, 4, 5}},
		{"a series that had to wait gets its history", 14, 0, []int{0, 4, 5}},
	} {
		for ; now < want.until; now++ {
			update(t, follower, at(now))
		}
		result := update(t, follower, at(now))
		expected := slices.DeleteFunc(source.windows(60, now), func(w Window) bool {
			return !slices.ContainsFunc(want.kept, func(s int) bool {
				return fakeLabels(s).String() == w.Labels.String()
			})
		})
		requireSameWindows(t, expected, result.Windows)
		require.Equal(t, want.dropped, result.Dropped, want.why)
		now++
	}
}

func TestFarTooManySeriesKeepsTheFirstByLabels(t *testing.T) {
	source := &fake{series: 100, value: always}
	follower := source.follow(t, 20, 7)
	for now := range 3 {
		result := update(t, follower, at(now))
		requireSameWindows(t, source.windows(20, now)[:7], result.Windows)
		require.Equal(t, 93, result.Dropped)
	}
}

func TestReplyOverTheLimitIsSplit(t *testing.T) {
	source := &fake{series: 10, value: always}
	follower := source.follow(t, 500, 0)
	follower.source.client.maxBytes = 20_000
	requireSameWindows(t, source.windows(500, 0), update(t, follower, at(0)).Windows)

	follower.source.client.maxBytes = 100
	requireFailure(t, follower, at(1), reasonTooLarge, "more than 100 bytes")
}

func TestImpossibleRequests(t *testing.T) {
	source := &fake{series: 1001, value: always}
	requireFailure(t, source.follow(t, MaxPoints+1, 0), epoch, reasonTooLarge, "the limit is 1000000")
	requireFailure(t, source.follow(t, 0, 0), epoch, reasonBadQuery, "shorter than the step")
	requireFailure(t, source.follow(t, 1, 0).source.Follow(Request{}), epoch, reasonBadQuery, "the step")
	require.Empty(t, source.asked)

	requireFailure(t, source.follow(t, MaxPoints, 0), epoch, reasonTooLarge, "1001 series of 1000000 points")
	require.Equal(t, []int{4}, source.asked)
}

func TestSeriesThatDropLabelsMerges(t *testing.T) {
	source := &fake{series: 2, value: func(s, p int) (float64, bool) {
		return float64(s), s == 0 && p <= 5 || s == 1 && p > 5
	}}
	result := update(t, source.follow(t, 4, 0, "drop_labels: [s]"), at(7))
	requireSameWindows(t, []Window{{Start: at(4), Values: []float64{0, 0, 1, 1}}}, result.Windows)
	require.Empty(t, result.Warnings)

	source.value = always
	result = update(t, source.follow(t, 4, 0, "drop_labels: [s]"), at(7))
	require.Len(t, result.Windows, 1)
	require.Equal(t, []string{"more than one series has the labels {}, and the first is used: check drop_labels"},
		result.Warnings)
}
