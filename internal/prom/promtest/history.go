package promtest

import (
	"bytes"
	"cmp"
	"encoding/gob"
	"errors"
	"iter"
	"math"
	"net/http"
	"os/exec"
	"testing"
	"time"

	"github.com/golang/snappy"
	"github.com/prometheus/prometheus/model/labels"
	"github.com/prometheus/prometheus/model/value"
	"github.com/prometheus/prometheus/prompb"
	"github.com/prometheus/prometheus/promql/parser"
	"github.com/stretchr/testify/require"
)

// Stale is the value with which Prometheus marks the end of a series.
var Stale = math.Float64frombits(value.StaleNaN)

// Series is evenly spaced history. If the server also scrapes, it must end before now.
type Series struct {
	// Metric is written as in PromQL: http_requests_total{service="web"}.
	Metric string
	Start  time.Time
	Step   time.Duration
	// Values have NaN where there is no sample, and may have [Stale].
	Values []float64
	// Histogram stores each value as the sum of a native histogram. It works in [Options.History] of a Prometheus.
	Histogram bool
}

// Values returns f(0) to f(n-1).
func Values(n int, f func(i int) float64) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = f(i)
	}
	return values
}

// Labels parses its Metric.
func (s Series) Labels(t testing.TB) labels.Labels {
	t.Helper()
	parsed, err := parser.NewParser(parser.Options{}).ParseMetric(s.Metric)
	require.NoError(t, err)
	return parsed
}

// Samples yields times in milliseconds, with their values.
func (s Series) Samples() iter.Seq2[int64, float64] {
	return func(yield func(int64, float64) bool) {
		for i, v := range s.Values {
			if (!math.IsNaN(v) || value.IsStaleNaN(v)) &&
				!yield(s.Start.UnixMilli()+int64(i)*s.Step.Milliseconds(), v) {
				return
			}
		}
	}
}

func writeBlock(t testing.TB, dir string, history []Series) {
	t.Helper()
	if len(history) == 0 {
		return
	}
	cmd := exec.CommandContext(t.Context(), goTool(t, buildBlockWriter), dir)
	var stderr bytes.Buffer
	cmd.Stderr = &stderr
	in, err := cmd.StdinPipe()
	require.NoError(t, err)
	require.NoError(t, cmd.Start())
	encoder := gob.NewEncoder(in)
	for _, series := range history {
		err = cmp.Or(err, encoder.Encode(series))
	}
	require.NoError(t, errors.Join(in.Close(), cmd.Wait(), err), &stderr)
}

// Write adds samples to a running server by remote write. Prometheus takes only
// those newer than its history, unless its out_of_order_time_window is set.
func (s *Server) Write(t testing.TB, history ...Series) {
	t.Helper()
	header := http.Header{"Content-Type": {"application/x-protobuf"}, "Content-Encoding": {"snappy"}}
	for _, series := range history {
		written := prompb.TimeSeries{Labels: prompb.FromLabels(series.Labels(t), nil)}
		for at, v := range series.Samples() {
			written.Samples = append(written.Samples, prompb.Sample{Timestamp: at, Value: v})
		}
		body, err := (&prompb.WriteRequest{Timeseries: []prompb.TimeSeries{written}}).Marshal()
		require.NoError(t, err)
		s.call(t, http.MethodPost, "/api/v1/write", header, snappy.Encode(nil, body))
	}
}
