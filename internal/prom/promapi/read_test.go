package promapi

import (
	"bytes"
	"encoding/binary"
	"math"
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/golang/snappy"
	"github.com/prometheus/prometheus/prompb"
	"github.com/stretchr/testify/require"
)

func post(body []byte) *http.Request {
	return httptest.NewRequest(http.MethodPost, Prefix+"read", bytes.NewReader(body))
}

func encodeRead(t testing.TB, request prompb.ReadRequest) []byte {
	message, err := request.Marshal()
	require.NoError(t, err)
	return snappy.Encode(nil, message)
}

func readRequest(t *testing.T, queries ...*prompb.Query) *http.Request {
	return post(encodeRead(t, prompb.ReadRequest{Queries: queries}))
}

// allTime has the widest bounds, which Prometheus comes near when it is asked for series.
func allTime(matchers ...*prompb.LabelMatcher) *prompb.Query {
	return &prompb.Query{StartTimestampMs: math.MinInt64, EndTimestampMs: math.MaxInt64, Matchers: matchers}
}

func read(t *testing.T, queries ...*prompb.Query) []*prompb.QueryResult {
	t.Helper()
	reply := serve(newHandler(Options{}), readRequest(t, queries...))
	require.Equal(t, http.StatusOK, reply.Code, reply.Body.String())
	require.Equal(t, "application/x-protobuf", reply.Header().Get("Content-Type"))
	message, err := snappy.Decode(nil, reply.Body.Bytes())
	require.NoError(t, err)
	var response prompb.ReadResponse
	require.NoError(t, response.Unmarshal(message))
	require.Len(t, response.Results, len(queries))
	return response.Results
}

// Prometheus passes on whatever it is sent, whether it matches or not.
func TestReadAppliesEveryMatcher(t *testing.T) {
	load := &prompb.LabelMatcher{Name: "__name__", Value: "load"}
	var counts []int
	for _, result := range read(t,
		allTime(load),
		allTime(&prompb.LabelMatcher{Name: "__name__", Value: "up"}),
		allTime(load, &prompb.LabelMatcher{Type: prompb.LabelMatcher_NEQ, Name: "note", Value: ""}),
		allTime(&prompb.LabelMatcher{Type: prompb.LabelMatcher_RE, Name: "host", Value: "a|b"}),
		allTime(&prompb.LabelMatcher{Type: prompb.LabelMatcher_NRE, Name: "host", Value: "b.*"}),
	) {
		counts = append(counts, len(result.Timeseries))
	}
	require.Equal(t, []int{2, 0, 1, 3, 2}, counts)
}

func TestReadKeepsToItsRange(t *testing.T) {
	matchers := []*prompb.LabelMatcher{{Name: "__name__", Value: "size"}}
	labelsOnly := allTime(matchers...)
	labelsOnly.Hints = &prompb.ReadHints{Func: "series"}
	results := read(t,
		&prompb.Query{StartTimestampMs: 1_700_000_060_000, EndTimestampMs: 1_700_000_120_000, Matchers: matchers},
		&prompb.Query{StartTimestampMs: math.MaxInt64, EndTimestampMs: math.MinInt64, Matchers: matchers},
		allTime(matchers...), labelsOnly,
	)
	require.Equal(t, []prompb.Sample{
		{Timestamp: 1_700_000_060_000, Value: 10}, {Timestamp: 1_700_000_120_000, Value: 100},
	}, results[0].Timeseries[0].Samples)
	require.Empty(t, results[1].Timeseries)
	require.Len(t, results[2].Timeseries[0].Samples, 60)
	require.Equal(t, []*prompb.TimeSeries{{Labels: results[2].Timeseries[0].Labels}}, results[3].Timeseries)
}

func TestReadRefusals(t *testing.T) {
	h := newHandler(Options{Limits: Limits{Samples: 300, BodyBytes: 1000, DecodedBytes: 2000}})
	chunksOnly := prompb.ReadRequest{
		AcceptedResponseTypes: []prompb.ReadRequest_ResponseType{prompb.ReadRequest_STREAMED_XOR_CHUNKS},
	}
	for _, c := range []struct {
		request *http.Request
		code    int
		message string
	}{
		{post(make([]byte, 1001)), 413, "over the limit of 1000 bytes"},
		{post(snappy.Encode(nil, make([]byte, 2001))), 413, "decompresses to 2001 bytes"},
		{post(binary.AppendUvarint(nil, 1<<30)), 413, "decompresses to 1073741824 bytes"},
		{post(nil), 400, "unreadable request"},
		{post([]byte("<html>")), 400, "unreadable request"},
		{post(snappy.Encode(nil, []byte("<html>"))), 400, "unreadable request"},
		{post(encodeRead(t, chunksOnly)), 400, "SAMPLES"},
		{readRequest(t, allTime(&prompb.LabelMatcher{
			Type: prompb.LabelMatcher_RE, Name: "a", Value: "(",
		})), 400, `the matcher on "a"`},
		{readRequest(t, allTime(&prompb.LabelMatcher{Type: 9, Name: "a"})), 400, "unknown type 9"},
		{readRequest(t, allTime(), allTime()), 400, "over the limit of 300 samples"},
	} {
		reply := serve(h, c.request)
		require.Equal(t, c.code, reply.Code, c.message)
		require.Contains(t, reply.Body.String(), c.message)
	}
	require.Equal(t, http.StatusOK, serve(h, readRequest(t, allTime())).Code)
}

func FuzzRead(f *testing.F) {
	seed, err := (&prompb.ReadRequest{Queries: []*prompb.Query{
		allTime(&prompb.LabelMatcher{Type: prompb.LabelMatcher_RE, Name: "host", Value: "a|b"}),
	}}).Marshal()
	require.NoError(f, err)
	f.Add(seed)
	h := newHandler(Options{Limits: Limits{Samples: 1000}})
	f.Fuzz(func(t *testing.T, message []byte) {
		require.Less(t, serve(h, post(snappy.Encode(nil, message))).Code, http.StatusInternalServerError)
	})
}
