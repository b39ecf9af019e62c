package main

import (
	"bufio"
	"encoding/binary"
	"io"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/x448/float16"
	"gonum.org/v1/gonum/floats"

	"forecast_exporter/forecasters/internal/scenario"
	"forecast_exporter/forecasters/internal/simulate"
	"forecast_exporter/forecasters/internal/stats"
)

// recordedShare is that of the series which are made from recordings, if there are any.
const recordedShare = 0.22

// row is what train.py learns from, as little-endian float16:
//
//	the network's inputs: views, context and queries
//	for each stretch between two anchors, and each target, a question:
//	  1, or 0 if it has no answer; how far through the stretch its lead is; the usual forecast's chance of the answer
//	  for each other expert, where the answer's bin begins; then for each, its signed width; both in the expert's units
//
// A question is which bin of a random grid the target falls in. The logarithm of the chance given to that bin is a
// proper score, which unlike a density copes with whole numbers and constant series, and judges at every scale.
type row []byte

func (r *row) add(values ...float32) {
	for _, v := range values {
		*r = binary.LittleEndian.AppendUint16(*r, float16.Fromfloat32(v).Bits())
	}
}

// shape comes before the rows.
type shape struct{ Views, ViewSize, ContextSize, Anchors, QuerySize, Targets, Experts uint32 }

func writeRows(out io.Writer, s seeds, folders []string) error {
	families, err := readFamilies(folders)
	if err != nil {
		return err
	}
	type result struct {
		shape shape
		rows  row
	}
	w, started := bufio.NewWriterSize(out, 1<<20), false
	err = eachSeed(s, func(seed uint64) (r result) {
		random := rand.New(rand.NewPCG(seed, 2))
		var series simulate.Series
		if len(families) > 0 && random.Float64() < recordedShare {
			series = vary(seed, families)
		} else {
			series = simulate.Draw(seed)
		}
		for e := range examplesOf(series, random) {
			in := e.panel.Inputs
			r.shape = shape{
				uint32(len(in.Views)), uint32(len(in.Views[0])), uint32(len(in.Context)),
				scenario.Anchors, uint32(len(in.Queries[0])), uint32(scenario.Targets), scenario.Experts,
			}
			r.rows.add(slices.Concat(slices.Concat(in.Views...), in.Context, slices.Concat(in.Queries...))...)
			r.rows.addQuestions(e, random)
		}
		return r
	}, func(r result) error {
		if !started && len(r.rows) > 0 {
			started = true
			if err := binary.Write(w, binary.LittleEndian, r.shape); err != nil {
				return err
			}
		}
		_, err := w.Write(r.rows)
		return err
	})
	if err != nil {
		return err
	}
	return w.Flush()
}

func (r *row) addQuestions(e example, random *rand.Rand) {
	p, last := e.panel, len(e.future)-1
	// The extremes keep one grid, so that their chances need working out only once for each edge.
	var grids [scenario.Targets]grid
	up := math.Copysign(1, p.Restore(1)-p.Restore(0))
	directions := [scenario.Targets]float64{scenario.Highest: up, scenario.Lowest: -up}
	for target := scenario.Highest; target < scenario.Targets; target++ {
		// Limits matter most near the present value, and near the furthest that the series has gone.
		centre, i := p.Restore(0), random.IntN(last+1)/(1+random.IntN(2)*50)
		if random.Float64() < 0.5 {
			centre, i = furthest(e.history[len(e.history)/2:], directions[target], centre), 0
		}
		grids[target] = newGrid(e, centre, i, random)
		if random.Float64() < 0.6 {
			// A jump of any size is a breach. In a bin of its own, a huge one would get too little chance to learn
			// from.
			direction := directions[target]
			reach := direction * p.Span() * logUniform(random, 0.1, 4)
			grids[target].endAt(furthest(e.history, direction, p.Restore(0))+reach, direction)
		}
	}
	chances := map[[2]float64][]float64{}
	chance := func(limit, direction float64, i int) float64 {
		key := [2]float64{limit, direction}
		if math.IsInf(limit, 0) {
			return (1 - math.Copysign(1, limit*direction)) / 2
		}
		if len(chances[key]) <= i {
			// Chances take much of the time, so they are worked out only a little further than they are needed.
			steps := min(max(4*i, 72), last+1)
			chances[key] = e.usual.First(steps).Chance(slices.Repeat([]float64{limit}, steps), direction)
		}
		return chances[key][i]
	}
	e.findJobs()
	for anchor := range scenario.Anchors - 1 {
		i := e.pickLead(anchor, 0.7, random) - 1
		grids[scenario.Value] = newGrid(e, e.usual.Median()[i], i, random)
		// A value at the floor shares its bin with those just above, or a band of any width would miss half of an idle
		// series.
		low, high := grids[scenario.Value].bin(max(e.future[i], e.floor+2*atFloor))
		if low <= e.floor+atFloor {
			low = math.Inf(-1)
		}
		marginal, median := e.usual.Marginal(i, 0), e.usual.Median()[i]
		below, _ := marginal.At(low - median)
		upTo, _ := marginal.At(high - median)
		r.addQuestion(p, scenario.Value, i, p.Share(anchor, i+1), upTo-below, low, high)

		for target := scenario.Highest; target < scenario.Targets; target++ {
			// That a job has not run yet matters as much as that it has.
			direction, i := directions[target], e.pickLead(anchor, 0.35, random)-1
			extreme := e.extreme(i, direction)
			if target == scenario.Highest {
				extreme -= direction * p.Overshoot
			}
			low, high := grids[target].bin(extreme)
			usual := 0.0
			if !math.IsNaN(low) {
				usual = direction * (chance(low, direction, i) - chance(high, direction, i))
			}
			r.addQuestion(p, target, i, p.Share(anchor, i+1), usual, low, high)
		}
	}
}

