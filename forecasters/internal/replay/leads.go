package replay

import (
	"math"
	"sync/atomic"

	"forecast_exporter/forecasters/internal/stats"
)

// Leads are the lead times at which forecasts are tested. They ascend from 1.
type Leads []int

// LeadsUpTo returns 1, 2, 4, ... steps, as far as longest.
func LeadsUpTo(longest int) Leads {
	leads := Leads{1}
	for lead := 2; lead <= longest; lead *= 2 {
		leads = append(leads, lead)
	}
	return leads
}

// Near is the lead of the i-th trial in a test. It varies around that of the test, because
// what is learned there must hold for the leads between: at exactly one cycle ahead,
// the last value would pass for a seasonal forecast.
func Near(lead, longest, i int) int {
	least, most := lead-lead/4, lead+(lead-1)/2
	if 2*lead > longest {
		most = longest
	}
	return least + int(Jitter(i)*float64(most-least+1))
}

// Jitter is a sequence that covers the interval from 0 to 1 evenly and never repeats.
func Jitter(i int) float64 {
	const goldenTurn = 0x9e3779b9
	return float64(uint32(i)*goldenTurn) / (1 << 32)
}

// Blend is a place between two tested leads.
type Blend struct {
	// Before and After index the leads. They are equal beyond the last.
	Before, After int
	// Share is that of After.
	Share float64
}

// Of interpolates between values, which holds one for each tested lead.
func (b Blend) Of(values []float64) float64 {
	return values[b.Before] + b.Share*(values[b.After]-values[b.Before])
}

// sharedBlends are those of the results of [LeadsUpTo], by their length. Nearly all series have such leads.
var sharedBlends [32]atomic.Pointer[[]Blend]

// Blends places each lead from 1 to steps among the tested leads. The result must not be changed.
func (l Leads) Blends(steps int) []Blend {
	last := len(l) - 1
	if last < 0 || last >= len(sharedBlends) || l[last] != 1<<last || steps > mostShared {
		return l.blends(steps)
	}
	shared := sharedBlends[last].Load()
	if shared == nil || len(*shared) < steps {
		shared = new(l.blends(steps))
		sharedBlends[last].Store(shared)
	}
	return (*shared)[:steps:steps]
}

// mostShared keeps one very long forecast from holding memory for good.
const mostShared = 10_000

func (l Leads) blends(steps int) []Blend {
	blends := make([]Blend, steps)
	before := 0
	for i := range blends {
		if before+1 < len(l) && l[before+1] <= i+1 {
			before++
		}
		blends[i] = Blend{Before: before, After: before}
		if after := before + 1; after < len(l) {
			blends[i].After, blends[i].Share = after, float64(i+1-l[before])/float64(l[after]-l[before])
		}
	}
	return blends
}

// halfLife is the share of a history over which a trial loses half its weight: nearly 6 days of 14.
const halfLife = 0.4

// Recency is the weight of a trial whose target is age steps before the end of a history of n steps.
func Recency(age, n int) float64 {
	return stats.RoughExp(-math.Ln2 * float64(age) / (halfLife * float64(n)))
}
