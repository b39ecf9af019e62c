package query

import (
	"context"
	"maps"
	"net/url"
	"sync/atomic"
	"time"

	"forecast_exporter/internal/prom/rangereply"
)

// defaultParams are the URL parameters that we add without being asked. They can be dropped, because Google's service
// refuses any parameter that it does not know.
type defaultParams struct {
	current atomic.Pointer[url.Values]
	// lock guards checked. Unlike a mutex, it can be waited for with a context.
	lock    chan struct{}
	checked bool
}

// newDefaultParams leaves out those that the user sets, or removes by giving them no value.
func newDefaultParams(inURL url.Values, configured Params) *defaultParams {
	// Thanos and VictoriaMetrics otherwise answer with what they have when a store is down.
	values := url.Values{"partial_response": {"false"}, "deny_partial_response": {"true"}}
	maps.DeleteFunc(values, func(name string, _ []string) bool {
		_, isConfigured := configured[name]
		return isConfigured || inURL.Has(name)
	})
	p := &defaultParams{lock: make(chan struct{}, 1)}
	p.current.Store(&values)
	return p
}

// dropRefusedParams finds out, once, which of the default parameters the server refuses. It tries them on a query that
// reads no storage. A real query would not do: these parameters are meant to make it fail while a store is down.
func (s *Source) dropRefusedParams(ctx context.Context) {
	p := s.params
	if acquire(ctx, p.lock) != nil {
		return
	}
	defer func() { <-p.lock }()
	try := func(params url.Values) error {
		now := s.client.now().Truncate(time.Minute)
		_, err := s.queryRange(ctx, rangeQuery{expr: "vector(1)", start: now, end: now, step: time.Minute}, params,
			func(rangereply.Series) error { return nil })
		return err
	}
	if p.checked || try(nil) != nil {
		return
	}
	accepted := url.Values{}
	for name, value := range *p.current.Load() {
		if err := try(url.Values{name: value}); err == nil {
			accepted[name] = value
		} else if reasonOf(err) != reasonBadQuery {
			return
		}
	}
	p.current.Store(&accepted)
	p.checked = true
}
