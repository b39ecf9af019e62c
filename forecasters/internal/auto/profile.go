package auto

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"forecast_exporter/forecasters/internal/scratch"
	"forecast_exporter/forecasters/internal/vector"
)

const (
	guardMargin = 0.5
	smoothing   = 48
	smoothing2  = 144
	mask        = 0
	extra       = 0
)

type cycle uint8

const (
	noCycle cycle = iota
	hourly
	daily
	weekly
	ownCycle
)

// profile is a guess at the value of each step from the same phase of earlier cycles.
type profile struct {
	cycle  cycle
	period int
	// lags are the distances to the values that it draws on.
	lags []int
	// repeats takes the value at the first lag, and uses the others only to tell if that was an incident.
	repeats bool
	// smooth is the half-width of a moving average.
	smooth int
	// scales makes levels multiply the profile.
	scales bool
	// relative takes each cycle's own level out first.
	relative bool
	mean     bool
	climb    float64
	// standIn indexes the profile that is used while history is too short for this one.
	standIn int
}

func multiples(period, count int) []int {
	lags := make([]int, count)
	for i := range lags {
		lags[i] = (i + 1) * period
	}
	return lags
}

// profilesFor lists the profiles that n steps are enough for.
func profilesFor(n int, c calendar, own int, positive bool) []profile {
	profiles := []profile{{}}
	id := 0
	add := func(p profile) {
		id++
		if p.period > 1 && n >= p.period+min(p.period, max(2*c.day, 3)) && (positive || !p.scales) && mask>>id&1 == 0 {
			profiles = append(profiles, p)
		}
	}
	opt := func(bit int, p profile) {
		if extra>>bit&1 == 1 {
			add(p)
		} else {
			id++
		}
	}
	day, week := c.day, c.week
	add(profile{cycle: daily, period: day, lags: multiples(day, 7)}) // 1
	base := len(profiles) - 1
	add(profile{cycle: daily, period: day, lags: multiples(day, 7), smooth: day / smoothing})                                                              // 2
	add(profile{cycle: daily, period: day, lags: multiples(day, 3)})                                                                                       // 3
	add(profile{cycle: daily, period: day, lags: multiples(day, 3), smooth: day / smoothing2})                                                             // 4
	add(profile{cycle: daily, period: day, lags: multiples(day, 7), repeats: true})                                                                        // 5
	add(profile{cycle: daily, period: day, lags: multiples(day, 14), relative: true, mean: true})                                                          // 6
	add(profile{cycle: daily, period: day, lags: multiples(day, 14), relative: true, mean: true, smooth: day / smoothing})                                 // 7
	add(profile{cycle: daily, period: day, lags: multiples(day, 7), smooth: day / smoothing2, scales: true, relative: true})                               // 8
	add(profile{cycle: weekly, period: week, lags: []int{week, week - day, week + day, 2 * week}, repeats: true, smooth: day / smoothing2, standIn: base}) // 9
	add(profile{cycle: weekly, period: week, lags: multiples(week, 4), scales: true, smooth: day / smoothing2, standIn: base})                             // 10
	add(profile{cycle: hourly, period: c.hour, lags: multiples(c.hour, 7)})                                                                                // 11
	add(profile{cycle: ownCycle, period: own, lags: multiples(own, 7)})                                                                                    // 12
	opt(0, profile{cycle: daily, period: day, lags: multiples(day, 7), repeats: true, scales: true})
	opt(1, profile{cycle: daily, period: day, lags: multiples(day, 7), repeats: true, smooth: day / smoothing})
	opt(2, profile{cycle: daily, period: day, lags: multiples(day, 14)})
	opt(3, profile{cycle: hourly, period: c.hour, lags: multiples(c.hour, 24), mean: true})
	opt(4, profile{cycle: ownCycle, period: own, lags: multiples(own, 4), repeats: true})
	opt(5, profile{cycle: weekly, period: week, lags: multiples(week, 4), relative: true, mean: true, standIn: base})
	opt(6, profile{cycle: daily, period: day, lags: multiples(day, 3), relative: true})
	return profiles
}

