package mlp

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"

	"forecast_exporter/forecasters/internal/descent"
	"forecast_exporter/forecasters/internal/model/lagged"
)

const (
	maxEvaluations = 50
	// weightDecay is the penalty on each squared weight, against the summed errors.
	weightDecay = 4
	// lossSmoothing is δ in the loss √(e² + δ²), which is quadratic for smaller errors and absolute for larger ones.
	lossSmoothing = 0.1
)

// network holds, for each hidden unit in turn, its output weight, its bias, its
// weight for the lead and its weights for the inputs. The output's bias comes last.
type network struct {
	units   int
	weights []float64
}

// The layout of one unit's weights.
const (
	outputWeight = iota
	bias
	leadWeight
	firstInput
)

func (n network) unit(j int) []float64 {
	size := (len(n.weights) - 1) / n.units
	return n.weights[j*size:][:size]
}

// leadInput brings the usual leads to about the size of the other inputs.
func leadInput(lead int) float64 { return float64(lead)/3 - 1 }

// forward returns the network's output, and leaves the activations in hidden.
func (n network) forward(inputs []float64, lead int, hidden []float64) float64 {
	if n.weights == nil {
		return 0
	}
	output := n.weights[len(n.weights)-1]
	for j := range hidden {
		w := n.unit(j)
		sum := w[bias] + w[leadWeight]*leadInput(lead) + floats.Dot(w[firstInput:], inputs)
		hidden[j] = 1 - 2/(1+math.Exp(2*sum)) // Faster than math.Tanh.
		output += w[outputWeight] * hidden[j]
	}
	return output
}

// loss returns the training loss, and fills gradient by backpropagation.
func (n network) loss(samples []lagged.Sample, gradient network) float64 {
	loss := weightDecay * floats.Dot(n.weights, n.weights)
	floats.ScaleTo(gradient.weights, 2*weightDecay, n.weights)
	hidden := make([]float64, n.units)
	for _, sample := range samples {
		e := n.forward(sample.Inputs, sample.Lead, hidden) - sample.Target
		size := math.Sqrt(e*e + lossSmoothing*lossSmoothing)
		loss += size
		slope := e / size
		gradient.weights[len(n.weights)-1] += slope
		for j, activation := range hidden {
			g := gradient.unit(j)
			back := slope * n.unit(j)[outputWeight] * (1 - activation*activation)
			g[outputWeight] += slope * activation
			g[bias] += back
			g[leadWeight] += back * leadInput(sample.Lead)
			floats.AddScaled(g[firstInput:], back, sample.Inputs)
		}
	}
	return loss
}

// train returns a network that predicts zero if there are no samples.
func train(ctx context.Context, samples []lagged.Sample, units int) network {
	if len(samples) == 0 {
		return network{units: units}
	}
	random := rand.New(rand.NewPCG(1, 2))
	best := make([]float64, units*(firstInput+len(samples[0].Inputs))+1)
	for i := range best {
		best[i] = 0.2 * random.NormFloat64()
	}
	least := math.Inf(1)
	gradient := network{units, make([]float64, len(best))}
	var evaluated []float64
	evaluate := func(x []float64) float64 {
		evaluated = append(evaluated[:0], x...)
		loss := network{units, x}.loss(samples, gradient)
		if loss < least {
			least = loss
			copy(best, x)
		}
		return loss
	}
	problem := optimize.Problem{
		Func: evaluate,
		Grad: func(into, x []float64) {
			if !slices.Equal(x, evaluated) {
				evaluate(x)
			}
			copy(into, gradient.weights)
		},
	}
	descent.Search(ctx, problem, slices.Clone(best), maxEvaluations, &optimize.LBFGS{})
	return network{units, best}
}
