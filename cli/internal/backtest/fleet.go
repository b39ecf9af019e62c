package backtest

import (
	"math"
	"slices"
	"time"

	"forecast_exporter/internal/timeseries"
	"forecast_exporter/rules"
)

// stabilizationWindow is how long Kubernetes's autoscaler waits by default before it scales down.
const stabilizationWindow = 5 * time.Minute

// fleet simulates serving a demand with the replicas that a method requests at each step. New replicas are
// paid for at once and serve after the start-up delay. Removed ones are gone at once.
type fleet struct {
	rules.Capacity
	step time.Duration
	// demand is in replicas, and NaN where it is not known. It is the load of the step that ends at its time.
	demand []float64
}

// lag is the number of steps from asking for a replica to the first demand that it serves in full.
func (f fleet) lag() int { return int(f.LookAhead(f.step) / f.step) }

// serving is the count that stood ready throughout the step that ends at i.
func (f fleet) serving(requested []float64, i int) float64 {
	return slices.Min(requested[i-f.lag() : i])
}

// simulate scores the requested counts. It skips the first steps, which depend on requests from before the period.
func (f fleet) simulate(requested []float64) planScore {
	score, hours := planScore{series: 1, cost: math.NaN()}, f.step.Hours()
	for i := f.lag(); i < len(requested); i++ {
		score.replicaHours += requested[i-1] * hours
		score.changes += math.Abs(requested[i] - requested[i-1])
		if !timeseries.Finite(f.demand[i]) {
			continue
		}
		score.hours += hours
		if missing := f.demand[i] - f.serving(requested, i); missing > roundingSlack {
			score.hoursShort += hours
			score.shortfallHours += missing * hours
		}
	}
	if c := f.Costs; c != nil {
		score.cost = c.ReplicaHour*score.replicaHours + c.ShortfallHour*score.shortfallHours + c.Change*score.changes
	}
	return score
}

// roundingSlack keeps a demand that is a whole number but for rounding from needing one more replica.
const roundingSlack = 1e-9

// replicasFor is the smallest count that covers a demand, within the plan's minimum and maximum.
func (f fleet) replicasFor(demand float64) float64 {
	count := max(math.Ceil(demand-roundingSlack), float64(f.MinReplicas))
	if f.MaxReplicas > 0 {
		return min(count, float64(f.MaxReplicas))
	}
	return count
}

// peak is the highest demand from index from up to and including to, or NaN if none is known.
func (f fleet) peak(from, to int) float64 {
	peak := math.NaN()
	for _, demand := range f.demand[max(from, 0) : to+1] {
		if timeseries.Finite(demand) && !(demand <= peak) {
			peak = demand
		}
	}
	return peak
}

// fixed requests the same count at every step: enough for the peak, known with hindsight.
func (f fleet) fixed() []float64 {
	return slices.Repeat([]float64{f.replicasFor(f.peak(0, len(f.demand)-1))}, len(f.demand))
}

// reactive acts as an autoscaler without a forecast. It requests a multiple of the recent
// peak demand, and holds its count while the demand is not known.
func (f fleet) reactive(multiple float64) []float64 {
	requested, count := make([]float64, len(f.demand)), f.replicasFor(0)
	for i := range requested {
		if recent := f.peak(i-int(stabilizationWindow/f.step), i); timeseries.Finite(recent) {
			count = f.replicasFor(recent * multiple)
		}
		requested[i] = count
	}
	return requested
}

// The multiples of demand that the reactive autoscaler may be given.
const minMultiple, maxMultiple = 0.01, 1000

// matchingMultiple finds by bisection the smallest multiple at which the reactive autoscaler uses that many
// replica-hours. As counts are whole it may use a little more, which is in its favour.
func (f fleet) matchingMultiple(replicaHours float64) float64 {
	low, high := minMultiple, float64(maxMultiple)
	for high > low*1.0001 {
		if middle := math.Sqrt(low * high); f.simulate(f.reactive(middle)).replicaHours < replicaHours {
			low = middle
		} else {
			high = middle
		}
	}
	return high
}

// cheapestMultiple finds the multiple at which the reactive autoscaler costs least, with hindsight and in steps of 1%.
func (f fleet) cheapestMultiple() float64 {
	best, lowest := 1.0, math.Inf(1)
	for multiple := minMultiple; multiple < maxMultiple; multiple *= 1.01 {
		score := f.simulate(f.reactive(multiple))
		if score.cost < lowest {
			best, lowest = multiple, score.cost
		}
		// Replica-hours only grow with the multiple, so no later one can be cheaper.
		if f.Costs.ReplicaHour*score.replicaHours >= lowest {
			break
		}
	}
	return best
}
