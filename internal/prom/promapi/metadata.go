package promapi

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/prometheus/common/model"
	"github.com/prometheus/prometheus/model/labels"
	"github.com/prometheus/prometheus/model/metadata"
	"github.com/prometheus/prometheus/promql/parser"
	"github.com/prometheus/prometheus/storage"
)

func (a *api) series(ctx context.Context, p *params) (reply, error) {
	if len(p.Form["match[]"]) == 0 {
		p.check("match[]", errors.New("is required"))
	}
	return search(a, p, labels.Compare, func(q storage.Querier, matchers []*labels.Matcher) ([]labels.Labels, error) {
		var found []labels.Labels
		set := q.Select(ctx, false, nil, matchers...)
		for set.Next() {
			found = append(found, set.At().Labels())
		}
		return found, set.Err()
	})
}

func (a *api) labelNames(ctx context.Context, p *params) (reply, error) {
	return search(a, p, strings.Compare, func(q storage.Querier, matchers []*labels.Matcher) ([]string, error) {
		names, _, err := q.LabelNames(ctx, nil, matchers...)
		return names, err
	})
}

func (a *api) labelValues(ctx context.Context, p *params) (reply, error) {
	name := model.UnescapeName(p.PathValue("name"), model.ValueEncodingEscaping)
	if !model.UTF8Validation.IsValidLabelName(name) {
		p.check("name", fmt.Errorf("%q is not a label name", name))
	}
	return search(a, p, strings.Compare, func(q storage.Querier, matchers []*labels.Matcher) ([]string, error) {
		values, _, err := q.LabelValues(ctx, name, nil, matchers...)
		return values, err
	})
}

// search answers with the sorted union of what find gives for each of the request's selectors.
func search[T any](
	a *api, p *params, compare func(T, T) int, find func(storage.Querier, []*labels.Matcher) ([]T, error),
) (reply, error) {
	limit, start, end := p.limit(), p.bound("start", math.MinInt64), p.bound("end", math.MaxInt64)
	selectors, err := parseSelectors(a.parser, p.Form["match[]"])
	if p.check("match[]", err); p.err != nil {
		return reply{}, p.err
	}
	querier, err := a.storage.Querier(start, end)
	if err != nil {
		return reply{}, err
	}
	defer querier.Close()
	union := []T{}
	for _, matchers := range selectors {
		found, err := find(querier, matchers)
		if err != nil {
			return reply{}, err
		}
		union = append(union, found...)
		slices.SortFunc(union, compare)
		union = slices.CompactFunc(union, func(x, y T) bool { return compare(x, y) == 0 })
	}
	var r reply
	r.data = encoded(truncate(&r, union, limit))
	return r, nil
}

// parseSelectors takes no selector to mean all series.
func parseSelectors(promQL parser.Parser, texts []string) ([][]*labels.Matcher, error) {
	if len(texts) == 0 {
		return [][]*labels.Matcher{nil}, nil
	}
	selectors, err := promQL.ParseMetricSelectors(texts)
	for _, matchers := range selectors {
		if !slices.ContainsFunc(matchers, func(m *labels.Matcher) bool { return m != nil && !m.Matches("") }) {
			return nil, errors.New("must contain at least one non-empty matcher")
		}
	}
	return selectors, err
}

func (a *api) metadata(_ context.Context, p *params) (reply, error) {
	limit, wanted := p.integer("limit", -1), p.Form.Get("metric")
	help, found := a.Help(), map[string][]metadata.Metadata{}
	for _, name := range slices.Sorted(maps.Keys(help)) {
		if len(found) != limit && (wanted == "" || wanted == name) {
			found[name] = []metadata.Metadata{{Type: model.MetricTypeGauge, Help: help[name]}}
		}
	}
	return reply{data: encoded(found)}, p.err
}

// constant is an endpoint that always answers with data.
func constant[T any](data T) endpoint {
	return func(context.Context, *params) (reply, error) { return reply{data: encoded(data)}, nil }
}
