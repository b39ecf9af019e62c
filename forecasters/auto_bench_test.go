package forecasters

import (
	"runtime"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// The benchmarks use 14 days at 5 minutes, and look a day ahead.
func benchmarkHistory(span time.Duration) History {
	return synthetic{signal: func(days float64) float64 {
		return dailyLoad(days) + days/2
	}, noise: 5, span: span}.history()
}

// fastest is the least time that many runs of work take, which other processes disturb least.
func fastest(work func()) float64 {
	least := time.Hour
	for range 40 {
		start := time.Now()
		work()
		least = min(least, time.Since(start))
	}
	return float64(least)
}

func fitting(b *testing.B, h History) func() Fitted {
	model := newModel(b, Config{})
	return func() Fitted {
		fitted, err := model.Fit(b.Context(), h, perDay)
		require.NoError(b, err)
		return fitted
	}
}

// BenchmarkAutoFit also reports the memory that a fit keeps.
func BenchmarkAutoFit(b *testing.B) {
	fit := fitting(b, benchmarkHistory(14*day))
	b.ReportAllocs()
	for b.Loop() {
		fit()
	}
	heap := func() float64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return float64(stats.HeapAlloc)
	}
	kept, before := make([]Fitted, 50), heap()
	for i := range kept {
		kept[i] = fit()
	}
	b.ReportMetric((heap()-before)/float64(len(kept)), "B-kept/fit")
	runtime.KeepAlive(kept)
}

// renewing returns a function that forecasts at a new step, with a band and an SLA.
func renewing(b *testing.B, h History) func() {
	fitted := fitting(b, upTo(h, len(h.Values)-1))()
	return func() {
		d, err := fitted.Forecast(b.Context(), h)
		require.NoError(b, err)
		for _, p := range []float64{0.05, 0.5, 0.95} {
			d.Curve(p)
		}
		d.ChanceAbove(145)
		d.Release()
	}
}

// BenchmarkAutoRenew reports how many renewals cost as much as a fit.
func BenchmarkAutoRenew(b *testing.B) {
	h := benchmarkHistory(14 * day)
	fit, renew := fitting(b, h), renewing(b, h)
	b.ReportAllocs()
	for b.Loop() {
		renew()
	}
	b.ReportMetric(fastest(func() { fit() })/fastest(renew), "renewals/fit")
}

// BenchmarkAutoFitTenTimesTheHistory reports its time as a multiple of that for 14 days.
func BenchmarkAutoFitTenTimesTheHistory(b *testing.B) {
	usual, long := fitting(b, benchmarkHistory(14*day)), fitting(b, benchmarkHistory(140*day))
	b.ReportAllocs()
	for b.Loop() {
		long()
	}
	b.ReportMetric(fastest(func() { long() })/fastest(func() { usual() }), "x-usual")
}

// BenchmarkAutoRenewWithScenarios reports the time of a renewal as a multiple of that of a series which has none.
func BenchmarkAutoRenewWithScenarios(b *testing.B) {
	usual := renewing(b, benchmarkHistory(14*day))
	for name, s := range map[string]signal{
		"growth": line(50, 1), "runaway": leaking(80, 5, 3), "outage": outage(90), "sawtooth": collected(1, 0),
	} {
		renew := renewing(b, synthetic{signal: s, noise: 0.05}.history())
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				renew()
			}
			b.ReportMetric(fastest(renew)/fastest(usual), "x-usual")
		})
	}
}
