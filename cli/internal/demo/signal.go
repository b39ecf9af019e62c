package demo

import (
	"hash/fnv"
	"math"
	"math/rand/v2"
	"time"
)

// signal is a pure function of Unix time in seconds, so a sample has the same value whenever it is read.
type signal func(t float64) float64

func constant(value float64) signal { return func(float64) float64 { return value } }

// noise varies around zero with a standard deviation near one, and is autocorrelated over
// minutes to most of a day. Each name gives an independent signal.
func noise(name string) signal {
	// No period divides a day, so none looks like a season.
	return valueNoise(name, octave{170, 1.3}, octave{1130, 0.9}, octave{7900, 0.8}, octave{61000, 0.6})
}

// octave is one layer of value noise: straight lines between random values that are that many seconds apart.
type octave struct{ seconds, weight float64 }

func valueNoise(name string, octaves ...octave) signal {
	hash := fnv.New64a()
	hash.Write([]byte(name))
	seed := hash.Sum64()
	return func(t float64) float64 {
		sum := 0.0
		for i, octave := range octaves {
			knot, share := math.Modf(t / octave.seconds)
			from, to := random(seed+uint64(i), knot), random(seed+uint64(i), knot+1)
			sum += octave.weight * (from + (to-from)*share)
		}
		return sum
	}
}

// random is uniform between -1 and 1, and depends only on its arguments.
func random(seed uint64, knot float64) float64 {
	return float64(int64(rand.NewPCG(seed, uint64(int64(knot))).Uint64())) / math.MaxInt64
}

// phase is the share of a period that has passed at t, where one period starts at origin.
func phase(t, origin float64, period time.Duration) float64 {
	periods := (t - origin) / period.Seconds()
	return periods - math.Floor(periods)
}

// bump is one at an hour of the day in UTC, and falls to zero at width hours from it.
func bump(t, hour, width float64) float64 {
	x := (phase(t, (hour-12)*3600, day) - 0.5) * 24 / width
	inside := max(1-x*x, 0)
	return inside * inside
}

// visitors is near one on a weekday afternoon, and lower at night and at weekends.
func visitors(t float64) float64 {
	// Unix time began on a Thursday. The weekend starts and ends when nobody is about.
	const saturdayNight = (2*24 + 2) * 3600
	busy := 0.62*bump(t, 13.5, 9) + 0.22*bump(t, 10, 2.5) + 0.36*bump(t, 20, 4.5)
	if phase(t, saturdayNight, week) < 2.0/7 {
		busy *= 0.62
	}
	return 0.24 + busy
}

// nightlyJob is near one from 02:00 to 03:30 UTC, and otherwise zero.
func nightlyJob(t float64) float64 { return min(4*bump(t, 2.75, 0.85), 1) }

// sawtooth falls from high to low over a period that starts at origin, and then starts again.
func sawtooth(high, low, origin float64, period time.Duration) signal {
	return func(t float64) float64 { return high + (low-high)*phase(t, origin, period) }
}

// fillingDisk loses bytesPerDay, unevenly and faster by day, and has none left at full.
// It is cleared three hours later, and fills again in a month.
func fillingDisk(bytesPerDay, full float64) signal {
	const cycle, stuck = 30 * day, 3 * time.Hour
	// The daily swing in the rate, integrated. It peaks at 14:00 UTC.
	daily := func(t float64) float64 { return 0.5 * math.Sin(2*math.Pi*phase(t, 14*3600, day)) / (2 * math.Pi) }
	uneven := valueNoise("writes", octave{4700, 0.02}, octave{19000, 0.04}, octave{53000, 0.05})
	swing := func(t float64) float64 { return daily(t) + uneven(t-full+fleetAge.Seconds()) }
	return func(t float64) float64 {
		left := (1-phase(t, full+stuck.Seconds(), cycle))*cycle.Seconds() - stuck.Seconds()
		return bytesPerDay * (left/day.Seconds() + swing(full) - swing(t))
	}
}

// runaway has that much free until from, and then loses bytesPerHour until it is full.
// It is cleared after half a day, and runs away again two months later.
func runaway(free, bytesPerHour, from float64) signal {
	const cycle, clearedAfter = 60 * day, 12 * time.Hour
	return func(t float64) float64 {
		if hours := phase(t, from, cycle) * cycle.Hours(); hours < clearedAfter.Hours() {
			return free - bytesPerHour*hours
		}
		return free
	}
}
