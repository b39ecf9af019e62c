package engine

import (
	"context"
	"fmt"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"

	"forecast_exporter/forecasters"
	"forecast_exporter/query"
)

func taking(d time.Duration) func(int) { return func(int) { time.Sleep(d) } }

func TestRenewalsDoNotWaitForAnotherForecastsFits(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		fleet := func(size int) (all []query.Window) {
			for i := range size {
				all = append(all, steady(1, time.Hour, "id", fmt.Sprint(i)))
			}
			return all
		}
		options := Options{Cores: NewCores(2)}
		quick, slow := newRig(t, "model: naive, horizons: [5m]", options, fleet(1000)...),
			newRig(t, "model: naive", options, fleet(60)...)
		slow.beforeFit(func(context.Context, forecasters.History) error {
			time.Sleep(time.Second)
			return nil
		})
		quick.at(0)
		var fitting sync.WaitGroup
		defer fitting.Wait()
		fitting.Go(func() { slow.at(0) })
		time.Sleep(time.Second / 2)

		started := time.Now()
		result := quick.at(0)
		require.Equal(t, 1000, result.Forecasted)
		require.Zero(t, time.Since(started))
		require.Zero(t, result.CoreWait)

		// Its own fits wait for one of the other's, not for one each.
		result = quick.at(time.Hour)
		require.Equal(t, 2000, result.Fits)
		require.Equal(t, time.Second/2, time.Since(started))
		require.Equal(t, time.Second/2, result.CoreWait)
	})
}

func TestCoresAreSharedByTime(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		cores, started := NewCores(1), time.Now()
		var long sync.WaitGroup
		defer long.Wait()
		long.Go(func() { cores.run(t.Context(), fits, 100, taking(time.Second)) })
		time.Sleep(20 * time.Second)
		waited := cores.run(t.Context(), fits, 1000, taking(10*time.Millisecond))
		require.InDelta(t, 20+2*10, time.Since(started).Seconds(), 2, "it gets half, whatever the other has had before")
		require.InDelta(t, 10, waited.Seconds(), 2)
	})
}

func TestFitsMakeWayForRenewalsButDoNotStarve(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		cores := NewCores(4)
		ctx, cancel := context.WithCancel(t.Context())
		var renewing sync.WaitGroup
		renewing.Go(func() { cores.run(ctx, renewals, 1e9, taking(time.Second)) })
		synctest.Wait()
		started := time.Now()
		cores.run(t.Context(), fits, 8, taking(time.Second))
		require.Equal(t, 8*time.Second, time.Since(started))

		cancel()
		renewing.Wait()
		started = time.Now()
		cores.run(t.Context(), fits, 8, taking(time.Second))
		require.Equal(t, 2*time.Second, time.Since(started))
	})
}

func TestWorkThatCanWaitDoes(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		cores, started := NewCores(2), time.Now()
		cores.AwaitIdle(t.Context())
		go cores.run(t.Context(), fits, 3, taking(time.Second))
		synctest.Wait()
		cores.AwaitIdle(t.Context())
		require.Equal(t, 2*time.Second, time.Since(started))
	})
}