// ready is the first index at which the profile has a value.
func (p *profile) ready() int { return p.period }

// rewind is how many steps to go back from a target that is lead steps ahead,
// to the same phase at which the profile draws on nothing after the origin.
func (p *profile) rewind(lead, reach int) int {
	if p.cycle == noCycle {
		return 0
	}
	beyond := lead - reach
	if beyond <= 0 {
		return 0
	}
	return (beyond + p.period - 1) / p.period * p.period
}

func (p *profile) reach() int {
	if p.cycle == noCycle {
		return 0
	}
	return slices.Min(p.lags) - p.smooth
}

// values computes the profile of x for the indices from from up to to, where
// ready <= from and to <= len(x) + reach.
func (p *profile) values(space *scratch.Space, x []float64, from, to int) []float64 {
	if p.cycle == noCycle {
		line := space.Floats(to - from)
		for i := range line {
			line[i] = p.climb * float64(from+i-len(x))
		}
		return line
	}
	if p.relative {
		x = p.withoutLevel(space, x)
	}
	first := max(from-p.smooth, p.ready())
	raw := space.Floats(to + p.smooth - first)
	for at := first; at < to+p.smooth; {
		// Short runs stay in the cache, and end where one more lag comes within the history.
		end := min(at+256, to+p.smooth)
		mark := space.Mark()
		rows := make([][]float64, 0, 32)
		for _, lag := range p.lags {
			if lag > at {
				end = min(end, lag)
			}
		}
		for _, lag := range p.lags {
			if lag <= at {
				rows = append(rows, space.Copy(x[at-lag:end-lag]))
			}
		}
		p.combine(raw[at-first:end-first], rows)
		space.Rewind(mark)
		at = end
	}
	if p.smooth > 0 {
		raw = movingAverage(space, raw, p.smooth, p.smooth)
	}
	return raw[from-first : to-first]
}

func (p *profile) withoutLevel(space *scratch.Space, x []float64) []float64 {
	level := movingAverage(space, x, p.period-1, 0)
	for i := range p.period - 1 {
		level[i] = level[p.period-1]
	}
	if p.scales {
		for i, v := range x {
			level[i] = max(v, 0) / (max(level[i], 0) + cushion)
		}
		return level
	}
	return floats.SubTo(level, x, level)
}

// combine reduces the rows, which it may overwrite, to one.
func (p *profile) combine(dst []float64, rows [][]float64) {
	n := len(rows)
	if p.repeats && n >= 3 {
		low, high := rows[1], rows[2]
		vector.Order(low, high)
		for _, row := range rows[3:] {
			vector.Order(low, row)
			vector.Order(row, high)
		}
		for i := range low {
			margin := guardMargin * (high[i] - low[i])
			low[i], high[i] = low[i]-margin, high[i]+margin
		}
		vector.Median3(dst, low, rows[0], high)
		return
	}
	if p.repeats {
		copy(dst, rows[0])
		return
	}
	// Each pass drops the least and the greatest.
	keep := 2
	if p.mean {
		keep = max(2, (n+1)/2)
	}
	for len(rows) > keep {
		last := len(rows) - 1
		vector.Order(rows[0], rows[last])
		for _, row := range rows[1:last] {
			vector.Order(rows[0], row)
			vector.Order(row, rows[last])
		}
		rows = rows[1:last]
	}
	copy(dst, rows[0])
	for _, row := range rows[1:] {
		floats.Add(dst, row)
	}
	floats.Scale(1/float64(len(rows)), dst)
}

// movingAverage averages each value with those before and after it, as far as there are any.
func movingAverage(space *scratch.Space, x []float64, before, after int) []float64 {
	averages := space.Floats(len(x))
	sum, count := 0.0, 0.0
	for _, v := range x[:min(after, len(x))] {
		sum, count = sum+v, count+1
	}
	for i := range x {
		change := 0.0
		if i+after < len(x) {
			change, count = x[i+after], count+1
		}
		if i > before {
			change, count = change-x[i-before-1], count-1
		}
		sum += change
		averages[i] = sum / count
	}
	return averages
}
