package query

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/prometheus/common/config"
	"github.com/prometheus/common/model"
	"github.com/prometheus/prometheus/model/labels"
)

// Source is a server that holds history. It is safe for concurrent use.
type Source struct {
	config Config
	client *http.Client
}

// NewSource prepares a source without calling it.
func NewSource(c Config) (*Source, error) {
	if err := c.Validate(); err != nil {
		return nil, err
	}
	client, err := config.NewClientFromConfig(c.HTTP, "forecast_exporter")
	if err != nil {
		return nil, err
	}
	return &Source{config: c, client: client}, nil
}

// Close releases idle connections.
func (s *Source) Close() { s.client.CloseIdleConnections() }

// Follower keeps the windows of one query up to date.
type Follower struct {
	source  *Source
	request Request
}

// Follow returns a follower that has read nothing yet.
func (s *Source) Follow(r Request) *Follower { return &Follower{source: s, request: r} }

// Update brings the windows up to now. It is not for concurrent use.
func (f *Follower) Update(ctx context.Context, now time.Time) (Result, error) {
	step := f.request.Step
	end := time.UnixMilli(now.UnixMilli() / step.Milliseconds() * step.Milliseconds()).UTC()
	form := url.Values{
		"query": {f.source.config.expand(f.request.Expr, step)},
		"start": {end.Add(step - f.request.History).Format(time.RFC3339Nano)},
		"end":   {end.Format(time.RFC3339Nano)},
		"step":  {strconv.FormatFloat(step.Seconds(), 'f', -1, 64)},
	}
	req, err := http.NewRequestWithContext(ctx, http.MethodPost, f.source.config.URL+"/api/v1/query_range", strings.NewReader(form.Encode()))
	if err != nil {
		return Result{}, err
	}
	req.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	resp, err := f.source.client.Do(req)
	if err != nil {
		return Result{}, &Error{Reason: "unreachable", Err: err}
	}
	defer resp.Body.Close()
	var reply struct{ Data struct{ Result model.Matrix } }
	if err := json.NewDecoder(resp.Body).Decode(&reply); err != nil || resp.StatusCode != http.StatusOK {
		return Result{}, &Error{Reason: "bad_reply", Err: fmt.Errorf("unusable reply with status %s", resp.Status)}
	}
	result := Result{End: end}
	for _, series := range reply.Data.Result {
		if len(series.Values) == 0 {
			result.Histograms++
			continue
		}
		builder := labels.NewBuilder(labels.EmptyLabels())
		for name, value := range series.Metric {
			builder.Set(string(name), string(value))
		}
		window := Window{Labels: builder.Labels(), Start: series.Values[0].Timestamp.Time().UTC()}
		for _, point := range series.Values {
			for len(window.Values) < int(point.Timestamp.Time().Sub(window.Start)/step) {
				window.Values = append(window.Values, math.NaN())
			}
			window.Values = append(window.Values, float64(point.Value))
		}
		result.Windows = append(result.Windows, window)
	}
	slices.SortFunc(result.Windows, func(a, b Window) int { return labels.Compare(a.Labels, b.Labels) })
	return result, nil
}
