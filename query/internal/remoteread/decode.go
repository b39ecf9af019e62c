package remoteread

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"slices"
	"strings"

	"github.com/golang/snappy"
	"github.com/prometheus/prometheus/model/labels"
	"github.com/prometheus/prometheus/prompb"
	"github.com/prometheus/prometheus/tsdb/chunkenc"
)

const (
	// maxFrameBytes is Prometheus's own limit as a client. Its frames are about 1 MiB.
	maxFrameBytes = 50_000_000
	// maxLabelBytes is well below the size at which the labels package panics.
	maxLabelBytes = 1 << 20
)

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// decoder reads one reply.
type decoder struct {
	bytesLeft int
	series    []*rawSeries
	builder   labels.ScratchBuilder
}

func (d *decoder) decode(contentType string, body io.Reader) error {
	switch {
	case strings.HasPrefix(contentType, "application/x-streamed-protobuf"):
		return d.frames(bufio.NewReaderSize(body, 64<<10))
	case strings.HasPrefix(contentType, "text/"), strings.HasPrefix(contentType, "application/json"):
		return errors.New("not a remote read reply: it is text")
	}
	return d.samples(body)
}

// reserve counts bytes against the limit of one evaluation.
func (d *decoder) reserve(bytes int) error {
	if d.bytesLeft -= bytes; d.bytesLeft < 0 {
		return fmt.Errorf("%w: more than %d MiB of raw samples", ErrTooLarge, maxBytes>>20)
	}
	return nil
}

// frames reads the streamed form of reply, in which each message is preceded by its length and a checksum.
func (d *decoder) frames(body *bufio.Reader) error {
	var frame []byte
	for {
		size, err := binary.ReadUvarint(body)
		switch {
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return err
		case size > maxFrameBytes:
			return fmt.Errorf("not a remote read reply: a frame claims %d bytes", size)
		}
		if err := d.reserve(int(size)); err != nil {
			return err
		}
		frame = slices.Grow(frame[:0], crc32.Size+int(size))[:crc32.Size+size]
		if _, err := io.ReadFull(body, frame); err != nil {
			return fmt.Errorf("the reply ends within a frame: %w", err)
		}
		if binary.BigEndian.Uint32(frame) != crc32.Checksum(frame[crc32.Size:], castagnoli) {
			return errors.New("a frame of the reply fails its checksum")
		}
		if err := d.frame(frame[crc32.Size:]); err != nil {
			return fmt.Errorf("not a remote read reply: %w", err)
		}
	}
}

func (d *decoder) frame(message []byte) error {
	var response prompb.ChunkedReadResponse
	if err := response.Unmarshal(message); err != nil {
		return err
	}
	for _, part := range response.ChunkedSeries {
		series, err := d.seriesFor(part.Labels)
		if err != nil {
			return err
		}
		for _, encoded := range part.Chunks {
			chunk, err := chunkenc.FromData(chunkenc.Encoding(encoded.Type), encoded.Data)
			if err != nil {
				return err
			}
			if len(encoded.Data) < 2 {
				return errors.New("a chunk lacks its header")
			}
			series.parts = append(series.parts, chunk)
		}
	}
	return nil
}

// seriesFor continues the last series if it has these labels, since one can span frames.
func (d *decoder) seriesFor(pairs []prompb.Label) (*rawSeries, error) {
	if slices.ContainsFunc(pairs, func(l prompb.Label) bool { return len(l.Name)+len(l.Value) > maxLabelBytes }) {
		return nil, fmt.Errorf("a label has more than %d bytes", maxLabelBytes)
	}
	set := prompb.TimeSeries{Labels: pairs}.ToLabels(&d.builder, nil)
	if len(d.series) == 0 || !labels.Equal(d.series[len(d.series)-1].labels, set) {
		d.series = append(d.series, &rawSeries{labels: set})
	}
	return d.series[len(d.series)-1], nil
}

// samples reads the older form of reply, which is one compressed message.
func (d *decoder) samples(body io.Reader) error {
	// The compressed message, the plain one and its samples are all held at once.
	const expansion = 4
	compressed, err := io.ReadAll(io.LimitReader(body, int64(d.bytesLeft/expansion)+1))
	if err != nil {
		return err
	}
	size, err := snappy.DecodedLen(compressed)
	if err != nil {
		return fmt.Errorf("not a remote read reply: %w", err)
	}
	if err := d.reserve(expansion * max(size, len(compressed))); err != nil {
		return err
	}
	var response prompb.ReadResponse
	message, err := snappy.Decode(nil, compressed)
	if err == nil {
		err = response.Unmarshal(message)
	}
	if err != nil {
		return fmt.Errorf("not a remote read reply: %w", err)
	}
	if len(response.Results) != 1 {
		return fmt.Errorf("not a remote read reply: it has %d results for one query", len(response.Results))
	}
	for _, part := range response.Results[0].Timeseries {
		series, err := d.seriesFor(part.Labels)
		if err != nil {
			return err
		}
		series.parts = append(series.parts, sampleList{floats(part.Samples)}, sampleList{histograms(part.Histograms)})
	}
	return nil
}
