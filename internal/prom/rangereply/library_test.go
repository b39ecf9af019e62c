package rangereply

import (
	"bytes"
	"context"
	"encoding/json"
	"math"
	"math/rand/v2"
	"net/http"
	"net/url"
	"runtime"
	"strconv"
	"testing"
	"time"

	v1 "github.com/prometheus/client_golang/api/prometheus/v1"
	"github.com/prometheus/common/model"
	"github.com/prometheus/prometheus/model/labels"
	"github.com/stretchr/testify/require"
)

// canned answers client_golang from memory, so that only its decoding is measured.
type canned []byte

func (canned) URL(string, map[string]string) *url.URL { return &url.URL{} }

func (c canned) Do(context.Context, *http.Request) (*http.Response, []byte, error) {
	return &http.Response{StatusCode: http.StatusOK}, c, nil
}

func decodeWithLibrary(t testing.TB, reply []byte) model.Matrix {
	value, _, _, err := v1.NewAPI(canned(reply)).QueryRange(t.Context(), "", v1.Range{})
	require.NoError(t, err)
	return value.(model.Matrix)
}

// synthetic encodes a reply with the library's encoder, which writes what Prometheus does.
func synthetic(t testing.TB, series, points int, value func() float64) []byte {
	var result model.Matrix
	for s := range series {
		stream := &model.SampleStream{Metric: model.Metric{
			"__name__": "load", "job": "node", "instance": model.LabelValue("host-" + strconv.Itoa(s)),
		}}
		for i := range points {
			stream.Values = append(stream.Values, model.SamplePair{
				Timestamp: model.TimeFromUnix(1_700_000_100 + 300*int64(i)), Value: model.SampleValue(value()),
			})
		}
		result = append(result, stream)
	}
	return encode(t, result)
}

func encode(t testing.TB, result model.Matrix) []byte {
	encoded, err := json.Marshal(result)
	require.NoError(t, err)
	return []byte(matrix(string(encoded[1 : len(encoded)-1])))
}

func requireSameAsLibrary(t *testing.T, reply []byte) {
	var want []decoded
	for _, stream := range decodeWithLibrary(t, reply) {
		builder := labels.NewBuilder(labels.EmptyLabels())
		for name, value := range stream.Metric {
			builder.Set(string(name), string(value))
		}
		series := decoded{labels: builder.Labels().String()}
		for _, pair := range stream.Values {
			series.add(int64(pair.Timestamp), float64(pair.Value))
		}
		want = append(want, series)
	}
	got, _, err := decodeAll(bytes.NewReader(reply))
	require.NoError(t, err)
	require.Equal(t, want, got)
}

func TestSameAsLibrary(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	requireSameAsLibrary(t,
		synthetic(t, 10, 2000, func() float64 { return random.NormFloat64() * math.Pow10(random.IntN(40)-20) }))
	requireSameAsLibrary(t, synthetic(t, 2, 500, func() float64 { return math.Float64frombits(random.Uint64()) }))
}

func FuzzSameAsLibrary(f *testing.F) {
	f.Add("<a>\n\u2028é", uint64(1_700_000_000_123), 0.1)
	f.Add("\xff", uint64(1_700_000_000_000), math.Inf(1))
	f.Fuzz(func(t *testing.T, label string, millis uint64, value float64) {
		pair := model.SamplePair{Timestamp: model.Time(millis % 1e14), Value: model.SampleValue(value)}
		requireSameAsLibrary(t, encode(t,
			model.Matrix{{Metric: model.Metric{"l": model.LabelValue(label)}, Values: []model.SamplePair{pair, pair}}}))
	})
}

// BenchmarkAgainstLibrary decodes 1,000 series of 14 days at 5 minutes, with values of full precision.
func BenchmarkAgainstLibrary(b *testing.B) {
	const series, points = 1000, 4032
	random := rand.New(rand.NewPCG(5, 6))
	reply := synthetic(b, series, points, func() float64 { return 500 + 50*random.NormFloat64() })
	var own, library time.Duration
	for b.Loop() {
		start, count := time.Now(), 0
		_, err := Decode(bytes.NewReader(reply), points, func(s Series) error {
			count += len(s.Points)
			return nil
		})
		own += time.Since(start)
		require.NoError(b, err)
		require.Equal(b, series*points, count)

		start = time.Now()
		require.Len(b, decodeWithLibrary(b, reply), series)
		library += time.Since(start)
		runtime.GC() // The library's garbage must not be collected on our time.
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(own.Seconds()/float64(b.N), "own-s")
	b.ReportMetric(library.Seconds()/float64(b.N), "client_golang-s")
	b.ReportMetric(library.Seconds()/own.Seconds(), "times-faster")
}
