// Package calibrate learns from a method's out-of-sample errors how far the
// truth strays from its median at each lead time.
package calibrate

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"forecast_exporter/forecasters/internal/method"
)

const maxOrigins = 150

// knots are the normal scores at which error quantiles are kept.
var knots = [...]float64{-2.33, -1.645, -1.28, -0.674, 0, 0.674, 1.28, 1.645, 2.33}

// Table holds error quantiles at leads of 1, 2, 4, ... steps.
type Table struct {
	rows [][len(knots)]float64
}

// Learn replays fit over the part of s from index from on, which it has not seen.
func Learn(ctx context.Context, fit method.Fit, s method.Series, from, horizon int) (*Table, error) {
	last := len(s.Values) - 1
	var origins []method.Origin
	for i := from - 1; i < last; i += ((last-from)/maxOrigins + 1) | 1 {
		origins = append(origins, method.Origin{Index: i, Steps: min(horizon, last-i)})
	}
	var errs [][]float64
	err := fit.Predict(ctx, s, origins, func(o method.Origin, p method.Prediction) {
		for row := 0; 1<<row <= o.Steps; row++ {
			if row == len(errs) {
				errs = append(errs, nil)
			}
			if e := s.Values[o.Index+1<<row] - p.Median[1<<row-1]; !math.IsNaN(e) {
				errs[row] = append(errs[row], e)
			}
		}
	})
	table := &Table{}
	for _, sample := range errs {
		if len(sample) == 0 {
			break
		}
		slices.Sort(sample)
		var row [len(knots)]float64
		for i, z := range knots {
			row[i] = stat.Quantile(distuv.UnitNormal.CDF(z), stat.Empirical, sample, nil)
			if row[i]*z <= 0 {
				row[i] = 0
			}
		}
		table.rows = append(table.rows, row)
	}
	if len(table.rows) == 0 {
		table.rows = make([][len(knots)]float64, 1)
	}
	return table, err
}

// Offset is the p-quantile of the error, lead steps ahead.
func (t *Table) Offset(lead int, p float64) float64 {
	z := distuv.UnitNormal.Quantile(p)
	above, _ := slices.BinarySearch(knots[:], z)
	above = min(max(above, 1), len(knots)-1)
	at := func(row int) float64 {
		q := t.rows[min(row, len(t.rows)-1)]
		return q[above-1] + (q[above]-q[above-1])*(z-knots[above-1])/(knots[above]-knots[above-1])
	}
	row, share := math.Modf(math.Log2(float64(lead)))
	return (1-share)*at(int(row)) + share*at(int(row)+1)
}
