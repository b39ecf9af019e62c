//go:build linux || darwin

package backtest

import (
	"time"

	"golang.org/x/sys/unix"
)

// threadCPUTime is the CPU time of the calling thread, so it does not grow while other work has the processor.
func threadCPUTime() time.Duration {
	var now unix.Timespec
	_ = unix.ClockGettime(unix.CLOCK_THREAD_CPUTIME_ID, &now) // Fails only for a clock that does not exist.
	return time.Duration(now.Nano())
}
