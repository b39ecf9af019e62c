package query

import (
	"fmt"
	"math/rand/v2"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"forecast_exporter/internal/prom/promtest"
)

// BenchmarkFollow reads 14 days at 5 minutes from a real Prometheus, then follows it for 70 steps.
// It reports the heap's peak as a multiple of the raw windows, with the collector set to run
// at 10% growth so that the figure shows what is held, not what is yet to be swept.
func BenchmarkFollow(b *testing.B) {
	const points, steps = 4032, 70
	defer debug.SetGCPercent(debug.SetGCPercent(100))
	for _, count := range []int{1000, 10_000} {
		b.Run(fmt.Sprint("series=", count), func(b *testing.B) {
			random := rand.New(rand.NewPCG(1, 2))
			values := promtest.Values(points+steps+count, func(int) float64 { return 500 + 50*random.NormFloat64() })
			var history []promtest.Series
			for s := range count {
				history = append(history,
					promtest.Series{
						Metric: fmt.Sprintf(`x{s="%d"}`, s), Start: at(1 - points), Step: step,
						Values: values[s:][:points+steps],
					})
			}
			debug.SetGCPercent(100)
			server := promtest.Prometheus(b, promtest.Options{History: history})
			debug.SetGCPercent(10)
			for _, protocol := range []string{protocolRange, protocolRemoteRead} {
				b.Run(protocol, func(b *testing.B) {
					var load, follow time.Duration
					stop := watchHeap()
					for b.Loop() {
						follower := newSource(b, server.URL, "protocol: "+protocol).
							Follow(Request{Expr: "x", Step: step, History: points * step})
						start := time.Now()
						require.Len(b, update(b, follower, epoch).Windows, count)
						load, start = time.Since(start), time.Now()
						for now := 1; now <= steps; now++ {
							update(b, follower, at(now))
						}
						follow = time.Since(start) / steps
					}
					b.ReportMetric(0, "ns/op")
					b.ReportMetric(load.Seconds(), "load-s")
					b.ReportMetric(follow.Seconds(), "step-s")
					b.ReportMetric(float64(stop())/float64(8*points*count), "peak/raw")
				})
			}
		})
	}
}

// watchHeap samples the heap until stop, which returns its greatest growth.
func watchHeap() (stop func() uint64) {
	heap := func() uint64 {
		sample := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}}
		metrics.Read(sample)
		return sample[0].Value.Uint64()
	}
	runtime.GC()
	runtime.GC() // The second empties the pools.
	before, result := heap(), make(chan uint64)
	go func() {
		for peak := before; ; peak = max(peak, heap()) {
			select {
			case result <- peak - before:
				return
			case <-time.After(2 * time.Millisecond):
			}
		}
	}()
	return func() uint64 { return <-result }
}
