// Package parallel spreads a command's work over all cores, keeps its results in order, and shows its progress.
package parallel

import (
	"context"
	"iter"
	"runtime"
	"sync"
)

// pendingPerCore is how many results per core may wait for an earlier, slower one.
const pendingPerCore = 8

// Map yields work's result for each item, in the order of the items. It stops
// early when ctx ends, and leaves no goroutine behind.
func Map[In, Out any](ctx context.Context, items iter.Seq[In], work func(In) Out) iter.Seq[Out] {
	return func(yield func(Out) bool) {
		var running sync.WaitGroup
		defer running.Wait()
		ctx, cancel := context.WithCancel(ctx)
		defer cancel()

		cores := runtime.GOMAXPROCS(0)
		jobs, results := make(chan func()), make(chan chan Out, cores*pendingPerCore)
		for range cores {
			running.Go(func() {
				for job := range jobs {
					job()
				}
			})
		}
		running.Go(func() {
			defer close(jobs)
			defer close(results)
			for item := range items {
				if ctx.Err() != nil {
					return
				}
				result := make(chan Out, 1)
				select {
				case results <- result:
					jobs <- func() { result <- work(item) }
				case <-ctx.Done():
					return
				}
			}
		})
		for result := range results {
			if !yield(<-result) {
				return
			}
		}
	}
}
