package promapi

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"net/http"
	"slices"

	"github.com/golang/snappy"
	"github.com/prometheus/prometheus/model/labels"
	"github.com/prometheus/prometheus/prompb"
	"github.com/prometheus/prometheus/storage"
	"github.com/prometheus/prometheus/tsdb/chunkenc"
)

// read serves remote read. It answers with samples, which every Prometheus
// accepts, and not with a stream, which could not report a limit once begun.
func (a *api) read(w http.ResponseWriter, r *http.Request) {
	if err := a.answerRead(w, r); err != nil {
		http.Error(w, err.Error(), kindOf(err).status)
	}
}

func (a *api) answerRead(w http.ResponseWriter, r *http.Request) error {
	request, err := a.decodeRead(http.MaxBytesReader(w, r.Body, int64(a.Limits.BodyBytes)))
	if err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(r.Context(), a.Limits.Timeout)
	defer cancel()
	if err := a.gate.enter(ctx); err != nil {
		return err
	}
	defer a.gate.leave()

	var response []byte
	encoder := readEncoder{storage: a.storage, limit: a.Limits.Samples}
	for _, query := range request.Queries {
		result, err := encoder.result(ctx, query)
		if err != nil {
			return err
		}
		response = appendItem(response, result)
	}
	a.limitWriting(w)
	w.Header().Set("Content-Type", "application/x-protobuf")
	w.Header().Set("Content-Encoding", "snappy")
	if _, err := w.Write(snappy.Encode(nil, response)); err != nil {
		a.Logger.Debug("A reply was not delivered", "err", err)
	}
	return nil
}

func (a *api) decodeRead(body io.Reader) (*prompb.ReadRequest, error) {
	compressed, err := io.ReadAll(body)
	if err != nil {
		return nil, badBody(err)
	}
	// Decode allocates whatever size the first bytes claim.
	if size, err := snappy.DecodedLen(compressed); err == nil && size > a.Limits.DecodedBytes {
		return nil, apiError{tooLarge, fmt.Errorf("the request's body decompresses to %d bytes, over the limit of %d",
			size, a.Limits.DecodedBytes)}
	}
	message, err := snappy.Decode(nil, compressed)
	if err != nil {
		return nil, badBody(err)
	}
	var request prompb.ReadRequest
	if err := request.Unmarshal(message); err != nil {
		return nil, badBody(err)
	}
	if accepted := request.AcceptedResponseTypes; len(accepted) > 0 &&
		!slices.Contains(accepted, prompb.ReadRequest_SAMPLES) {
		return nil, apiError{badData, errors.New("the request must accept the response type SAMPLES")}
	}
	return &request, nil
}

// readEncoder encodes one series at a time, because prompb's samples take three times the memory of their encoding.
type readEncoder struct {
	storage      storage.Queryable
	limit, spent int
	series       prompb.TimeSeries
}

// result returns an encoded prompb.QueryResult.
func (e *readEncoder) result(ctx context.Context, query *prompb.Query) ([]byte, error) {
	matchers, err := decodeMatchers(query.Matchers)
	if err != nil {
		return nil, apiError{badData, err}
	}
	querier, err := e.storage.Querier(query.StartTimestampMs, query.EndTimestampMs)
	if err != nil {
		return nil, err
	}
	defer querier.Close()
	var result []byte
	set := querier.Select(ctx, true, nil, matchers...)
	for set.Next() && ctx.Err() == nil {
		series, err := e.encode(set.At(), query.Hints.GetFunc() == "series")
		if err != nil {
			return nil, err
		}
		result = appendItem(result, series)
	}
	if err := set.Err(); err != nil {
		return nil, err
	}
	return result, ctx.Err()
}

func (e *readEncoder) encode(series storage.Series, labelsOnly bool) ([]byte, error) {
	e.series.Labels, e.series.Samples = prompb.FromLabels(series.Labels(), e.series.Labels), e.series.Samples[:0]
	// Labels count too, or a request for many series without samples would have no limit.
	e.spent += len(e.series.Labels)
	for it := series.Iterator(nil); !labelsOnly && e.spent <= e.limit && it.Next() == chunkenc.ValFloat; e.spent++ {
		t, v := it.At()
		e.series.Samples = append(e.series.Samples, prompb.Sample{Timestamp: t, Value: v})
	}
	if e.spent > e.limit {
		return nil, apiError{
			badData,
			fmt.Errorf("the reply would be over the limit of %d samples: select fewer series, or a shorter time",
				e.limit),
		}
	}
	return e.series.Marshal()
}

// appendItem appends an encoded item to a protobuf message whose field 1 is repeated, as in ReadResponse and
// QueryResult.
func appendItem(message, item []byte) []byte {
	const tag = 1<<3 | 2 // Field 1, length-delimited.
	return append(binary.AppendUvarint(append(message, tag), uint64(len(item))), item...)
}

var matchTypes = map[prompb.LabelMatcher_Type]labels.MatchType{
	prompb.LabelMatcher_EQ:  labels.MatchEqual,
	prompb.LabelMatcher_NEQ: labels.MatchNotEqual,
	prompb.LabelMatcher_RE:  labels.MatchRegexp,
	prompb.LabelMatcher_NRE: labels.MatchNotRegexp,
}

func decodeMatchers(encoded []*prompb.LabelMatcher) ([]*labels.Matcher, error) {
	matchers := make([]*labels.Matcher, len(encoded))
	for i, m := range encoded {
		matchType, ok := matchTypes[m.Type]
		if !ok {
			return nil, fmt.Errorf("the matcher on %q has the unknown type %d", m.Name, m.Type)
		}
		var err error
		if matchers[i], err = labels.NewMatcher(matchType, m.Name, m.Value); err != nil {
			return nil, fmt.Errorf("the matcher on %q: %w", m.Name, err)
		}
	}
	return matchers, nil
}
