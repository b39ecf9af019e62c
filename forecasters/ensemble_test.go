package forecasters

import (
	"context"
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"forecast_exporter/forecasters/internal/method"
)

func TestEnsembleWeighsItsMembersByLead(t *testing.T) {
	// The last value is best a step ahead, and yesterday is best hours ahead.
	random, level := rand.New(rand.NewPCG(1, 9)), 0.0
	h := synthetic{signal: func(days float64) float64 {
		level = 0.95*level + random.NormFloat64()
		return dailyLoad(days) + level
	}}.history()
	fitted, d := fitAndForecast(t, modelOf(t, "{type: ensemble, members: [naive, seasonal_naive]}"), h, perDay/2)
	require.Regexp(t, `^\d+% naive, \d+% seasonal_naive$`, fitted.String())
	require.InDelta(t, last(h.Values), d.Quantile(1, 0.5), 0.5)
	require.InDelta(t, h.Values[len(h.Values)-1-3*perDay/4], d.Quantile(perDay/4, 0.5), 4)
}

func TestEnsembleGivesInputsToTheMembersThatTakeThem(t *testing.T) {
	require.False(t, modelOf(t, "{type: ensemble, members: [naive, auto]}").Model.TakesInputs())
	h := synthetic{signal: dailyLoad, noise: 1, step: time.Hour}.history()
	h.Inputs = [][]float64{scaled(h, 2).Values}
	_, d := fitAndForecast(t, modelOf(t, "{type: ensemble, members: [auto, arima]}"), h, 6)
	require.Less(t, worstError(d, time.Hour, dailyLoad), 3.0)
}

func TestEnsembleLeavesOutAMemberThatCannotFit(t *testing.T) {
	c := Config{Model: ModelConfig{name: "ensemble", method: ensembleSettings{Members: []ModelConfig{
		modelOf(t, "naive").Model, {name: "broken", method: unfittable{}},
	}}}}
	fitted, d := fitAndForecast(t, c, synthetic{signal: constant(math.Pi), span: day}.history(), 1)
	require.Equal(t, "100% naive; could not fit broken", fitted.String())
	require.Equal(t, math.Pi, d.Quantile(1, 0.5))
}

type unfittable struct{ scripted }

func (unfittable) Fit(context.Context, method.Series, int) (method.Fit, error) {
	return nil, ErrShortHistory
}

func TestEnsembleSettingsAreChecked(t *testing.T) {
	for members, want := range map[string]string{
		"[auto]":                                  "members: needs at least two models",
		"[auto, nonesuch]":                        `unknown model type "nonesuch"`,
		"[auto, {type: acs, link: square}]":       "members[1].link",
		"[auto, {type: arima, calibrate: false}]": "members[1].calibrate: has no effect",
	} {
		_, err := ParseModel("{type: ensemble, members: " + members + "}")
		require.ErrorContains(t, err, want)
	}
}
