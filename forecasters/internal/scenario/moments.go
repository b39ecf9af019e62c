package scenario

import "math"

// moments sums up the newest n values of a series, and the steps between them. A value's age is 0 for the newest.
type moments struct {
	n                   int
	sum, byAge, squares float64
	low, high           float64
	rises, falls        steps
	// drops sums the falls' fourth powers, which pick out resets from noise and need no threshold. The others are
	// weighted by that, and sum the level before a fall, the level after it, its age, and products of those.
	drops, before, after, age, beforeSquared, ageSquared, beforeByAge float64
}

// steps sums the sizes of the steps in one direction, and their squares.
type steps struct{ sum, squares float64 }

// extend takes in older values of x, until there are n.
func (m *moments) extend(x []float64, n int) {
	if latest := x[len(x)-1]; m.n == 0 {
		m.n, m.sum, m.squares, m.low, m.high = 1, latest, latest*latest, latest, latest
	}
	// This is the hottest loop of a forecast. Its sums are variables so that they stay in registers.
	x, age := x[len(x)-n:len(x)-m.n+1], float64(m.n)
	var sum, byAge, squares, moves, squaredMoves, signedSquares float64
	low, high, next, leastDrop := m.low, m.high, x[len(x)-1], m.leastDrop()
	for i := len(x) - 2; i >= 0; i-- {
		v := x[i]
		sum, byAge, squares = sum+v, byAge+age*v, squares+v*v
		if v < low {
			low = v
		} else if v > high {
			high = v
		}
		// Noise would make a branch on the direction unpredictable.
		change := next - v
		size := math.Abs(change)
		moves, squaredMoves, signedSquares = moves+size, squaredMoves+size*size, signedSquares+size*change
		if change < -leastDrop {
			weight := size * size * size * size
			m.drops, m.before, m.after, m.age = m.drops+weight, m.before+weight*v, m.after+weight*next, m.age+weight*age
			m.beforeSquared, m.ageSquared, m.beforeByAge = m.beforeSquared+weight*v*v, m.ageSquared+weight*age*age,
				m.beforeByAge+weight*v*age
			leastDrop = m.leastDrop()
		}
		next, age = v, age+1
	}
	net := x[len(x)-1] - x[0]
	m.n, m.sum, m.byAge, m.squares, m.low, m.high = n, m.sum+sum, m.byAge+byAge, m.squares+squares, low, high
	m.rises = steps{m.rises.sum + max(moves+net, 0)/2, m.rises.squares + (squaredMoves+signedSquares)/2}
	m.falls = steps{m.falls.sum + max(moves-net, 0)/2, m.falls.squares + (squaredMoves-signedSquares)/2}
}

// leastDrop is a fall that would add a twenty-fifth to the weight of those so far. Lesser ones are passed over, for
// speed.
func (m *moments) leastDrop() float64 { return math.Sqrt(math.Sqrt(m.drops/25)) + 10*roundingError }

func (m *moments) mean() float64 { return m.sum / float64(m.n) }

func (m *moments) deviation() float64 {
	return math.Sqrt(max(m.squares/float64(m.n)-m.mean()*m.mean(), 0))
}

// line is the least-squares line: its newest value, its slope, and the root mean square of its residuals.
func (m *moments) line() (end, slope, scatter float64) {
	n := float64(m.n)
	ageVariance := max(n*n-1, 1) / 12
	slope = (m.mean()*(n-1)/2 - m.byAge/n) / ageVariance
	deviation := m.deviation()
	return m.mean() + slope*(n-1)/2, slope, math.Sqrt(max(deviation*deviation-slope*slope*ageVariance, 0))
}

// resets describes the largest falls.
type resets struct {
	// peak is the level before one, if it came now, and trough that after it. Both change by trend with each step.
	peak, trough, trend float64
	// scatter is that of the peaks. age and size are those of a typical fall, and count is how many of that size there
	// were.
	scatter, age, size, count float64
}

func (m *moments) resets() resets {
	if m.drops == 0 {
		return resets{}
	}
	before, after, age := m.before/m.drops, m.after/m.drops, m.age/m.drops
	// Falls that came close together show no trend.
	ridge := float64(m.n) * float64(m.n) / 1000
	covariance := before*age - m.beforeByAge/m.drops
	trend, size := covariance/(m.ageSquared/m.drops-age*age+ridge), before-after
	return resets{
		peak: before + trend*age, trough: after + trend*age, trend: trend,
		scatter: math.Sqrt(max(m.beforeSquared/m.drops-before*before-trend*covariance, 0)),
		age:     age, size: size, count: m.drops / (size * size * size * size),
	}
}

// overshoot is two steps up, if the falls are so much larger that they are resets. It is a small part of one at most.
func (m *moments) overshoot() float64 {
	return max(min(2*m.rises.size(), (m.falls.size()-6*m.rises.size())/25), 0)
}

// size is that of a typical step. Large steps count for more.
func (s steps) size() float64 { return s.squares / (s.sum + roundingError) }

// count is the effective number of steps. Any that are well below tiny do not count.
func (s steps) count(tiny float64) float64 { return s.sum * s.sum / (s.squares + tiny*tiny) }
