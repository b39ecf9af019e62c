package query

import (
	"context"
	"sync"
	"time"
)

const (
	// quickTime is the longest that a quick read takes.
	quickTime = time.Second
	// laneWidth limits the reads in each lane, and maxInFlight all reads of a source. The difference leaves room for
	// reads that entered the quick lane and turned out to be slow.
	laneWidth   = 4
	maxInFlight = 12
)

// lanes limit the reads in flight to one source, and keep slow queries from holding up quick ones.
type lanes struct {
	quick, slow, all chan struct{}
}

func newLanes() lanes {
	return lanes{make(chan struct{}, laneWidth), make(chan struct{}, laneWidth), make(chan struct{}, maxInFlight)}
}

// enter waits for a turn, which the caller must end with leave. A read that is not known to be slow takes the quick
// lane. If it is still running after quickTime, it frees its place in that lane, and counts only against maxInFlight.
func (l lanes) enter(ctx context.Context, slow bool) (leave func(), err error) {
	lane := l.quick
	if slow {
		lane = l.slow
	}
	if err := acquire(ctx, lane); err != nil {
		return nil, err
	}
	leaveLane := sync.OnceFunc(func() { <-lane })
	if err := acquire(ctx, l.all); err != nil {
		leaveLane()
		return nil, err
	}
	overdue := time.AfterFunc(quickTime, leaveLane)
	if slow {
		overdue.Stop()
	}
	return func() {
		overdue.Stop()
		leaveLane()
		<-l.all
	}, nil
}

// acquire takes a slot of a semaphore, unless ctx ends first.
func acquire(ctx context.Context, slots chan<- struct{}) error {
	select {
	case slots <- struct{}{}:
		return nil
	case <-ctx.Done():
		return classify(ctx, ctx.Err(), reasonTimeout)
	}
}
