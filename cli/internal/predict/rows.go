package predict

import (
	"iter"
	"math"
	"slices"
	"strconv"
	"time"

	"forecast_exporter/cli/internal/seriesfile"
	"forecast_exporter/forecasters"
	"forecast_exporter/internal/timeseries"
	"forecast_exporter/rules"
)

// columns name the numbers of a point.
func (r Request) columns() []string {
	columns := []string{"value"}
	for _, p := range r.Quantiles {
		columns = append(columns, "q"+strconv.FormatFloat(p, 'f', -1, 64))
	}
	if r.Above != nil || r.Below != nil {
		columns = append(columns, "breach_probability")
	}
	return columns
}

func (r Request) rows(s seriesfile.Series, d *forecasters.Distribution) []byte {
	name := seriesfile.CSVCell(s.Name)
	out := make([]byte, 0, d.Steps()*(len(name)+len(time.RFC3339)+12*len(r.columns())))
	for at, numbers := range r.points(s.History, d) {
		out = append(append(append(out, name...), ','), at...)
		for _, number := range numbers {
			out = append(append(out, ','), number...)
		}
		out = append(out, '\n')
	}
	return out
}

// points yields each step's time and numbers as text. The slices are reused for the next step.
func (r Request) points(h forecasters.History, d *forecasters.Distribution) iter.Seq2[[]byte, [][]byte] {
	return func(yield func([]byte, [][]byte) bool) {
		curves := [][]float64{d.Curve(0.5)}
		for _, p := range r.Quantiles {
			if p == 0.5 {
				curves = append(curves, curves[0])
			} else {
				curves = append(curves, d.Curve(p))
			}
		}
		chances, at := r.chances(h, d), h.End().UTC()
		row, numbers := make([]float64, len(curves)), make([][]byte, len(r.columns()))
		var timestamp []byte
		for i := range d.Steps() {
			at = at.Add(h.Step)
			timestamp = at.AppendFormat(timestamp[:0], time.RFC3339Nano)
			for j, curve := range curves {
				row[j] = curve[i]
			}
			digits := significantDigits(row)
			for j, v := range row {
				numbers[j] = strconv.AppendFloat(numbers[j][:0], v, 'g', digits, 64)
			}
			if last := len(row); chances != nil {
				numbers[last] = strconv.AppendFloat(numbers[last][:0], math.Round(chances[i]*1e6)/1e6, 'f', -1, 64)
			}
			if !yield(timestamp, numbers) {
				return
			}
		}
	}
}

// significantDigits is the number of digits to print for a row. It is enough to show how the numbers
// differ, however large their common part, and too few to show rounding noise.
func significantDigits(row []float64) int {
	const (
		spreadDigits = 6  // Digits shown of the difference between the numbers.
		exactDigits  = 15 // Digits of a float64 that are free of rounding noise.
		allDigits    = 17 // Digits that tell any two float64s apart.
	)
	low, high := slices.Min(row), slices.Max(row)
	if low == high {
		return exactDigits
	}
	size := max(-low, high)
	common := int(math.Ceil(math.Log10(max(size/(high-low), 1))))
	if common > exactDigits-3 {
		return allDigits
	}
	// Whole numbers of up to 15 digits are written out, without an exponent.
	whole := int(math.Log10(size)) + 1
	return min(max(common+spreadDigits, whole), exactDigits)
}

// chances is the chance of a breach up to each step, or nil without a limit.
func (r Request) chances(h forecasters.History, d *forecasters.Distribution) []float64 {
	// Only the side of the SLA matters, as the limit is passed on its own.
	limit, chance, sla := r.Above, d.ChanceAbove, rules.SLA{Above: "limit"}
	if r.Below != nil {
		limit, chance, sla = r.Below, d.ChanceBelow, rules.SLA{Below: "limit"}
	}
	if limit == nil {
		return nil
	}
	// The source may lack the newest points, so the current value is the last finite one among the final few.
	now := rules.Outlook{Actual: math.NaN()}
	for _, v := range h.Values[max(len(h.Values)-timeseries.GraceSteps, 0):] {
		if timeseries.Finite(v) {
			now.Actual = v
		}
	}
	if now.Floor, now.Ceiling = r.Forecaster.Bounds(h); sla.Breached(now, *limit) {
		return slices.Repeat([]float64{1}, d.Steps())
	}
	return chance(*limit)
}
