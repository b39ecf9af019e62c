package arima

import (
	"context"
	"fmt"
	"math"
	"time"

	"github.com/prometheus/common/model"

	"forecast_exporter/forecasters/internal/method"
	"forecast_exporter/forecasters/internal/seasons"
	"forecast_exporter/forecasters/internal/stats"
)

// term is one regressor, an element of x.
type term interface {
	over(src *source) column
	fmt.Stringer
}

// column holds the values of a term for one series.
type column struct {
	// past has a value for each step of the series, and no gaps. None depends on a later value.
	past []float64
	// future sets dst to what is expected after origin, from what is known by then. Origins must ascend.
	future func(origin int, dst []float64)
}

// source is a series from which columns are made.
type source struct {
	method.Series
	// y is the transformed series.
	y []float64
	// training lets the first cycle of a season, which has no earlier one, borrow the second.
	training bool
	shapes   map[int][]float64
}

// shape is the typical departure from the level at each moment of a season, up to a period past the end.
func (src *source) shape(period int) []float64 {
	if shape, ok := src.shapes[period]; ok {
		return shape
	}
	departures := seasons.Departures(src.y, period)
	shape := seasons.CycleMedians(departures, period)
	if src.training {
		copy(shape[:period], departures[period:])
	}
	for t, v := range shape {
		if math.IsNaN(v) {
			shape[t] = 0
		}
	}
	src.shapes[period] = shape
	return shape
}

// power is a term that is a power of time: 0 for a constant, and 1 for a drift.
type power int

func (p power) String() string { return [...]string{"", "drift"}[p] }

func (p power) over(src *source) column {
	future := func(origin int, dst []float64) {
		for i := range dst {
			dst[i] = 1 + float64(int(p)*(origin+i))
		}
	}
	past := make([]float64, len(src.y))
	future(0, past)
	return column{past, func(origin int, dst []float64) { future(origin+1, dst) }}
}

// seasonal is the shape of a season, averaged over reach steps on either side.
type seasonal struct {
	length        time.Duration
	period, reach int
}

// seasonalTerms offers the shape both sharp and smoothed, for the regression to blend.
func seasonalTerms(period int, step time.Duration) []term {
	length := time.Duration(period) * step
	terms := []term{seasonal{length, period, 0}}
	if reach := period / 24; reach > 0 {
		terms = append(terms, seasonal{length, period, reach})
	}
	return terms
}

func (s seasonal) String() string { return fmt.Sprintf("a season of %s", model.Duration(s.length)) }

func (s seasonal) over(src *source) column {
	shape := src.shape(s.period)
	if s.reach > 0 {
		shape = seasons.MovingMean(shape, s.reach, s.reach)
		if !src.training {
			clear(shape[:s.period])
		}
	}
	return column{shape[:len(src.y)], func(origin int, dst []float64) {
		if origin < s.period-1 {
			clear(dst)
			return
		}
		known := copy(dst, shape[origin+1:origin+1+s.period-s.reach])
		for i := known; i < len(dst); i++ {
			dst[i] = shape[seasons.LatestInPhase(origin+1+i, origin+s.period-s.reach, s.period)]
		}
	}}
}

// input is an exogenous series as it was delay steps earlier. Further ahead than
// that, its own model forecasts it.
type input struct {
	index, delay int
	model        Model
}

// newInput finds the delay at which changes of the input best explain changes of the series.
func newInput(ctx context.Context, mean Mean, src *source, index, horizon int) (input, error) {
	values := src.Inputs[index]
	in := input{index: index}
	in.delay = stats.Delay(src.y, values, horizon)
	own := Settings{Mean: Mean{Seasons: mean.Seasons}, Errors: AutoErrors}
	estimate, err := own.Estimate(ctx, in.series(src), horizon)
	if err != nil {
		return in, err
	}
	in.model, err = estimate.Finish(ctx)
	return in, err
}

func (in input) series(src *source) method.Series {
	return method.Series{Start: src.Start, Step: src.Step, Values: src.Inputs[in.index]}
}

func (in input) String() string {
	if in.delay == 0 {
		return fmt.Sprintf("input %d", in.index+1)
	}
	return fmt.Sprintf("input %d at lag %d", in.index+1, in.delay)
}

func (in input) over(src *source) column {
	delayed := append(make([]float64, in.delay), in.model.transform.apply(src.Inputs[in.index])...)
	latest := 0.0
	for t, v := range delayed {
		if !math.IsNaN(v) {
			latest = v
		}
		delayed[t] = latest
	}
	own := in.model.replay(in.series(src))
	return column{delayed[:len(src.y)], func(origin int, dst []float64) {
		known := copy(dst, delayed[origin+1:origin+1+in.delay])
		own.expect(origin, dst[known:])
	}}
}
