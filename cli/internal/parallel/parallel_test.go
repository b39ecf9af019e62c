package parallel

import (
	"context"
	"runtime"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func counting(yield func(int) bool) {
	for i := 0; yield(i); {
		i++
	}
}

func TestMapKeepsOrderWhenTheFirstFinishesLast(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(2))
	lastDone := make(chan struct{})
	squares := Map(t.Context(), slices.Values([]int{1, 2, 3}), func(i int) int {
		switch i {
		case 1:
			<-lastDone
		case 3:
			close(lastDone)
		}
		return i * i
	})
	require.Equal(t, []int{1, 4, 9}, slices.Collect(squares))
}

func TestMapStops(t *testing.T) {
	same := func(i int) int { return i }
	for i := range Map(t.Context(), counting, same) {
		if i == 100 {
			break
		}
	}

	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	last := 0
	for last = range Map(ctx, counting, same) {
		cancel()
	}
	require.LessOrEqual(t, last, runtime.GOMAXPROCS(0)*pendingPerCore+1)
}
