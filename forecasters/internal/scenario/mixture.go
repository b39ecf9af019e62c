package scenario

import (
	"math"
	"slices"

	"forecast_exporter/forecasters/internal/calibrate"
	"forecast_exporter/forecasters/internal/network"
	"forecast_exporter/forecasters/internal/scratch"
	"forecast_exporter/forecasters/internal/stats"
)

// These limit the network's answers, so that an input unlike any in training still gets a sane forecast. The trainer
// has the same limits.
const maxCorrection, minLogSpread, maxLogSpread = 15, -7, 3.5

// leastWeights are those below which an expert is not worth its cost. Quantiles cost more than chances, and a small
// chance is worth knowing.
var leastWeights = [Targets]float64{Value: 0.02, Highest: 0.002, Lowest: 0.002}

// Mixture is a forecast made of weighted experts. It is immutable.
type Mixture struct {
	usual *calibrate.Forecast
	// verdicts go by anchor. They are nil if the usual forecast stands alone.
	verdicts [][Targets][Experts]verdict
	experts  []expert
	frame
	anchors
}

// verdict is what the network says of one expert.
type verdict struct{ weight, correction, spread float64 }

// Only is the mixture in which usual has all the weight.
func Only(usual *calibrate.Forecast) *Mixture { return &Mixture{usual: usual} }

// Weigh asks the network for its verdicts. For each target, it answers with the logits of the experts' weights, then
// their corrections, and then the logarithms of their spreads. The mixture lies in memory, and outlives the panel.
func (p *Panel) Weigh(memory *scratch.Space) *Mixture {
	m := &Mixture{
		usual: p.usual, frame: p.frame, anchors: p.anchors,
		verdicts: scratch.Make[[Targets][Experts]verdict](memory, Anchors), experts: slices.Clone(p.experts[:]),
	}
	var used [Experts]bool
	for a, answers := range network.Trained().Answer(p.space, p.Inputs) {
		for target := range Targets {
			answer, verdicts := answers[3*Experts*target:], &m.verdicts[a][target]
			for k, weight := range prunedSoftmax(answer[:Experts], leastWeights[target]) {
				correction := min(max(answer[Experts+k], -maxCorrection), maxCorrection)
				logSpread := min(max(answer[2*Experts+k], minLogSpread), maxLogSpread)
				verdicts[k] = verdict{weight, float64(correction), stats.RoughExp(float64(logSpread))}
				used[k] = used[k] || weight > 0
			}
		}
	}
	// The first expert is the measure of the others' stories. All that have spreads share its.
	used[0] = true
	spreads := memory.Copy(p.experts[0].spreads)
	for k := range m.experts {
		switch e := &m.experts[k]; {
		case !used[k]:
			*e = expert{}
		case e.spreads != nil:
			e.path, e.spreads = memory.Copy(e.path), spreads
		case e.path != nil:
			e.path = memory.Copy(e.path)
		}
	}
	return m
}

// prunedSoftmax fades out the weights from twice least down to least, so that the forecast does not jump as one goes.
func prunedSoftmax(logits []float32, least float64) (weights [Experts]float64) {
	greatest, total, kept := logits[0], 0.0, 0.0
	for _, logit := range logits {
		greatest = max(greatest, logit)
	}
	for k, logit := range logits {
		weights[k] = stats.RoughExp(float64(logit - greatest))
		total += weights[k]
	}
	for k, weight := range weights {
		weights[k] = max(min(weight, 2*(weight-least*total)), 0)
		kept += weights[k]
	}
	for k := range weights {
		weights[k] /= kept
	}
	return weights
}

// Steps is the length of the forecast.
func (m *Mixture) Steps() int { return m.usual.Steps() }

// stretch is the elements from one anchor to the next, for one target.
type stretch struct {
	// anchor is that at which it starts, and last its last lead.
	anchor, last  int
	first, second *[Experts]verdict
	// active lists the experts with any weight, except the usual forecast.
	active [Experts]uint8
	count  int
}

// moveTo makes s the stretch that holds element i, and returns how far through it that lies. i must not go back.
func (s *stretch) moveTo(m *Mixture, target Target, i int) (share float64) {
	if i >= s.last {
		s.advance(m, target, i)
	}
	return m.Share(s.anchor, i+1)
}

func (s *stretch) advance(m *Mixture, target Target, i int) {
	for m.Leads[s.anchor+1] <= i {
		s.anchor++
	}
	s.last, s.first, s.second, s.count = m.Leads[s.anchor+1], &m.verdicts[s.anchor][target],
		&m.verdicts[s.anchor+1][target], 0
	for k := uint8(1); k < Experts; k++ {
		if s.first[k].weight+s.second[k].weight > 0 {
			s.active[s.count] = k
			s.count++
		}
	}
}

func (s *stretch) verdict(k uint8, share float64) verdict {
	a, b := &s.first[k], &s.second[k]
	return verdict{
		a.weight + share*(b.weight-a.weight), a.correction + share*(b.correction-a.correction),
		a.spread + share*(b.spread-a.spread),
	}
}

func logistic(z float64) float64 {
	// Beyond this it is 0 or 1 for every purpose.
	const far = 20
	if math.Abs(z) > far {
		return (1 + math.Copysign(1, z)) / 2
	}
	return 1 / (1 + stats.RoughExp(-z))
}
