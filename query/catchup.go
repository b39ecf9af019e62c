package query

import (
	"context"
	"errors"
	"slices"
	"time"

	"forecast_exporter/query/internal/window"
)

// Servers refuse a range with every kind of status and wording, so the cause of a failure is found by asking for less:
//
//   - If a shorter range works, the request was too large, and later ones stay shorter.
//   - If a single point fails while the newest works, the fault lies with that time: a store is down, or a
//     rollout doubled one side of a join. The run of such points becomes a gap, and is tried again later.
//   - If the newest point fails, the fault lies with the source or the query, and the update fails.

const (
	// maxFailuresPerHour is how many reads of older points may fail in an hour before a follower stops searching for
	// readable ones.
	maxFailuresPerHour = 400
	// maxTimeouts limits the time that one update spends on failed reads, as a multiple of the source's timeout.
	maxTimeouts = 2
)

// catchUp is the state of one [Follower.Update] while it reads.
type catchUp struct {
	*Follower
	result *Result
	now    time.Time

	hasFailed      bool
	timeInFailures time.Duration
}

// run reads all that is unread, and then retries the gaps that are due.
func (c *catchUp) run(ctx context.Context) error {
	c.failures = slices.DeleteFunc(c.failures, func(at time.Time) bool { return c.now.Sub(at).Abs() >= time.Hour })
	// After a failed update, make sure that the query works before asking for more.
	if c.failing {
		if err := c.readNewest(ctx); err != nil {
			return err
		}
	}
	if err := c.readUnread(ctx); err != nil {
		return err
	}
	for g := c.gaps.due(c.now); g != nil && !c.outOfBudget(); g = c.gaps.due(c.now) {
		if err := c.retry(ctx, g); err != nil {
			return err
		}
	}
	return nil
}

// readUnread reads what the store lacks, from the newest point back.
func (c *catchUp) readUnread(ctx context.Context) error {
	for {
		span, ok := c.store.Next(c.size.points())
		if !ok {
			return nil
		}
		if err := c.try(ctx, span); err == nil {
			c.size.grow()
		} else if err := c.askForLess(ctx, span, err); err != nil {
			return err
		}
	}
}

// askForLess decides how to go on after span has failed. An error ends the update.
func (c *catchUp) askForLess(ctx context.Context, span window.Span, cause error) error {
	newest := c.store.Grid().To
	switch {
	case isFatal(ctx, cause), span.From == newest:
		return cause
	case span.To == newest:
		return c.readNewest(ctx)
	case reasonOf(cause) == reasonRateLimited && span.Len() <= smallRequestPoints:
		// A long range can fill a frontend's queue by itself, but a short one cannot.
		c.size.resetLimit()
		c.skipUnread(newest, cause)
		return nil
	}
	c.size.shrink(span.Len())
	if span.Len() == 1 {
		c.size.resetLimit()
		if err := c.skipFailingRun(ctx, cause); err != nil {
			return err
		}
	}
	if c.outOfBudget() {
		c.skipUnread(newest, cause)
	}
	return nil
}

// isFatal reports whether err would recur with any other range, so that asking for less is pointless.
func isFatal(ctx context.Context, err error) bool {
	return err != nil && (ctx.Err() != nil || reasonOf(err) == reasonUnauthorized || errors.Is(err, window.ErrTooLarge))
}

// outOfBudget reports whether so many reads have failed, or have taken so long, that the rest must wait.
func (c *catchUp) outOfBudget() bool {
	return len(c.failures) >= maxFailuresPerHour || c.timeInFailures >= maxTimeouts*c.source.client.timeout
}

// readNewest shows whether the query works at all. That point is never left as a gap, since all series would seem to
// have ended.
func (c *catchUp) readNewest(ctx context.Context) error {
	return c.try(ctx, window.Point(c.store.Grid().To))
}

// skipFailingRun is called when the newest unread point has failed on its own. It finds how far back the failures go,
// and makes a gap of them. It is an exponential search followed by bisection, and so assumes that all points between
// two failing ones fail too.
func (c *catchUp) skipFailingRun(ctx context.Context, cause error) error {
	if err := c.readNewest(ctx); err != nil {
		return err
	}
	unread, _ := c.store.Next(MaxPoints)
	failing, working := unread.To, unread.From-1
	for stride := int64(1); failing-working > 1 && !c.outOfBudget(); stride *= 2 {
		point := max(failing-stride, unread.From)
		if working >= unread.From {
			point = (working + failing) / 2
		}
		switch err := c.try(ctx, window.Point(point)); {
		case isFatal(ctx, err):
			return err
		case err != nil:
			failing = point
		default:
			working = point
		}
	}
	c.skipAsGap(window.Span{From: failing, To: unread.To}, cause)
	return nil
}

// retry asks for one point of a gap, and reads the rest if that works.
func (c *catchUp) retry(ctx context.Context, g *gap) error {
	err := c.try(ctx, window.Point(g.probe(c.store.Grid())))
	if err == nil {
		c.gaps.removeIf(func(other *gap) bool { return other == g })
		c.store.Unskip(g.Span)
		return c.readUnread(ctx)
	}
	if isFatal(ctx, err) {
		return err
	}
	if reasonOf(err) != reasonOf(g.cause) {
		g.cause = err
	}
	g.retries++
	g.backOff(c.now)
	return nil
}

// skipAsGap records span as a gap, which is not read until its retry is due.
func (c *catchUp) skipAsGap(span window.Span, cause error) {
	c.store.Skip(span)
	c.gaps.add(span, cause, c.now)
}

// skipUnread makes gaps of all that is unread, up to and including the point upTo.
func (c *catchUp) skipUnread(upTo int64, cause error) {
	for _, span := range c.store.Unread(upTo) {
		c.skipAsGap(span, cause)
	}
}

// try reads a span, or the part of it that the source retains, and keeps account of failures.
func (c *catchUp) try(ctx context.Context, span window.Span) error {
	started, waited := c.source.client.now(), c.waited
	// Retry at once only on a first failure. After others, the trouble is unlikely to pass within a second.
	q := spanQuery{Span: span, retryIfBusy: !c.failing && !c.hasFailed}
	err := c.readNarrowed(ctx, q, c.result)
	// Mimir and Cortex move a start that is before their look-back limit up to that limit, and so answer on another
	// grid. Ask again from the first of our points after it.
	if moved, ok := errors.AsType[*window.OffGridError](err); ok && span.From < moved.NextPoint &&
		moved.NextPoint <= span.To {
		q.From = moved.NextPoint
		if err = c.readNarrowed(ctx, q, c.result); err == nil {
			c.skipUnread(q.From-1, errRetention)
		}
	}
	if err != nil {
		c.hasFailed = true
		c.timeInFailures += c.source.client.now().Sub(started) - (c.waited - waited)
		// Failures at the newest point do not count, or an outage would use up the budget for catching up after it.
		if span.To < c.store.Grid().To {
			c.failures = append(c.failures, c.now)
		}
	}
	return err
}