// job is how far an expert that follows a cycle is from the usual forecast at each lead, and the distance that stands
// out.
type job struct {
	distances []float64
	prominent float64
}

func (e *example) findJobs() {
	for _, expert := range scenario.RecurringExperts {
		distances := make([]float64, len(e.future))
		for i := range distances {
			location, _ := e.panel.Guess(expert, scenario.Value, i)
			distances[i] = math.Abs(e.panel.Restore(location) - e.usual.Median()[i])
		}
		e.jobs = append(e.jobs, job{distances, 8 * (stats.Mean(distances) + e.usual.Spread(0))})
	}
}

// pickLead chooses one from an anchor to the next. Leads are even on a logarithmic scale, but the anchors get more, and
// so do the few at which a job may run: with a chance of onJob, it is where an expert that follows a cycle differs most
// from the usual forecast.
func (e example) pickLead(anchor int, onJob float64, random *rand.Rand) int {
	from, to := e.panel.Leads[anchor], e.panel.Leads[anchor+1]
	for _, job := range e.jobs {
		most := from + floats.MaxIdx(job.distances[from-1:to])
		if job.distances[most-1] > job.prominent && random.Float64() < onJob {
			return most
		}
	}
	return int(
		math.Round(float64(from) * math.Pow(float64(to)/float64(from), min(max(1.4*random.Float64()-0.1, 0), 1))))
}

func (r *row) addQuestion(p *scenario.Panel, target scenario.Target, i int, share, usual, low, high float64) {
	const largest = 30_000 // Twice this fits a float16.
	var edges, widths [scenario.Experts - 1]float32
	if math.IsNaN(low) {
		r.add(0, 0, 0)
	} else {
		r.add(1, float32(share), float32(max(usual, 0)))
		low, high = p.Orient(low), p.Orient(high)
		if target == scenario.Lowest {
			low, high = -low, -high
		}
		for k := range edges {
			location, unit := p.Guess(k+1, target, i)
			near, far := min(max((low-location)/unit, -largest), largest),
				min(max((high-location)/unit, -largest), largest)
			if math.Abs(far) < math.Abs(near) {
				near, far = far, near
			}
			edges[k], widths[k] = float32(near), float32(far-near)
		}
	}
	r.add(edges[:]...)
	r.add(widths[:]...)
}

// atFloor is a distance within which a forecast has reached the floor.
const atFloor = 1e-12

// grid has bins that are even near its centre, and grow geometrically from a unit away. All at or below the
// floor is one bin, and so is all from the ceiling up.
type grid struct{ centre, unit, width, offset, floor, ceiling float64 }

func logUniform(random *rand.Rand, low, high float64) float64 {
	return low * math.Pow(high/low, random.Float64())
}

// endAt sets the ceiling, or for a direction of -1 raises the floor.
func (g *grid) endAt(v, direction float64) {
	if direction > 0 {
		g.ceiling = v
	} else {
		g.floor = max(g.floor, v)
	}
}

// newGrid is anything from finer than the usual forecast's errors at element i, to as coarse as the history's range.
func newGrid(e example, centre float64, i int, random *rand.Rand) grid {
	finest := 2*e.usual.Spread(i) + e.panel.Span()*1e-3
	unit := logUniform(random, finest, max(finest, e.panel.Span()/3))
	return grid{centre, unit, logUniform(random, 0.08, 1.5), random.Float64(), e.floor, math.Inf(1)}
}

// bin holds v, or is NaN if v is not finite.
func (g grid) bin(v float64) (low, high float64) {
	floor := g.floor + atFloor
	switch {
	case math.IsNaN(v) || math.IsInf(v, 0):
		return math.NaN(), math.NaN()
	case v <= floor:
		return math.Inf(-1), floor
	case v >= g.ceiling:
		return g.ceiling, math.Inf(1)
	}
	index := math.Floor(math.Asinh((v-g.centre)/g.unit)/g.width - g.offset)
	edge := func(index float64) float64 { return g.centre + g.unit*math.Sinh((index+g.offset)*g.width) }
	return max(edge(index), floor), min(edge(index+1), g.ceiling)
}

// furthest is the highest of first and values, or for a direction of -1 the lowest. It passes over gaps.
func furthest(values []float64, direction, first float64) float64 {
	for _, v := range values {
		if direction*(v-first) > 0 {
			first = v
		}
	}
	return first
}
