package window

import (
	"math/rand/v2"
	"strconv"
	"testing"
	"time"

	"github.com/prometheus/prometheus/model/labels"
	"github.com/stretchr/testify/require"

	"forecast_exporter/internal/prom/rangereply"
)

// The query package tests what the windows hold. These tests are about the room that they take, and their rounding.

const (
	step   = 5 * time.Minute
	points = 4032
	epoch  = 5_000_000
)

// valueAt is synthetic, with all its digits and now and then a spike.
func valueAt(point int64) float64 {
	noise := rand.New(rand.NewPCG(uint64(point), 1)).Float64()
	if point%397 == 0 {
		return 1e4 * noise
	}
	return 100 + noise
}

// update feeds the store from series that each have a point all through their life.
func update(t *testing.T, store *Store, now int64, lives map[int]Span) {
	store.Slide(store.Time(now))
	reply := make([]rangereply.Point, 0, 250)
	for limit := int(store.overlap) + 1; ; limit = cap(reply) {
		span, ok := store.Next(limit)
		if !ok {
			break
		}
		batch := store.Begin(span)
		for id, life := range lives {
			reply = reply[:0]
			for p := max(span.From, life.From); p <= min(span.To, life.To); p++ {
				reply = append(reply, rangereply.Point{T: p * store.step, V: valueAt(p)})
			}
			if err := batch.Add(labels.FromStrings("id", strconv.Itoa(id)), reply); err != nil {
				t.Fatal(err)
			}
		}
		require.NoError(t, batch.Commit())
	}
	store.RemoveEmpty()
}

func TestAWindowTakesUnderFourBytesAPoint(t *testing.T) {
	store, lives := NewStore(step, points, 1), map[int]Span{0: {0, 2 * epoch}}
	store.Compact = true
	for now := range int64(200) {
		update(t, store, epoch+now, lives)
		require.Less(t, store.sorted[0].points.Size(), points*7/2)
	}
}

func valuesOf(store *Store) (values []float64) {
	for w := range store.All() {
		values = make([]float64, w.Len())
		w.Read(values, 0)
	}
	return values
}

func TestARestartReadsTheSameValues(t *testing.T) {
	const points = 700
	running, lives := NewStore(step, points, 1), map[int]Span{0: {0, 2 * epoch}}
	running.Compact = true
	for now := int64(epoch); now < epoch+900; now += 1 + now%5 {
		restarted := NewStore(step, points, 1)
		restarted.Compact = true
		update(t, running, now, lives)
		update(t, restarted, now, lives)
		values := valuesOf(running)
		require.Equal(t, valuesOf(restarted), values, now)
		require.NotEqual(t, []float64{valueAt(now - points + 1), valueAt(now - points + 2)}, values[:2],
			"it is rounded")
		require.Equal(t, valueAt(now), values[points-1], "but not the present")
	}
}

func TestChurnLeavesMemoryFlat(t *testing.T) {
	const live, lifetime, points = 100, 50, 100
	store := NewStore(step, points, 10_000)
	lives, next := map[int]Span{}, 0
	room := func() (values int) {
		for _, series := range store.sorted {
			values += series.points.Size()
		}
		return values
	}
	var settled [3]int
	for now := int64(epoch); now <= epoch+200+512; now++ {
		for range live / lifetime {
			lives[next] = Span{now, now + lifetime - 1}
			delete(lives, next-2*live)
			next++
		}
		update(t, store, now, lives)
		if now == epoch+200 {
			settled = [3]int{room(), len(store.sorted), len(store.byKey)}
		}
	}
	require.Equal(t, settled, [3]int{room(), len(store.sorted), len(store.byKey)})
}
