package engine

import (
	"context"
	"slices"
	"sync"
	"time"
)

// workKind is a queue of [Cores].
type workKind int

const (
	renewals workKind = iota
	fits
)

// Cores shares the processors among engines. A fit can take a thousand times as long as a renewal and cannot be paused,
// so each kind of work has its own workers, and no renewal waits for a fit to end. While renewals run, fits get only
// one worker. Within a kind, each engine gets an equal share of time, however long its tasks are.
type Cores struct {
	count int

	mutex   sync.Mutex
	queues  [2][]*workload
	running [2]int
	// idle is closed when no work is left. It is nil while there is none.
	idle chan struct{}
}

// NewCores shares that many processors.
func NewCores(count int) *Cores { return &Cores{count: count} }

// workload is the tasks of one kind in one step of one engine.
type workload struct {
	ctx  context.Context
	task func(i int)
	done chan struct{}

	size, next, running int
	// used is its share of time so far.
	used time.Duration
	// waited is the time during which none of its tasks ran.
	waited    time.Duration
	idleSince time.Time
}

// run calls task for each index below size, unless ctx ends, and returns how long it had to wait.
func (c *Cores) run(ctx context.Context, kind workKind, size int, task func(i int)) (waited time.Duration) {
	if c == nil || size == 0 {
		for i := 0; i < size && ctx.Err() == nil; i++ {
			task(i)
		}
		return 0
	}
	w := &workload{ctx: ctx, task: task, size: size, done: make(chan struct{}), idleSince: time.Now()}
	c.change(func() {
		// A new workload starts with as much used time as the least served one. From zero, a stream of new ones would
		// starve an old one.
		if first := c.leastServed(kind); first != nil {
			w.used = first.used
		}
		c.queues[kind] = append(c.queues[kind], w)
	})
	stop := context.AfterFunc(ctx, func() { c.change(func() {}) })
	defer stop()
	<-w.done
	return w.waited
}

// change makes an edit under the lock, and then starts the workers that there is room for.
func (c *Cores) change(edit func()) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	edit()
	for _, kind := range []workKind{renewals, fits} {
		c.retire(kind)
		for t, ok := c.claim(kind); ok; t, ok = c.claim(kind) {
			go c.work(kind, t)
		}
	}
	switch busy := len(c.queues[renewals])+len(c.queues[fits]) > 0; {
	case busy && c.idle == nil:
		c.idle = make(chan struct{})
	case !busy && c.idle != nil:
		close(c.idle)
		c.idle = nil
	}
}

// AwaitIdle returns once no engine has work, or ctx has ended. It lets work that can wait stay out of their way.
func (c *Cores) AwaitIdle(ctx context.Context) {
	c.mutex.Lock()
	idle := c.idle
	c.mutex.Unlock()
	if idle != nil {
		select {
		case <-idle:
		case <-ctx.Done():
		}
	}
}

func (c *Cores) limit(kind workKind) int {
	if kind == fits && c.running[renewals] > 0 {
		return 1
	}
	return c.count
}

func (w *workload) hasTasksLeft() bool { return w.next < w.size && w.ctx.Err() == nil }

// retire releases the callers whose workloads are over.
func (c *Cores) retire(kind workKind) {
	c.queues[kind] = slices.DeleteFunc(c.queues[kind], func(w *workload) bool {
		over := w.running == 0 && !w.hasTasksLeft()
		if over {
			close(w.done)
		}
		return over
	})
}

// leastServed is the workload whose turn it is, or nil.
func (c *Cores) leastServed(kind workKind) (first *workload) {
	for _, w := range c.queues[kind] {
		if w.hasTasksLeft() &&
			(first == nil || w.used < first.used || w.used == first.used && w.running < first.running) {
			first = w
		}
	}
	return first
}

// turn is one task of a workload.
type turn struct {
	*workload
	index   int
	started time.Time
}

// claim takes the next task of that kind, if there is one and a processor for it.
func (c *Cores) claim(kind workKind) (turn, bool) {
	w := c.leastServed(kind)
	if w == nil || c.running[kind] >= c.limit(kind) {
		return turn{}, false
	}
	t := turn{workload: w, index: w.next, started: time.Now()}
	if w.running == 0 {
		w.waited += t.started.Sub(w.idleSince)
	}
	w.next, w.running, c.running[kind] = w.next+1, w.running+1, c.running[kind]+1
	return t, true
}

// work goes on from t to further tasks, since a new goroutine would have to grow its stack for each.
func (c *Cores) work(kind workKind, t turn) {
	for more := true; more; {
		t.task(t.index)
		c.change(func() {
			t.idleSince = time.Now()
			t.used += t.idleSince.Sub(t.started)
			t.running, c.running[kind] = t.running-1, c.running[kind]-1
			t, more = c.claim(kind)
		})
	}
}
