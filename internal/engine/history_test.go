package engine

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func TestTheFirstForecastComesWhenItIsSaidTo(t *testing.T) {
	for _, settings := range []string{
		"", "horizons: [6h]", "min_history: 2h", "horizons: [6h], slas: [{name: a, above: 2, within: 6h}]",
	} {
		r := newRig(t, settings, Options{}, steady(1, 2*step))
		wait := r.at(0).Series[0].FirstForecastIn
		require.Equal(t, ShortHistory, r.at(wait - step).Series[0].Skipped, settings)
		first := r.at(wait).Series[0]
		require.Empty(t, first.Skipped, settings)
		require.Zero(t, first.FirstForecastIn)
		require.Equal(t, 3+int(wait/step), first.History.Len())
	}
}
