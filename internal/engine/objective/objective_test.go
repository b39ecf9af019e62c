package objective

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

// The services in these tests are synthetic, with two weeks of samples at 5 minutes.
const perDay, weeks, settled, limit = 288, 14 * 288, 144, 0.3

// queued saturates at a load of 120, and reaches the limit at 100.
func queued(load float64) float64 { return min(0.05/max(1-load/120, 0), 10) }

// service has a daily cycle up to a peak load. event may change each sample.
func service(seed uint64, peak float64, latency func(float64) float64, event func(i int, s *Sample)) []Sample {
	random, samples := rand.New(rand.NewPCG(seed, 1)), make([]Sample, weeks)
	for i := range samples {
		load := peak * (0.6 + 0.37*math.Sin(2*math.Pi*float64(i)/perDay+float64(seed)) + 0.01*random.NormFloat64())
		samples[i] = Sample{load, latency(load)}
		if event != nil {
			event(i, &samples[i])
		}
		samples[i].Metric *= math.Exp(0.1 * random.NormFloat64())
	}
	return samples
}

func eachSeed(t *testing.T, check func(t *testing.T, seed uint64)) {
	for seed := range uint64(7) {
		t.Run("", func(t *testing.T) { check(t, seed) })
	}
}

func TestKnownCurvesAreRecovered(t *testing.T) {
	eachSeed(t, func(t *testing.T, seed uint64) {
		for shape, latency := range map[string]func(float64) float64{
			"queueing": queued, "quadratic": func(load float64) float64 { return 0.02 + 0.28*load*load/1e4 },
		} {
			f := Learn(service(seed, 115, latency, nil), limit, settled)
			require.InEpsilon(t, 100, f.Capacity, 0.06, shape)
			require.Equal(t, shape, f.Curve.String())
			require.True(t, f.Reached)
		}
	})
}

func TestItClaimsLittleMoreThanItHasSeen(t *testing.T) {
	eachSeed(t, func(t *testing.T, seed uint64) {
		f := Learn(service(seed, 40, queued, func(i int, s *Sample) {
			if i == 1000 {
				s.Load *= 300
			}
		}), limit, settled)
		require.InDelta(t, 43, f.Capacity, 2)
		require.False(t, f.Reached)
	})
}

func TestIncidentsAreNoEvidence(t *testing.T) {
	eachSeed(t, func(t *testing.T, seed uint64) {
		for _, incident := range []struct{ from, length int }{{900, 24}, {2000, 2 * perDay}, {weeks - 48, 48}, {
			weeks - 400, 300,
		}, {weeks - 130, 120}, {weeks - perDay, perDay}} {
			for _, throughput := range []float64{1, 0.3} {
				for peak, want := range map[float64]float64{115: 100, 60: 65} {
					f := Learn(service(seed, peak, queued, func(i int, s *Sample) {
						if i >= incident.from && i < incident.from+incident.length {
							s.Load, s.Metric = throughput*s.Load, 5
						}
					}), limit, settled)
					require.InEpsilon(t, want, f.Capacity, 0.1, "%v at %v of the throughput", incident, throughput)
				}
			}
		}
	})
}

func TestAnOverloadDoesNotLowerTheCapacity(t *testing.T) {
	eachSeed(t, func(t *testing.T, seed uint64) {
		f := Learn(service(seed, 170, queued, func(_ int, s *Sample) {
			if s.Load > 118 {
				s.Load = 118 - (s.Load - 118)
			}
		}), limit, settled)
		require.InEpsilon(t, 100, f.Capacity, 0.08)
	})
}

func TestAReleaseIsFollowed(t *testing.T) {
	eachSeed(t, func(t *testing.T, seed uint64) {
		for _, days := range []int{1, 3, 10} {
			for cost, want := range map[float64]float64{1.3: 71, 2: 40, 0.6: 126} {
				f := Learn(service(seed, 115, queued, func(i int, s *Sample) {
					if i >= weeks-days*perDay {
						s.Metric = cost * queued(cost*s.Load)
					}
				}), limit, settled)
				require.InEpsilon(t, want, f.Capacity, 0.1, "%v times the cost, for %d days", cost, days)
			}
		}
	})
}

// An autoscaler holds the load level, so after the release it is too high until the plan asks for more replicas.
func TestAPlanFindsItsCapacityAgain(t *testing.T) {
	random, capacity, cost := rand.New(rand.NewPCG(1, 3)), 60.0, 1.0
	var samples []Sample
	for i := range 8 * perDay {
		if i == 4*perDay {
			require.InEpsilon(t, 100, capacity, 0.08)
			cost = 1.5
		}
		load := capacity * (0.85 + 0.15*random.Float64())
		if samples = append(samples,
			Sample{load, cost * queued(cost*load) * math.Exp(0.1*random.NormFloat64())}); i%12 == 0 {
			if learned := Learn(samples, limit, settled).Capacity; learned > 0 {
				capacity = learned
			}
		}
		if i > 11*perDay/2 {
			require.InEpsilon(t, 60, capacity, 0.15, "step %d", i)
		}
	}
}

func TestAServiceThatNeverKeepsItsObjective(t *testing.T) {
	steady := func(i int, s *Sample) { s.Load = 110 + float64(i%5) }
	require.Less(t, Learn(service(0, 115, func(float64) float64 { return 1 }, steady), limit, settled).Capacity, 100.0,
		"more replicas may help")
	require.True(t,
		math.IsNaN(Learn(service(0, 115, func(float64) float64 { return 1 }, nil), limit, settled).Capacity),
		"they have not")
}

func TestAnyHistoryGivesACapacityAboveZeroOrNone(t *testing.T) {
	for seed := range uint64(400) {
		random := rand.New(rand.NewPCG(seed, 2))
		samples, levels := make([]Sample, random.IntN(200)), 1+random.IntN(20)
		for i := range samples {
			samples[i] = Sample{math.Exp(float64(random.IntN(levels))), float64(random.IntN(levels)-int(seed%3)) / 10}
		}
		capacity := Learn(samples, limit, 0).Capacity
		require.True(t, capacity > 0 && !math.IsInf(capacity, 0) || math.IsNaN(capacity), "seed %d: %v", seed, capacity)
	}
}

func TestALongOverloadDoesNotRaiseTheCapacity(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var usual, overload []Sample
	for range 1000 {
		usual = append(usual, Sample{Load: 8 + 4*random.Float64(), Metric: 0.02 + 0.005*random.Float64()})
	}
	for i := range 100 {
		// It gets slower at the same load, as after a release.
		overload = append(overload, Sample{Load: 145 + 8*random.Float64(), Metric: 1 + 3*float64(i/50)})
	}
	require.Less(t, Learn(slices.Concat(usual, overload), 0.2, 0).Capacity, 14.0)
	require.Less(t, Learn(slices.Concat(overload, usual), 0.2, 0).Capacity, 14.0)
}
