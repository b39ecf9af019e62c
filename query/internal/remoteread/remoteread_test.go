package remoteread

import (
	"bytes"
	"context"
	"encoding/binary"
	"hash/crc32"
	"io"
	"slices"
	"testing"
	"time"

	"github.com/golang/snappy"
	"github.com/prometheus/prometheus/prompb"
	"github.com/prometheus/prometheus/promql/parser"
	"github.com/prometheus/prometheus/tsdb/chunkenc"
	"github.com/stretchr/testify/require"

	"forecast_exporter/internal/prom/rangereply"
)

// The query package tests good replies, against real servers. These are the ones that no server would send.

const streamed = "application/x-streamed-protobuf; proto=prometheus.ChunkedReadResponse"

func evaluate(contentType string, reply []byte) (points []rangereply.Point, err error) {
	post := func(_ context.Context, _ []byte, read func(string, io.Reader) error) error {
		return read(contentType, bytes.NewReader(reply))
	}
	_, err = New(post, parser.NewParser(parser.Options{}), nil).
		Range(context.Background(), "x", time.Unix(60, 0), time.Unix(120, 0), time.Minute,
			func(s rangereply.Series) error {
				points = append(points, s.Points...)
				return nil
			})
	return points, err
}

func framed(message []byte) []byte {
	header := binary.AppendUvarint(nil, uint64(len(message)))
	return append(binary.BigEndian.AppendUint32(header, crc32.Checksum(message, castagnoli)), message...)
}

func message(t testing.TB, encoding prompb.Chunk_Encoding, data []byte) []byte {
	encoded, err := (&prompb.ChunkedReadResponse{
		ChunkedSeries: []*prompb.ChunkedSeries{{Chunks: []prompb.Chunk{{Type: encoding, Data: data}}}},
	}).Marshal()
	require.NoError(t, err)
	return encoded
}

func goodChunk(t testing.TB) []byte {
	chunk := chunkenc.NewXORChunk()
	appender, err := chunk.Appender()
	require.NoError(t, err)
	appender.Append(0, 50_000, 1.5)
	appender.Append(0, 110_000, 2.5)
	return chunk.Bytes()
}

func TestDamagedStreams(t *testing.T) {
	good := framed(message(t, prompb.Chunk_XOR, goodChunk(t)))
	points, err := evaluate(streamed, good)
	require.NoError(t, err)
	require.Equal(t, []rangereply.Point{{T: 60_000, V: 1.5}, {T: 120_000, V: 2.5}}, points)

	for i := range good {
		_, err := evaluate(streamed, slices.Concat(good, good[:i]))
		require.Equal(t, i > 0, err != nil, "cut at %d", i)
		damaged := slices.Clone(good)
		damaged[i] ^= 1
		_, err = evaluate(streamed, damaged)
		require.Error(t, err, "bit flipped at %d", i)
	}
	for want, reply := range map[string][]byte{
		"within a frame":         slices.Concat(good, []byte("context deadline exceeded\n")),
		"a frame claims":         binary.AppendUvarint(nil, 1<<60),
		"invalid chunk encoding": framed(message(t, 99, goodChunk(t))),
		"lacks its header":       framed(message(t, prompb.Chunk_XOR, nil)),
		"EOF":                    framed(message(t, prompb.Chunk_XOR, goodChunk(t)[:2])),
	} {
		_, err := evaluate(streamed, reply)
		require.ErrorContains(t, err, want)
	}
}

func TestSamplesThatClaimTooMuchAreNotUnpacked(t *testing.T) {
	_, err := evaluate("application/x-protobuf", binary.AppendUvarint(nil, 1<<30))
	require.ErrorIs(t, err, ErrTooLarge)
}

func TestHugeLabelsAreRefused(t *testing.T) {
	encoded, err := (&prompb.ChunkedReadResponse{ChunkedSeries: []*prompb.ChunkedSeries{{
		Labels: []prompb.Label{{Name: "a", Value: string(make([]byte, 1<<24))}},
	}}}).Marshal()
	require.NoError(t, err)
	_, err = evaluate(streamed, framed(encoded))
	require.ErrorContains(t, err, "a label has more than")
}

func TestStreamsAreLimited(t *testing.T) {
	frame := framed(message(t, prompb.Chunk_XOR, goodChunk(t)))
	d := decoder{bytesLeft: 10 * len(frame)}
	require.ErrorIs(t, d.decode(streamed, bytes.NewReader(bytes.Repeat(frame, 100))), ErrTooLarge)
}

// FuzzReplies wraps its input, as chance would not get past a checksum.
func FuzzReplies(f *testing.F) {
	f.Add(message(f, prompb.Chunk_XOR, goodChunk(f)))
	samples, err := (&prompb.ReadResponse{Results: []*prompb.QueryResult{{Timeseries: []*prompb.TimeSeries{{
		Labels: []prompb.Label{{Name: "a", Value: "b"}}, Samples: []prompb.Sample{{Timestamp: 1, Value: 1}},
	}}}}}).Marshal()
	require.NoError(f, err)
	f.Add(samples)
	f.Fuzz(func(t *testing.T, message []byte) {
		for contentType, reply := range map[string][]byte{
			streamed: framed(message), "application/x-protobuf": snappy.Encode(nil, message),
		} {
			points, _ := evaluate(contentType, reply)
			for _, point := range points {
				require.Contains(t, []int64{60_000, 120_000}, point.T)
			}
		}
	})
}
