package auto

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"forecast_exporter/forecasters/internal/scratch"
	"forecast_exporter/forecasters/internal/vector"
)

// summary is a way to make one value of several cycles.
type summary uint8

const (
	median summary = iota
	// middleMean averages the middle half.
	middleMean
	// newest repeats the last cycle, clipped to twice the range of the others.
	newest
)

// reduce sets dst to the summary of each column of rows. The first row is the newest cycle.
func (s summary) reduce(space *scratch.Space, dst []float64, rows [][]float64) {
	work := make([][]float64, len(rows), maxLags)
	for i := range work {
		work[i] = space.Floats(len(dst))
	}
	switch s {
	case median:
		meanOfMiddle(dst, rows, work, 2)
	case middleMean:
		meanOfMiddle(dst, rows, work, max(2, (len(rows)+1)/2))
	case newest:
		plausibleFirst(dst, rows, work)
	}
}

// meanOfMiddle drops the least and the greatest of each column until at most keep are left, and averages those.
func meanOfMiddle(dst []float64, rows, work [][]float64, keep int) {
	for len(rows) > keep {
		if len(rows) == 3 {
			vector.Median3(dst, rows[0], rows[1], rows[2])
			return
		}
		vector.MoveExtremesOut(work, rows)
		work = work[1 : len(work)-1]
		rows = work
	}
	copy(dst, rows[0])
	for _, row := range rows[1:] {
		floats.Add(dst, row)
	}
	floats.Scale(1/float64(len(rows)), dst)
}

// plausibleFirst is the first row, kept within twice the range of the others.
func plausibleFirst(dst []float64, rows, work [][]float64) {
	if len(rows) < 3 {
		copy(dst, rows[0])
		return
	}
	vector.MoveExtremesOut(work[1:], rows[1:])
	low, high := work[1], work[len(work)-1]
	floats.SubTo(dst, high, low)
	floats.AddScaled(low, -0.5, dst)
	floats.AddScaled(high, 0.5, dst)
	vector.Median3(dst, low, rows[0], high)
}

// nearerOf returns, at each index, whichever of a and b is nearer to tieBreaker.
func nearerOf(space *scratch.Space, a, b, tieBreaker []float64) []float64 {
	nearer := space.Copy(a)
	for i, w := range tieBreaker {
		if math.Abs(b[i]-w) < math.Abs(a[i]-w)-negligible {
			nearer[i] = b[i]
		}
	}
	return nearer
}
