package descent

import (
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/optimize"
)

func TestSearchHandsAPanicToItsCaller(t *testing.T) {
	broken := optimize.Problem{Func: func(x []float64) float64 {
		if x[0] < 0.9 {
			panic("a bug")
		}
		return x[0]
	}}
	require.PanicsWithValue(t, "a bug", func() {
		Search(t.Context(), broken, []float64{1}, 50, &optimize.NelderMead{})
	})
}
