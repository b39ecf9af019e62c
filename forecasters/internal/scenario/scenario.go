// Package scenario turns a model's forecast into a mixture distribution over possible futures.
//
// One history holds too few runaways, outages and clean-ups for a model to learn them. So the model's forecast, called
// the usual one, is set among other experts: plain paths such as lines, earlier days and earlier peaks. A network that
// was trained on the series of package simulate reads the history, and gives each expert a weight w, a correction c
// and a spread s. This is amortised Bayesian inference, as in prior-fitted networks (Müller et al., "Transformers can
// do Bayesian inference", 2022). The distribution function is
//
//	F(x) = w_usual F_usual(x) + sum over the other experts of w logistic((x - location - c unit) / (s unit))
//
// where the location and the unit are the expert's own. There is one such mixture for each [Target]: the value at a
// lead, which gives the quantiles, and the highest and lowest values up to it, which give the chance of a breach for
// every limit. The network is asked at a few leads, the anchors, and its answers are interpolated between them.
package scenario

import (
	"math"

	"forecast_exporter/forecasters/internal/calibrate"
	"forecast_exporter/forecasters/internal/method"
	"forecast_exporter/forecasters/internal/network"
	"forecast_exporter/forecasters/internal/scratch"
	"forecast_exporter/forecasters/internal/stats"
)

// Target is what a mixture forecasts.
type Target int

// Highest and Lowest are the running extremes of the series as [Panel.Orient] turns it.
const (
	Value Target = iota
	Highest
	Lowest
	Targets
)

// Anchors is the number of leads at which the network is asked.
const Anchors = 6

// Panel holds the experts' forecasts from the end of a history, and what the network needs to weigh them.
type Panel struct {
	Inputs network.Inputs
	anchors
	*history
	usual   *calibrate.Forecast
	experts [Experts]expert
}

// NewPanel sets the experts beside usual, a forecast from the end of s that came with hindcast. It is nil if s has
// never changed, and so says nothing that usual does not. Training and serving both get their features here. The panel
// lies in space.
func NewPanel(space *scratch.Space, s method.Series, usual *calibrate.Forecast, hindcast []float64) *Panel {
	p := &Panel{usual: usual, history: newHistory(space, s, usual.Steps())}
	if p.history == nil {
		return nil
	}
	p.anchors = newAnchors(p.steps)
	c := p.cycles()
	p.stepsAway = stepsAwayIn(c.departures)
	p.consultExperts(c)
	residuals := p.residuals(hindcast, c)
	p.Inputs = network.Inputs{Views: p.views(c, residuals), Context: p.context(c), Queries: p.queries(residuals)}
	return p
}

// Weigh returns the mixture of usual, a forecast from the end of s, and the other experts.
func Weigh(s method.Series, usual *calibrate.Forecast, hindcast []float64) *Mixture {
	space := scratch.Get()
	defer space.Release()
	if p := NewPanel(space, s, usual, hindcast); p != nil {
		return p.Weigh(s.Results)
	}
	return Only(usual)
}

// anchors are the leads at which the network is asked.
type anchors struct {
	// Leads rise geometrically from 1 to the horizon.
	Leads [Anchors]int
	logs  [Anchors]float64
}

func newAnchors(horizon int) (a anchors) {
	for i := range a.Leads {
		a.Leads[i] = int(math.Round(math.Pow(float64(horizon), float64(i)/(Anchors-1))))
		a.logs[i] = stats.RoughLog(float64(a.Leads[i]))
	}
	return a
}

// Share is how far a lead lies on the way from an anchor to the next, on a logarithmic scale.
func (a *anchors) Share(anchor, lead int) float64 {
	return (stats.RoughLog(float64(lead)) - a.logs[anchor]) / (a.logs[anchor+1] - a.logs[anchor] + roundingError)
}
