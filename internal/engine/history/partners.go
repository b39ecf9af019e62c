package history

import (
	"cmp"
	"slices"
	"time"

	"github.com/prometheus/prometheus/model/labels"

	"forecast_exporter/internal/timeseries"
	"forecast_exporter/query"
)

// handover is how long a series may overlap with the one that it replaces, as during a rollout. If two matching series
// go on side by side for longer, the match is ambiguous.
const handover = 30 * time.Minute

func handoverSteps(step time.Duration) int { return max(int(handover/step), timeseries.GraceSteps) }

// freshness ranks the series that match the same labels. The best has missed the fewest steps and, among those, began
// last.
type freshness struct {
	missedSteps int
	// ageSteps is capped at the length of a handover, so that two series that are both older than that tie.
	ageSteps int
}

func freshnessOf(w labelledWindow, end time.Time, step time.Duration) freshness {
	return freshness{w.missedSteps(end, step), min(int(end.Sub(w.Start)/step), handoverSteps(step)-1)}
}

// partners are the series of a query that accompanies a forecast: a threshold, an input or a replica count.
type partners struct {
	index     *Index
	freshness []freshness
}

// newPartners indexes the series of result. It also returns their windows, sorted from the freshest. The positions that
// [partners.find] returns refer to that slice.
func newPartners(result query.Result, step time.Duration, on []string) (*partners, []labelledWindow) {
	windows := windowsOf(result)
	slices.SortStableFunc(windows, func(a, b labelledWindow) int {
		x, y := freshnessOf(a, result.End, step), freshnessOf(b, result.End, step)
		return cmp.Or(x.missedSteps-y.missedSteps, x.ageSteps-y.ageSteps)
	})
	p, sets := &partners{}, make([]labels.Labels, len(windows))
	for i, w := range windows {
		sets[i], p.freshness = w.labels, append(p.freshness, freshnessOf(w, result.End, step))
	}
	p.index = NewIndex(sets, on)
	return p, windows
}

// find returns the position of the series' current partner, followed by those of the partners that it has replaced.
func (p *partners) find(series labels.Labels) ([]int, error) {
	switch found := p.index.All(series); {
	case len(found) == 0:
		return nil, p.index.errNone
	case p.freshness[found[0]].missedSteps >= timeseries.GraceSteps:
		return nil, errPartnerEnded
	case len(found) > 1 && p.freshness[found[0]] == p.freshness[found[1]]:
		return nil, p.index.errSeveral
	default:
		return found, nil
	}
}
