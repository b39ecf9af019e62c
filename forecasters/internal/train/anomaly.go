package main

import (
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"forecast_exporter/forecasters/internal/anomaly"
	"forecast_exporter/forecasters/internal/method"
	"forecast_exporter/forecasters/internal/scratch"
	"forecast_exporter/internal/metric"
)

const (
	// maxFalseAlerts, a series and week, and maxFiring, a share of the time, are what the search may spend.
	maxFalseAlerts, maxFiring = 0.5, 0.025
	// maxSlowMargin keeps the channels for small shifts at work. People seldom label those, so the search would mute
	// them.
	maxSlowMargin = 3.5
	// grace is how long after an incident an alert still counts for it.
	grace = 30 * time.Minute
)

// interval is the steps from <= i < to.
type interval struct{ from, to int }

// labelled is a recording that is judged every 6 hours, each time by a detector of its own that keeps what it learned.
type labelled struct {
	recording
	first, stride      int
	incidents, unknown []interval
	detectors          []anomaly.Detector
}

func newLabelled(r recording) *labelled {
	l := &labelled{
		recording: r, first: min(int(3*day/r.step), len(r.values)/3), stride: max(int(6*time.Hour/r.step), 6),
	}
	l.detectors = make([]anomaly.Detector, (len(r.values)-l.first)/l.stride)
	for i := l.first; i < len(r.values); i++ {
		if math.IsNaN(r.values[i]) && i > 0 {
			r.labels[i] = r.labels[i-1]
		}
		switch r.labels[i] {
		case "1":
			l.incidents = joined(l.incidents, interval{i, i + 1}, int(grace/r.step))
		case "":
			l.unknown = joined(l.unknown, interval{i, i + 1}, 0)
		}
	}
	return l
}

// joined appends next, or extends the last interval if that ends at most gap steps before it.
func joined(all []interval, next interval, gap int) []interval {
	if n := len(all); n > 0 && next.from <= all[n-1].to+gap {
		all[n-1].to = next.to
		return all
	}
	return append(all, next)
}

func (l *labelled) alerts(t *anomaly.Tuning) (alerts []interval) {
	space := scratch.Get()
	defer space.Release()
	whole := method.Series{Start: l.start, Step: l.step, Values: l.values}
	for i := range l.detectors {
		end := l.first + (i+1)*l.stride
		start := max(end-max(int(14*day/l.step), 336), 0)
		space.Rewind(0)
		replay, _ := l.detectors[i].Judge(space, anomaly.Series{Series: whole.Slice(start, end)},
			anomaly.Options{Tuning: t, Strictness: 1, MinShare: 0.01}, 1)
		for _, incident := range replay.Incidents {
			if found := (interval{max(start+incident.From, end-l.stride), start + incident.To}); found.from < found.to {
				alerts = joined(alerts, found, int(metric.Hold(l.step)/l.step))
			}
		}
	}
	return alerts
}

// alertTally sums up the alerts of some series.
type alertTally struct{ incidents, caught, right, wrong, weeks, weeksFiring float64 }

func (a *alertTally) add(l *labelled, alerts []interval) {
	weeks := func(steps int) float64 { return float64(steps) * float64(l.step) / float64(7*day) }
	touch := func(alert, incident interval) bool {
		return alert.from < incident.to+int(grace/l.step) && alert.to+int(metric.Hold(l.step)/l.step) >= incident.from
	}
	for _, incident := range l.incidents {
		if a.incidents++; slices.ContainsFunc(alerts, func(alert interval) bool { return touch(alert, incident) }) {
			a.caught++
		}
	}
	for _, alert := range alerts {
		touched := func(incident interval) bool { return touch(alert, incident) }
		if a.weeksFiring += weeks(alert.to - alert.from); slices.ContainsFunc(l.incidents, touched) {
			a.right++
		} else if !slices.ContainsFunc(l.unknown, touched) {
			a.wrong++
		}
	}
	a.weeks += weeks(len(l.detectors) * l.stride)
}

func (a *alertTally) recall() float64 { return a.caught / max(a.incidents, 1) }

func (a *alertTally) f1() float64 {
	precision := a.right / max(a.right+a.wrong, 1)
	return 2 * a.recall() * precision / max(a.recall()+precision, 1e-9)
}

// merit is the F1 score, with more weight on recall, less what is spent beyond the allowances.
func (a *alertTally) merit() float64 {
	return a.f1() + a.recall() - 0.3*max(a.wrong/a.weeks-maxFalseAlerts, 0) - 5*max(a.weeksFiring/a.weeks-maxFiring, 0)
}

// tuneAnomalies is a random local search from [anomaly.Fitted], in which every family weighs the same.
func tuneAnomalies(w io.Writer, seed uint64, rounds int, folders []string) error {
	families, err := readFamilies(folders)
	if err != nil {
		return err
	}
	all := make([][]*labelled, len(families))
	for i, f := range families {
		for _, r := range f {
			all[i] = append(all[i], newLabelled(r))
		}
		if !slices.ContainsFunc(all[i], func(l *labelled) bool { return len(l.incidents) > 0 }) {
			return fmt.Errorf("%s has no labelled incident", folders[i])
		}
	}
	try := func(t anomaly.Tuning) (merit float64, tallies []alertTally) {
		tallies = make([]alertTally, len(all))
		for i, f := range all {
			for _, l := range f {
				tallies[i].add(l, l.alerts(&t))
			}
			merit += tallies[i].merit()
		}
		return merit, tallies
	}
	random, best := rand.New(rand.NewPCG(seed, 2)), anomaly.Fitted
	most, tallies := try(best)
	for range rounds {
		t := perturbed(best, random)
		if merit, own := try(t); merit > most {
			best, most, tallies = t, merit, own
		}
	}
	for i, a := range tallies {
		fmt.Fprintf(w, "%s: recall %.2f, F1 %.2f, %.2f false alerts a week, firing %.1f%%\n",
			folders[i], a.recall(), a.f1(), a.wrong/a.weeks, 100*a.weeksFiring/a.weeks)
	}
	_, err = fmt.Fprintf(w, "%#v\n", best)
	return err
}

// perturbed changes a few numbers of t, and keeps two decimals of each. It leaves Noise, which is there for
// series that are far tamer than any that people have labelled.
func perturbed(t anomaly.Tuning, random *rand.Rand) anomaly.Tuning {
	numbers := []*float64{&t.Rare, &t.Tail, &t.Fall, &t.Youth, &t.Cap}
	for k := range anomaly.Channels {
		numbers = append(numbers, &t.Margins[k], &t.Records[k])
	}
	for _, v := range numbers {
		if random.Float64() < 0.15 {
			*v = min(math.Round(100**v*math.Exp(0.15*random.NormFloat64()))/100, maxSlowMargin)
		}
	}
	return t
}
