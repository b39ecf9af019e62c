package auto

import (
	"math"

	"forecast_exporter/forecasters/internal/replay"
	"forecast_exporter/forecasters/internal/scratch"
)

const (
	maxTargets = 400
	oddness    = 0.5
	tilt       = 0.5
)

// target is a step at which the experts are tried.
type target struct {
	index  int
	weight float64
}

// sampleTargets picks steps from index from on. It favours recent and unusual ones, so that
// a short daily spike is not missed, and weighs each by how many steps it stands for.
func sampleTargets(space *scratch.Space, h history, from int) []target {
	defer space.Rewind(space.Mark())
	x, n := h.filled, len(h.filled)
	mean, spread := 0.0, 1e-300
	for _, v := range x {
		mean += v / float64(n)
	}
	for _, v := range x {
		spread += math.Abs(v-mean) / float64(n)
	}
	appeal, total := space.Zeros(n), 0.0
	favour, decay := 1.0, math.Pow(replay.Recency(1, n), tilt)
	for i := n - 1; i >= from; i-- {
		if !math.IsNaN(h.observed[i]) {
			appeal[i] = favour * (1 + oddness*min(max(math.Abs(x[i]-mean)/spread-2, 0), 20))
			total += appeal[i]
		}
		favour *= decay
	}
	targets := make([]target, 0, maxTargets+1)
	due, next := 0.0, 0.5
	for i := from; i < n; i++ {
		chance := min(appeal[i]*float64(maxTargets)/total, 1)
		if n-from <= maxTargets && chance > 0 {
			chance = 1
		}
		if due += chance; due >= next && chance > 0 {
			targets = append(targets, target{index: i, weight: replay.Recency(n-1-i, n) / chance})
			// Uneven spacing keeps the targets from falling in step with a cycle.
			_, jitter := math.Modf(float64(len(targets)) * math.Phi)
			next = float64(len(targets)) + jitter
		}
	}
	return targets
}
