package history

import (
	"errors"
	"slices"
	"time"

	"github.com/prometheus/prometheus/model/labels"
)

const (
	// maxOverlap is how long before a series ends its successor may begin.
	maxOverlap = time.Hour
	// maxCompared bounds the work in a rollout of thousands of pods, where all that matters is their number.
	maxCompared = 128
)

// markReplaced pairs each series that began lately with the most similar one that ended at about that time or before,
// as a new pod is paired with the old one.
func markReplaced(series []Series, step time.Duration) {
	// A series is missed for a day, or for several steps if those are long.
	memory, overlap := max(24*time.Hour, 8*step), max(maxOverlap, step)
	lastSeen := func(s *Series) time.Time { return s.Window.Start.Add(time.Duration(s.Window.Len()-1) * step) }
	var ended []*Series
	for i := range series {
		if s := &series[i]; errors.Is(s.Err, ErrEnded) && s.end.Sub(lastSeen(s)) <= 2*memory {
			ended = append(ended, s)
		}
	}
	for i := 0; i < len(series) && len(ended) > 0; i++ {
		successor := &series[i]
		if successor.Age() > 2*memory {
			continue
		}
		best, most, compared := -1, -1, 0
		for j := 0; j < len(ended) && compared < maxCompared; j++ {
			if s, began := ended[j], successor.Window.Start; began.After(s.Window.Start) &&
				lastSeen(s).Sub(began) <= overlap {
				if shared := sharedText(s.Source, successor.Source); shared > most {
					best, most = j, shared
				}
				compared++
			}
		}
		if best >= 0 {
			ended[best].Replaced = true
			ended = slices.Delete(ended, best, best+1)
		}
	}
}

// sharedText counts the bytes with which the values of the same labels begin alike.
func sharedText(a, b labels.Labels) (shared int) {
	a.Range(func(l labels.Label) {
		other := b.Get(l.Name)
		for i := 0; i < min(len(other), len(l.Value)) && other[i] == l.Value[i]; i++ {
			shared++
		}
	})
	return shared
}
