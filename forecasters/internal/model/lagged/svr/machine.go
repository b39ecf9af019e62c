package svr

import (
	"context"

	"forecast_exporter/forecasters/internal/model/lagged"
)

// hyperparameters are in the paper's units.
type hyperparameters struct{ c, epsilon, sigma float64 }

// tolerance is loose, as a closer solution forecasts no better.
const tolerance = 0.05 * targetSize

// machine is a trained regression. It keeps only the support vectors.
type machine struct {
	sigma, bias float64
	byLead      []supports
}

// supports are the support vectors at one lead, with their inputs end to end.
type supports struct{ weights, inputs []float32 }

func train(ctx context.Context, samples []lagged.Sample, leads int, h hyperparameters, tolerance float64) machine {
	m := machine{sigma: h.sigma, byLead: make([]supports, leads)}
	if len(samples) == 0 {
		return m
	}
	k := borrowKernel()
	defer k.release()
	solved := solve(ctx, k.load(samples), targetsOf(samples), h, tolerance)
	m.bias = solved.bias
	for i, weight := range solved.weights {
		if weight == 0 {
			continue
		}
		s := &m.byLead[samples[i].Lead]
		s.weights = append(s.weights, float32(weight))
		for _, v := range samples[i].Inputs {
			s.inputs = append(s.inputs, float32(v))
		}
	}
	return m
}

func targetsOf(samples []lagged.Sample) []float64 {
	targets := make([]float64, len(samples))
	for i, sample := range samples {
		targets[i] = targetSize * sample.Target
	}
	return targets
}

// regress is a [lagged.Regression]. The kernel is a product of one over the
// window and one over the lead, so a single pass serves every lead.
func (m machine) regress(inputs, targets []float64) {
	rate, scale := 1/(2*m.sigma*m.sigma), inputScale(len(inputs))
	for lead := range targets {
		targets[lead] = m.bias / targetSize
	}
	for own, s := range m.byLead {
		sum := 0.0
		for i, weight := range s.weights {
			squared, support := 0.0, s.inputs[i*len(inputs):][:len(inputs)]
			for j, v := range inputs {
				squared += (v - float64(support[j])) * (v - float64(support[j]))
			}
			sum += float64(weight) * float64(expNeg(float32(rate*scale*scale*squared)))
		}
		for lead := range targets {
			apart := leadSpacing * float64(lead-own)
			targets[lead] += sum * float64(expNeg(float32(rate*apart*apart))) / targetSize
		}
	}
}

func (m machine) supportVectors() int {
	n := 0
	for _, s := range m.byLead {
		n += len(s.weights)
	}
	return n
}
