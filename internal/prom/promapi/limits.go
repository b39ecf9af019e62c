package promapi

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/prometheus/prometheus/promql/parser"
)

const (
	// maxIntervals is Prometheus's limit on the steps of a range query, which clients know and keep to.
	maxIntervals = 11_000
	// maxTokens is far more than any query written by hand has. A string is one token, however long.
	maxTokens = 2000
)

// Limits bound the cost of requests. One left at zero has its default.
type Limits struct {
	// Timeout covers a request's wait and its work. The client has as long again to take the reply.
	Timeout time.Duration
	// Samples is how many a query may hold at once, or a remote read return.
	Samples int
	// Running requests are worked on together, and Waiting more may queue for their turn.
	Running, Waiting int
	// BodyBytes bounds a request's body as sent, and DecodedBytes once it is decompressed.
	BodyBytes, DecodedBytes int
}

func (l Limits) withDefaults() Limits {
	return Limits{
		Timeout: cmp.Or(l.Timeout, 30*time.Second),
		// A day at 5 minutes for each of 10,000 series is 2.9 million.
		Samples: cmp.Or(l.Samples, 5_000_000),
		Running: cmp.Or(l.Running, 4),
		// A dashboard sends the queries of all its panels at once.
		Waiting:      cmp.Or(l.Waiting, 128),
		BodyBytes:    cmp.Or(l.BodyBytes, 1<<20),
		DecodedBytes: cmp.Or(l.DecodedBytes, 4<<20),
	}
}

// checkLength refuses a query whose parsing, which no timeout can stop, could take minutes.
func checkLength(expr string) error {
	lexer := parser.Lex(expr)
	for range maxTokens + 1 {
		var item parser.Item
		if lexer.NextItem(&item); item.Typ == parser.EOF || item.Typ == parser.ERROR {
			return nil
		}
	}
	return fmt.Errorf("has more than %d names, values and operators", maxTokens)
}

// gate lets a few requests run and some more wait, and turns the rest away at once.
type gate struct {
	admitted, running chan struct{}
}

func newGate(l Limits) gate {
	return gate{admitted: make(chan struct{}, l.Running+l.Waiting), running: make(chan struct{}, l.Running)}
}

// enter waits for a turn. Unless it returns an error, the caller must call leave.
func (g gate) enter(ctx context.Context) error {
	select {
	case g.admitted <- struct{}{}:
	default:
		return apiError{unavailable, fmt.Errorf("too many queries: %d are running or waiting", cap(g.admitted))}
	}
	select {
	case g.running <- struct{}{}:
		return nil
	case <-ctx.Done():
		<-g.admitted
		return fmt.Errorf("waiting for other queries to finish: %w", ctx.Err())
	}
}

func (g gate) leave() {
	<-g.running
	<-g.admitted
}
