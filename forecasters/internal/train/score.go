package main

import (
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"text/tabwriter"
	"time"

	"forecast_exporter/forecasters/internal/calibrate"
	"forecast_exporter/forecasters/internal/scenario"
	"forecast_exporter/forecasters/internal/simulate"
	"forecast_exporter/forecasters/internal/stats"
)

// unseenSeeds is far beyond those of any training run.
const unseenSeeds = 1 << 62

// levels are those of the pinball loss. The first and the last make the 90% band.
var levels = [...]float64{0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95}

// margins place the limits past the history's highest and lowest values, as shares of its range.
var margins = [...]float64{0.05, 0.25, 0.75}

// outcome is how one forecast did.
type outcome struct {
	pinball, above, below float64
	chances               []float64
	breached              []bool
}

// judge scores a forecast by the future of e.
func judge(m *scenario.Mixture, e example) (o outcome) {
	quantiles, samples := make([]float64, len(e.future)), float64(max(stats.Count(e.future), 1))
	for j, level := range levels {
		m.Quantiles(quantiles, 0, calibrate.LevelOf(level))
		for i, v := range e.future {
			miss := max(v, e.floor) - max(quantiles[i], e.floor)
			if math.IsNaN(miss) {
				continue
			}
			o.pinball += max(level*miss, (level-1)*miss) / samples
			if j == 0 && miss < -1e-4 {
				o.below += 1 / samples
			} else if j == len(levels)-1 && miss > 1e-4 {
				o.above += 1 / samples
			}
		}
	}
	low, high := stats.Quantile(e.history, 0), stats.Quantile(e.history, 1)
	for _, margin := range margins {
		for direction, limit := range [...]float64{low - margin*(high-low), high + margin*(high-low)} {
			if sign := float64(2*direction - 1); limit > e.floor {
				chances := m.Chance(slices.Repeat([]float64{limit}, len(e.future)), sign)
				o.chances = append(o.chances, chances[len(chances)-1])
				o.breached = append(o.breached, sign*(e.extreme(len(e.future)-1, sign)-limit) > 0)
			}
		}
	}
	return o
}

// tally adds up outcomes.
type tally struct {
	forecasts, logLoss, above, below float64
	questions, squaredError          float64
	breaches, alerts, caught, blind  float64
}

// add counts o, whose pinball loss is set against that of the usual forecast.
func (t *tally) add(o, usual outcome) {
	// No forecast may rule the mean, nor may one that is all but exact.
	const maxRatio, slack = 10, 1e-3
	t.forecasts, t.above, t.below = t.forecasts+1, t.above+o.above, t.below+o.below
	t.logLoss += math.Log(min(max((o.pinball+slack)/(usual.pinball+slack), 1.0/maxRatio), maxRatio))
	for i, chance := range o.chances {
		came, alerted := indicator(o.breached[i]), indicator(chance >= 0.8)
		t.questions, t.squaredError = t.questions+1, t.squaredError+(chance-came)*(chance-came)
		t.breaches, t.alerts, t.caught = t.breaches+came, t.alerts+alerted, t.caught+came*alerted
		t.blind += came * indicator(chance < 0.05)
	}
}

func indicator(b bool) float64 {
	if b {
		return 1
	}
	return 0
}

func (t tally) String() string {
	breaches := max(t.breaches, 1)
	return fmt.Sprintf("%.3f\t%.1f%% / %.1f%%\t%.0f\t%.4f\t%.2f\t%.2f\t%.2f", math.Exp(t.logLoss/t.forecasts),
		100*t.above/t.forecasts, 100*t.below/t.forecasts, t.breaches,
		t.squaredError/t.questions, t.caught/breaches, (t.alerts-t.caught)/max(t.alerts, 1), t.blind/breaches)
}

// writeScores scores on synthetic series, and on the last fifth of each family's recordings, which training never sees.
func writeScores(out io.Writer, s seeds, folders []string) error {
	families, err := readFamilies(folders)
	if err != nil {
		return err
	}
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "SERIES\tFORECAST\tPINBALL\tABOVE / BELOW\tBREACHES\tBRIER\tCAUGHT\tWRONG\tBLIND")
	s.first += unseenSeeds
	score := func(name string, s seeds, draw func(seed uint64) simulate.Series) error {
		var usual, weighed tally
		err := eachSeed(s, func(seed uint64) (pairs [][2]outcome) {
			for e := range examplesOf(draw(seed), rand.New(rand.NewPCG(seed, 2))) {
				pairs = append(pairs, [2]outcome{judge(scenario.Only(e.usual), e), judge(e.panel.Weigh(nil), e)})
			}
			return pairs
		}, func(pairs [][2]outcome) error {
			for _, pair := range pairs {
				usual.add(pair[0], pair[0])
				weighed.add(pair[1], pair[0])
			}
			return nil
		})
		fmt.Fprintf(table, "%s\tusual\t%v\n\tweighed\t%v\n", name, usual, weighed)
		return err
	}
	if err := score("synthetic", s, simulate.Draw); err != nil {
		return err
	}
	s.count = s.count/10 + 1
	for i, f := range families {
		if err := score(filepath.Base(folders[i]), s, f.unseen); err != nil {
			return err
		}
	}
	return table.Flush()
}

// unseen is a recording as it is, from an origin in its last fifth: 14 days of history and a day ahead, or more at long
// steps.
func (f family) unseen(seed uint64) simulate.Series {
	r, random := f[seed%uint64(len(f))], rand.New(rand.NewPCG(seed, 1))
	values := append(slices.Clone(r.values), slices.Repeat([]float64{math.NaN()}, simulate.Slack)...)
	first, perDay := len(r.values)*4/5, int(day/r.step)
	horizon := min(max(perDay, 30), (len(r.values)-first)/2)
	now := first + random.IntN(len(r.values)-first-horizon)
	from := max(now-max(14*perDay, 700), 0)
	return simulate.Series{
		Start: r.start.Add(r.step * time.Duration(from)), Step: r.step, Values: values[from:], Now: now - from,
		Horizon: horizon,
	}
}
