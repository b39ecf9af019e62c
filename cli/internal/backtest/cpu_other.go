//go:build !linux && !darwin

package backtest

import "time"

var processStart = time.Now()

// threadCPUTime falls back on elapsed time, as these systems have no fine CPU clock for a thread.
func threadCPUTime() time.Duration { return time.Since(processStart) }
