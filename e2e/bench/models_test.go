//go:build unix

package bench

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"forecast_exporter/forecasters"
)

const stepsPerDay = 288

// BenchmarkModels fits, calibrates and forecasts a day from 14 days at 5 minutes,
// and reports CPU time beside that of a peer in R. "times-peer" is ours divided by the peer's.
//
//	go test ./bench -run '^$' -bench Models -benchtime 5x
func BenchmarkModels(b *testing.B) {
	if _, err := exec.LookPath("Rscript"); err != nil {
		b.Skip("needs Rscript, with the packages forecast, fGarch and e1071")
	}
	history := syntheticTraffic()
	peers := map[string]time.Duration{}
	for _, row := range []struct{ name, model, peer string }{
		{"holt_winters", "{type: holt_winters, seasons: [1d, 1w], detect: false}", "dshw"},
		{"holt_winters_bees", "{type: holt_winters, seasons: [1d, 1w], detect: false, optimizer: bees}", "dshw"},
		{"arima", "arima", "auto.arima"},
		{"garch", "garch", "fGarch"},
		{"svr_untuned", "{type: svr, tuner: none}", "libsvm1000"},
		{"svr_untuned_2000", "{type: svr, tuner: none, max_samples: 2000}", "libsvm2000"},
		{"svr", "svr", "libsvm1000"},
		{"armax_llm", "armax_llm", "libsvm1000"},
		{"mlp", "mlp", "libsvm1000"},
	} {
		b.Run(row.name, func(b *testing.B) {
			if peers[row.peer] == 0 {
				peers[row.peer] = timePeer(b, row.peer, history.Values)
			}
			ours := timeModel(b, row.model, history)
			b.ReportMetric(1000*ours.Seconds(), "cpu-ms")
			b.ReportMetric(1000*peers[row.peer].Seconds(), "peer-cpu-ms")
			b.ReportMetric(ours.Seconds()/peers[row.peer].Seconds(), "times-peer")
		})
	}
}

// syntheticTraffic has daily and weekly seasons, and lasting noise whose size comes in clusters.
func syntheticTraffic() forecasters.History {
	random := rand.New(rand.NewPCG(1, 2))
	h := forecasters.History{Start: time.Date(2026, time.March, 2, 0, 0, 0, 0, time.UTC), Step: 5 * time.Minute}
	noise, shock, variance := 0.0, 0.0, 1.0
	for i := range 14 * stepsPerDay {
		variance = 0.1 + 0.1*shock*shock + 0.8*variance
		shock = math.Sqrt(variance) * random.NormFloat64()
		noise = 0.7*noise + shock
		angle := 2 * math.Pi * float64(i) / stepsPerDay
		h.Values = append(h.Values, 100*(1+0.4*math.Sin(angle))*(1+0.15*math.Sin(angle/7))+5*noise)
	}
	return h
}

func timePeer(b *testing.B, peer string, values []float64) time.Duration {
	var text []byte
	for _, v := range values {
		text = fmt.Appendln(text, v)
	}
	path := filepath.Join(b.TempDir(), "values")
	require.NoError(b, os.WriteFile(path, text, 0o600))
	command := exec.CommandContext(b.Context(), "Rscript", "testdata/models.R", peer, path)
	command.Stderr = os.Stderr
	output, err := command.Output()
	require.NoError(b, err)
	seconds, err := strconv.ParseFloat(string(output), 64)
	require.NoError(b, err)
	return time.Duration(seconds * float64(time.Second))
}

func timeModel(b *testing.B, text string, h forecasters.History) time.Duration {
	config, err := forecasters.ParseModel(text)
	require.NoError(b, err)
	model, err := forecasters.New(forecasters.Config{Model: config})
	require.NoError(b, err)
	before := processTime(b)
	for b.Loop() {
		fitted, err := model.Fit(b.Context(), h, stepsPerDay)
		require.NoError(b, err)
		forecast, err := fitted.Forecast(b.Context(), h)
		require.NoError(b, err)
		for _, p := range []float64{0.05, 0.5, 0.95} {
			require.Len(b, forecast.Curve(p), stepsPerDay)
		}
	}
	return (processTime(b) - before) / time.Duration(b.N)
}

// processTime includes the garbage collector's threads, and leaves out time spent waiting for a core.
func processTime(b *testing.B) time.Duration {
	var usage syscall.Rusage
	require.NoError(b, syscall.Getrusage(syscall.RUSAGE_SELF, &usage))
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}
