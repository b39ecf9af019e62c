package query

import (
	"fmt"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// troubled follows two series at a source that answers some ranges with a fault.
type troubled struct {
	*Follower
	server *fake
	// requests counts all, and refused those that got a fault.
	requests, refusalError int
}

// followTroubled answers in memory, as these tests make thousands of requests. fault returns nil for a range that
// works.
func followTroubled(t *testing.T, points int, fault func(from, to int) http.HandlerFunc) *troubled {
	f := &troubled{server: &fake{series: 2, value: always}}
	source := newSource(t, "http://127.0.0.1:1")
	source.client.http.Transport = roundTripFunc(func(r *http.Request) (*http.Response, error) {
		f.requests++
		handler := fault(pointOf(r, "start"), pointOf(r, "end"))
		if handler == nil {
			handler = f.server.ServeHTTP
		} else {
			f.refusalError++
		}
		recorded := httptest.NewRecorder()
		handler(recorded, r)
		response := recorded.Result()
		response.Request = r
		return response, nil
	})
	f.Follower = source.Follow(Request{Expr: "x", Step: step, History: time.Duration(points) * step})
	return f
}

func faultIf(condition bool, fault http.HandlerFunc) http.HandlerFunc {
	if condition {
		return fault
	}
	return nil
}

var (
	manyToMany = answer(http.StatusUnprocessableEntity, "application/json",
		`{"errorType":"execution","error":"many-to-many"}`)
	storeDown = answer(http.StatusServiceUnavailable, "text/plain", "no store")
)

// failingAt has a query fail over every range that holds a point which bad accepts.
func failingAt(t *testing.T, points int, fault http.HandlerFunc, bad func(point int) bool) *troubled {
	f := followTroubled(t, points, func(from, to int) http.HandlerFunc {
		for point := from; point <= to; point++ {
			if bad(point) {
				return fault
			}
		}
		return nil
	})
	f.server.value = func(s, point int) (float64, bool) { return float64(1000*s + point), !bad(point) }
	return f
}

func missingIn(result Result) (missing time.Duration) {
	for _, g := range result.Gaps {
		missing += g.Length
	}
	return missing
}

const twoWeeks = 4032

func TestExactlyTheFailingPointsBecomeGaps(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 20 {
		to := -1 - random.IntN(twoWeeks-1)
		from := max(to-random.IntN(1<<random.IntN(12)), 1-twoWeeks)
		f := failingAt(t, twoWeeks, manyToMany, func(point int) bool { return from <= point && point <= to })
		result := update(t, f.Follower, epoch)
		requireSameWindows(t, f.server.windows(twoWeeks, 0), result.Windows)
		require.Equal(t, []Gap{{at(from), time.Duration(to-from+1) * step, reasonBadQuery}}, result.Gaps)
		require.Equal(t,
			[]string{"the history from " + at(from).Format(time.RFC3339) + " to " + at(to).Format(time.RFC3339) +
				" is missing: the source answered 422 Unprocessable Entity: many-to-many"}, result.Warnings)
		require.Less(t, f.refusalError, 35)
		require.Less(t, f.requests, 90)

		f.requests = 0
		require.Equal(t, result.Warnings, update(t, f.Follower, at(1)).Warnings)
		require.LessOrEqual(t, f.requests, 3, "the gap is remembered")
	}
}

func TestAQueryThatFailsNowIsAFailure(t *testing.T) {
	f := failingAt(t, 100, manyToMany, func(point int) bool { return point >= 1 && point <= 5 })
	update(t, f.Follower, epoch)
	requireFailure(t, f.Follower, at(1), reasonBadQuery, "many-to-many")
	for now := 2; now <= 5; now++ {
		f.requests = 0
		requireFailure(t, f.Follower, at(now), reasonBadQuery, "many-to-many")
		require.Equal(t, 1, f.requests)
	}
	for now := 6; now < 12; now++ {
		requireSameWindows(t, f.server.windows(100, now), update(t, f.Follower, at(now)).Windows)
	}
}

func TestOldRangesThatFailAreRetriedGentlyAndFilledIn(t *testing.T) {
	down := true
	f := failingAt(t, twoWeeks, storeDown, func(point int) bool { return down && point < -24 })
	result := update(t, f.Follower, epoch)
	requireSameWindows(t, f.server.windows(twoWeeks, 0), result.Windows)
	require.Equal(t, []Gap{{at(1 - twoWeeks), (twoWeeks - 25) * step, reasonServerError}}, result.Gaps)
	require.Equal(t, epoch.Add(time.Minute), result.RetryAt)

	for hour, most := range []int{40, 3, 3, 3} {
		for now := 12*hour + 1; now <= 12*hour+12; now++ {
			result = update(t, f.Follower, at(now))
		}
		require.LessOrEqual(t, f.refusalError, most, "in hour %d", hour)
		f.refusalError = 0
	}
	require.Equal(t, (twoWeeks-25-48)*step, missingIn(result))
	require.Zero(t, result.RetryAt)

	down = false
	result = update(t, f.Follower, at(60))
	require.Empty(t, result.Warnings)
	require.Empty(t, result.Gaps)
	requireSameWindows(t, f.server.windows(twoWeeks, 60), result.Windows)
}

func TestAGapIsFilledWhereOnlyAPartHasMended(t *testing.T) {
	mended := false
	f := failingAt(t, 1000, storeDown, func(point int) bool {
		return point < -24 && (!mended || point > -300 || point < -700)
	})
	update(t, f.Follower, epoch)
	mended = true
	for now := 1; now < 24; now++ {
		update(t, f.Follower, at(now))
	}
	requireSameWindows(t, f.server.windows(1000, 24), update(t, f.Follower, at(24)).Windows)
}

func TestFailuresAnHourAreBoundedAndTheSearchGoesOnLater(t *testing.T) {
	const points = 1500
	f := failingAt(t, points, storeDown, func(point int) bool { return point%5 == -2 })
	var result Result
	for now := range 72 {
		result = update(t, f.Follower, at(now))
		if now == 0 {
			require.Len(t, result.Windows, 2, "the newest part is served meanwhile")
			require.Greater(t, missingIn(result), points/2*step)
			require.Len(t, result.Warnings, maxGapWarnings+1)
		}
		if now%12 == 11 {
			require.LessOrEqual(t, f.refusalError, 450)
			f.refusalError = 0
		}
	}
	requireSameWindows(t, f.server.windows(points, 71), result.Windows)
}

func TestAnyFailureOfALongerRangeShrinksTheRequest(t *testing.T) {
	for name, fault := range map[string]http.HandlerFunc{
		"400":        answer(400, "text/plain", "the query time range exceeds the limit"),
		"422":        answer(422, "application/json", `{"errorType":"422","error":"timeout exceeded"}`),
		"429":        answer(429, "text/plain", "too many outstanding requests"),
		"500":        answer(500, "text/plain", ""),
		"504":        answer(504, "text/html", "<html>"),
		"unheard of": answer(418, "text/plain", "nein"),
		"cut short":  answer(200, "application/json", `{"data":{"result":[`),
	} {
		t.Run(name, func(t *testing.T) {
			f := followTroubled(t, twoWeeks, func(from, to int) http.HandlerFunc {
				return faultIf(to-from >= 100, fault)
			})
			result := update(t, f.Follower, epoch)
			requireSameWindows(t, f.server.windows(twoWeeks, 0), result.Windows)
			require.Empty(t, result.Warnings)
			require.LessOrEqual(t, f.refusalError, 10)
			require.Less(t, f.requests, 85)
		})
	}
}

func TestRequestsGrowAgainOnceALimitIsLifted(t *testing.T) {
	limit := 2
	f := followTroubled(t, 500, func(from, to int) http.HandlerFunc { return faultIf(to-from >= limit, manyToMany) })
	for now := range 20 {
		requireSameWindows(t, f.server.windows(500, now), update(t, f.Follower, at(now)).Windows)
	}
	require.Less(t, f.refusalError, f.requests/10)

	limit = MaxPoints
	for now := 20; now < 200; now++ {
		update(t, f.Follower, at(now))
	}
	f.requests = 0
	update(t, f.Follower, at(1000))
	require.Equal(t, 1, f.requests)
}

func TestASourceThatFailsDuringALoadLeavesNoGap(t *testing.T) {
	for reason, c := range map[string]struct {
		fault        http.HandlerFunc
		refusalError int
	}{
		reasonServerError:  {storeDown, 10},
		reasonUnauthorized: {answer(401, "text/plain", "the token has expired"), 1},
	} {
		var f *troubled
		down := true
		f = followTroubled(t, twoWeeks, func(int, int) http.HandlerFunc {
			return faultIf(down && f.requests > 2, c.fault)
		})
		requireFailure(t, f.Follower, epoch, reason, "the source answered")
		require.Equal(t, c.refusalError, f.refusalError)

		down, f.server.asked = false, nil
		result := update(t, f.Follower, epoch)
		require.Empty(t, result.Gaps)
		requireSameWindows(t, f.server.windows(twoWeeks, 0), result.Windows)
		require.LessOrEqual(t, len(f.server.asked), 10, "it goes on where it stopped")
	}
}

func TestOldRangesThatHangCostAnUpdateOnlyTwoTimeouts(t *testing.T) {
	clock := epoch
	f := failingAt(t, twoWeeks, func(w http.ResponseWriter, _ *http.Request) {
		clock = clock.Add(2*time.Minute + time.Second)
		w.WriteHeader(http.StatusGatewayTimeout)
	}, func(point int) bool { return point < -300 })
	f.source.client.now = func() time.Time { return clock }
	var result Result
	for now := range 12 {
		f.refusalError = 0
		result = update(t, f.Follower, at(now))
		require.LessOrEqual(t, f.refusalError, maxTimeouts)
		require.Greater(t, len(result.Windows[0].Values), 200)
		require.Equal(t, twoWeeks*step, time.Duration(len(result.Windows[0].Values))*step+missingIn(result))
	}
	requireSameWindows(t, f.server.windows(twoWeeks, 11), result.Windows)
}

func TestARateLimitIsNotPushedAgainst(t *testing.T) {
	var f *troubled
	f = followTroubled(t, twoWeeks, func(from, to int) http.HandlerFunc {
		return faultIf(f.requests > 10 || to-from > 300, answer(429, "text/plain", "slow down"))
	})
	now := epoch
	for result := update(t, f.Follower, now); len(result.Gaps) > 0; result = update(t, f.Follower, now) {
		require.Equal(t, reasonRateLimited, result.Gaps[0].Reason)
		require.LessOrEqual(t, f.refusalError, 6)
		require.Less(t, now.Sub(epoch), 30*time.Minute)
		now, f.requests, f.refusalError = result.RetryAt, 0, 0
	}
}

func TestARetentionEdgeIsFoundAndRemembered(t *testing.T) {
	edge := at(-1000).Add(-77 * time.Second)
	var starts []int
	f := followTroubled(t, twoWeeks, func(from, _ int) http.HandlerFunc {
		starts = append(starts, from)
		return faultIf(at(from).Before(edge), func(w http.ResponseWriter, _ *http.Request) {
			fmt.Fprintf(w,
				`{"status":"success","data":{"result":[{"metric":{"s":"young"},"values":[[%d,"1"]]},`+
					`{"metric":{"s":"old"},"values":[[%d,"1"]]}]}}`,
				edge.Add(9*step).Unix(), edge.Unix())
		})
	})
	result := update(t, f.Follower, epoch)
	requireSameWindows(t, f.server.windows(1001, 0), result.Windows)
	require.Equal(t, []int{-3, -2019, -1000}, starts)
	require.Equal(t, []Gap{{at(1 - twoWeeks), (twoWeeks - 1001) * step, reasonRetention}}, result.Gaps)
	require.Zero(t, result.RetryAt)

	// A series that turns up with a history has all of it read again.
	f.server.series, starts = 3, nil
	for now := 1; now <= 30; now++ {
		result = update(t, f.Follower, at(now))
	}
	requireSameWindows(t, f.server.windows(1031, 30), result.Windows)
	require.Equal(t, -1000, slices.Min(starts))
	require.Empty(t, update(t, f.Follower, at(twoWeeks-1001)).Gaps)
}

func TestAWarningLastsAsLongAsTheHistoryThatItCameWith(t *testing.T) {
	partial := answer(200, "application/json",
		`{"status":"success","warnings":["a store is down"],"data":{"result":[]}}`)
	f := followTroubled(t, 100, func(from, _ int) http.HandlerFunc { return faultIf(from < -50, partial) })
	for _, now := range []int{0, 1, 90} {
		require.Equal(t, []string{"a store is down"}, update(t, f.Follower, at(now)).Warnings)
	}
	require.Empty(t, update(t, f.Follower, at(100)).Warnings)
}

// Limits, failing times and outages come and go at random.
func TestHistoryIsEitherRightOrReportedMissing(t *testing.T) {
	const points = 300
	random := rand.New(rand.NewPCG(3, 4))
	limit, badFrom, badTo, flaky := points, 0, -1, false
	f := followTroubled(t, points, func(from, to int) http.HandlerFunc {
		return faultIf(to-from >= limit || badFrom <= badTo && from <= badTo && badFrom <= to ||
			flaky && random.IntN(3) == 0, storeDown)
	})
	now := 0
	for range 400 {
		if random.IntN(10) == 0 {
			limit, badTo, flaky = 1<<random.IntN(10), now+5-random.IntN(points), random.IntN(3) == 0
			badFrom = badTo - random.IntN(100)
		}
		now += []int{1, 1, 1, 1, 0, 3, 200, -2}[random.IntN(8)]
		result, err := f.Update(t.Context(), at(now))
		if err != nil {
			continue
		}
		w := result.Windows[0]
		for point := now - points + 1; point <= now; point++ {
			i := int(at(point).Sub(w.Start) / step)
			isHeld := i >= 0 && i < len(w.Values) && w.Values[i] == float64(point)
			inGap := slices.ContainsFunc(result.Gaps, func(g Gap) bool {
				return !at(point).Before(g.Start) && at(point).Sub(g.Start) < g.Length
			})
			require.True(t, isHeld || inGap && point != now, "point %d at %d", point, now)
		}
	}
	limit, badTo, flaky = points, badFrom-1, false
	result := update(t, f.Follower, at(now+13))
	require.Empty(t, result.Gaps)
	requireSameWindows(t, f.server.windows(points, now+13), result.Windows)
}
