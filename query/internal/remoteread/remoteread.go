// Package remoteread evaluates PromQL with Prometheus's own engine, over raw
// samples that it fetches by the remote read protocol.
package remoteread

import (
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/golang/snappy"
	"github.com/prometheus/prometheus/model/labels"
	"github.com/prometheus/prometheus/prompb"
	"github.com/prometheus/prometheus/promql"
	"github.com/prometheus/prometheus/promql/parser"
	"github.com/prometheus/prometheus/storage"

	"forecast_exporter/internal/prom/promstore"
	"forecast_exporter/internal/prom/rangereply"
)

const (
	// maxBytes limits the raw data that one evaluation holds, and maxSamples the points that the engine makes of it.
	maxBytes   = 256 << 20
	maxSamples = 20_000_000
	// bytesPerSample is what a point takes in the engine.
	bytesPerSample = 16
)

var (
	// ErrTooLarge is wrapped by the errors that a shorter stretch of time can avoid.
	ErrTooLarge = errors.New("too much data for one evaluation")
	// ErrQuery is wrapped by the errors for which the query is to blame.
	ErrQuery = errors.New("the query failed")
)

// Post sends an encoded request and hands the reply to read.
type Post func(ctx context.Context, request []byte, read func(contentType string, body io.Reader) error) error

// Reader is safe for concurrent use.
type Reader struct {
	engine     *promql.Engine
	post       Post
	dropLabels []string
}

// New returns a reader that removes dropLabels from raw series before the query sees them.
func New(post Post, promQL parser.Parser, dropLabels []string) *Reader {
	const timeout = time.Hour // Each request has a timeout of its own.
	return &Reader{
		engine: promstore.NewEngine(promQL, maxSamples, timeout, nil),
		post:   post, dropLabels: dropLabels,
	}
}

// Stats describe an evaluation.
type Stats struct {
	Warnings []string
	// Load is the memory that it took, in samples.
	Load int
}

// Range evaluates a range query and calls visit for each series. Errors from Post and visit are returned as they are.
func (r *Reader) Range(
	ctx context.Context, expr string, start, end time.Time, step time.Duration, visit func(rangereply.Series) error,
) (Stats, error) {
	source := &querier{Querier: storage.NoopQuerier(), reader: r}
	queryable := storage.QueryableFunc(func(int64, int64) (storage.Querier, error) { return source, nil })
	query, err := r.engine.NewRangeQuery(ctx, queryable, nil, expr, start, end, step)
	if err != nil {
		return Stats{}, fmt.Errorf("%w: %w", ErrQuery, err)
	}
	defer query.Close()
	if err := promstore.CheckSubqueries(query); err != nil {
		return Stats{}, fmt.Errorf("%w: %w", ErrTooLarge, err)
	}
	result := query.Exec(ctx)
	matrix, err := result.Matrix()
	if source.err != nil {
		return Stats{}, source.err
	} else if _, tooMany := errors.AsType[promql.ErrTooManySamples](err); tooMany {
		return Stats{}, fmt.Errorf("%w: more than %d samples", ErrTooLarge, maxSamples)
	} else if err != nil {
		return Stats{}, fmt.Errorf("%w: %w", ErrQuery, err)
	}

	var points []rangereply.Point
	for _, series := range matrix {
		points = points[:0]
		for _, point := range series.Floats {
			points = append(points, rangereply.Point{T: point.T, V: point.F})
		}
		if err := visit(rangereply.Series{
			Labels: series.Metric, Points: points, Histograms: len(series.Histograms) > 0,
		}); err != nil {
			return Stats{}, err
		}
	}
	warnings, _ := result.Warnings.AsStrings(expr, 0, 0)
	return Stats{Warnings: warnings, Load: query.Stats().Samples.PeakSamples + source.bytes/bytesPerSample}, nil
}

// querier fetches the selectors of one evaluation.
type querier struct {
	storage.Querier // The engine asks for no label names or values.
	reader          *Reader
	bytes           int
	err             error // Kept here because the engine would wrap it in a message of its own.
}

func (q *querier) Select(
	ctx context.Context, _ bool, hints *storage.SelectHints, matchers ...*labels.Matcher,
) storage.SeriesSet {
	var series []*rawSeries
	if q.err == nil {
		series, q.err = q.fetch(ctx, hints, matchers)
	}
	if q.err != nil {
		return storage.ErrSeriesSet(q.err)
	}
	return promstore.SeriesSet(series)
}

var matchTypes = map[labels.MatchType]prompb.LabelMatcher_Type{
	labels.MatchEqual:     prompb.LabelMatcher_EQ,
	labels.MatchNotEqual:  prompb.LabelMatcher_NEQ,
	labels.MatchRegexp:    prompb.LabelMatcher_RE,
	labels.MatchNotRegexp: prompb.LabelMatcher_NRE,
}

func (q *querier) fetch(
	ctx context.Context, hints *storage.SelectHints, matchers []*labels.Matcher,
) ([]*rawSeries, error) {
	query := &prompb.Query{StartTimestampMs: hints.Start, EndTimestampMs: hints.End}
	for _, m := range matchers {
		query.Matchers = append(query.Matchers,
			&prompb.LabelMatcher{Type: matchTypes[m.Type], Name: m.Name, Value: m.Value})
	}
	request, err := (&prompb.ReadRequest{
		Queries: []*prompb.Query{query},
		AcceptedResponseTypes: []prompb.ReadRequest_ResponseType{
			prompb.ReadRequest_STREAMED_XOR_CHUNKS, prompb.ReadRequest_SAMPLES,
		},
	}).Marshal()
	if err != nil {
		return nil, err
	}
	reply := decoder{bytesLeft: maxBytes - q.bytes}
	if err := q.reader.post(ctx, snappy.Encode(nil, request), reply.decode); err != nil {
		return nil, err
	}
	q.bytes = maxBytes - reply.bytesLeft
	for _, series := range reply.series {
		series.labels = labels.NewBuilder(series.labels).Del(q.reader.dropLabels...).Labels()
	}
	return reply.series, nil
}
