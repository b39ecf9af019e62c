package query

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/prometheus/prometheus/model/labels"

	"forecast_exporter/internal/prom/rangereply"
	"forecast_exporter/query/internal/remoteread"
)

// Source is a server that holds history. It is safe for concurrent use.
type Source struct {
	config Config
	client *client
	lanes  lanes
	params *defaultParams
	remote *remoteread.Reader // nil with the range API
}

// NewSource prepares a source without calling it.
func NewSource(c Config) (*Source, error) {
	if err := c.Validate(); err != nil {
		return nil, err
	}
	client, err := newClient(c)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", strings.TrimSpace("source "+c.Name), err)
	}
	s := &Source{config: c, client: client, lanes: newLanes(), params: newDefaultParams(client.base.Query(), c.Params)}
	if c.Protocol == protocolRemoteRead {
		s.remote = remoteread.New(s.postRead, promQL, c.DropLabels)
	}
	return s, nil
}

// Close releases idle connections.
func (s *Source) Close() { s.client.closeIdle() }

// rangeQuery is a query over a stretch of time that fits in one request.
type rangeQuery struct {
	expr        string
	start, end  time.Time
	step        time.Duration
	retryIfBusy bool
}

// readStats are what a range query gives besides its series.
type readStats struct {
	warnings []string
	load     int // The size of the reply, in samples.
}

// read calls visit for each series of the result. Its errors are of type [Error].
func (s *Source) read(
	ctx context.Context, q rangeQuery, visit func(rangereply.Series) error,
) (result readStats, err error) {
	if !q.retryIfBusy {
		return s.readOnce(ctx, q, visit)
	}
	err = s.client.retryIfBusy(ctx, func() (err error) {
		result, err = s.readOnce(ctx, q, visit)
		return err
	})
	return result, err
}

func (s *Source) readOnce(ctx context.Context, q rangeQuery, visit func(rangereply.Series) error) (readStats, error) {
	if s.remote == nil {
		return s.readRange(ctx, q, visit)
	}
	stats, err := s.remote.Range(ctx, q.expr, q.start, q.end, q.step, visit)
	if err != nil {
		return readStats{}, classify(ctx, err, reasonBadReply)
	}
	return readStats{warnings: stats.Warnings, load: stats.Load}, nil
}

// readRange reads over the range API. If the server refuses even a single point, the cause may be the parameters that
// we add by default, so it tries again without any that the server does not accept.
func (s *Source) readRange(ctx context.Context, q rangeQuery, visit func(rangereply.Series) error) (readStats, error) {
	sent := *s.params.current.Load()
	result, err := s.queryRange(ctx, q, sent, visit)
	if reasonOf(err) == reasonBadQuery && q.start.Equal(q.end) && len(sent) > 0 {
		s.dropRefusedParams(ctx)
		if accepted := *s.params.current.Load(); len(accepted) < len(sent) {
			return s.queryRange(ctx, q, accepted, visit)
		}
	}
	return result, err
}

func (s *Source) queryRange(
	ctx context.Context, q rangeQuery, params url.Values, visit func(rangereply.Series) error,
) (readStats, error) {
	seconds := func(millis int64) []string { return []string{strconv.FormatFloat(float64(millis)/1000, 'f', -1, 64)} }
	form := url.Values{
		"query": {q.expr}, "start": seconds(q.start.UnixMilli()), "end": seconds(q.end.UnixMilli()),
		"step": seconds(q.step.Milliseconds()),
	}
	maps.Copy(form, params)
	header := http.Header{"Accept": {"application/json"}}
	if s.config.EnableCompression {
		header.Set("Accept-Encoding", "gzip")
	}

	var result readStats
	err := s.client.submit(ctx, "api/v1/query_range", header, form, func(reply reply) error {
		remarks, err := rangereply.Decode(reply.body, maxReplyPoints, func(series rangereply.Series) error {
			result.load += len(series.Points)
			if len(s.config.DropLabels) > 0 {
				series.Labels = labels.NewBuilder(series.Labels).Del(s.config.DropLabels...).Labels()
			}
			return visit(series)
		})
		if refusal, ok := errors.AsType[*rangereply.ServerError](err); ok {
			return refusalError(http.StatusOK, refusal.Type, reply.secrets.quote(refusal.Message))
		}
		for _, warning := range remarks.Warnings {
			result.warnings = append(result.warnings, reply.secrets.quote(warning))
		}
		if remarks.Partial {
			result.warnings = append(result.warnings,
				"the reply is partial: some of the source's storage did not answer")
		}
		return err
	})
	return result, err
}

func (s *Source) postRead(ctx context.Context, body []byte, read func(contentType string, body io.Reader) error) error {
	header := http.Header{
		"Content-Type":                     {"application/x-protobuf"},
		"Content-Encoding":                 {"snappy"},
		"X-Prometheus-Remote-Read-Version": {"0.1.0"},
	}
	return s.client.do(ctx, request{method: http.MethodPost, path: "api/v1/read", header: header, body: body},
		func(reply reply) error {
			return read(reply.contentType, reply.body)
		})
}
