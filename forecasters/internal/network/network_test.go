package network

import (
	"encoding/json"
	"os"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

// reference holds a row of training, and PyTorch's answers for it. The trainer writes it with the weights.
func reference(t *testing.T) (r struct {
	Inputs  Inputs
	Answers [][]float32
},
) {
	t.Helper()
	text, err := os.ReadFile("testdata/reference.json")
	require.NoError(t, err)
	require.NoError(t, json.Unmarshal(text, &r))
	return r
}

func TestAnswersAreTheTrainers(t *testing.T) {
	r := reference(t)
	answers := Trained().Answer(nil, r.Inputs)
	require.NotEmpty(t, answers)
	require.Len(t, answers, len(r.Answers))
	for i, want := range r.Answers {
		require.InDeltaSlice(t, want, answers[i], 1e-3)
	}
}

func TestWeightsAreSmall(t *testing.T) {
	require.LessOrEqual(t, len(weights), 1_500_000)
}

func TestDamagedWeightsAreRefused(t *testing.T) {
	for message, data := range map[string][]byte{
		"end before layer 1":   nil,
		"end within layer 9":   weights[:len(weights)-1],
		"after the last layer": append(slices.Clone(weights), 0),
	} {
		_, err := parse(data)
		require.ErrorContains(t, err, message)
	}
}

func TestOtherFeaturesAskForTraining(t *testing.T) {
	in := reference(t).Inputs
	in.Views[0] = []float32{1}
	defer func() { require.Contains(t, recover(), "and has 1: train it again") }()
	Trained().Answer(nil, in)
}
