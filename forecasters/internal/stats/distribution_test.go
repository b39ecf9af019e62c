package stats

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat/distuv"
)

func TestFitStudentRecoversTheLaw(t *testing.T) {
	truth := distuv.StudentsT{Sigma: 3, Nu: 6, Src: rand.NewPCG(1, 1)}
	squares, likelihood := make([]float64, 10000), 0.0
	for i := range squares {
		e := truth.Rand()
		squares[i], likelihood = e*e, likelihood+truth.LogProb(e)
	}
	fit := FitStudent(squares)
	require.Equal(t, Distribution(6), fit.Distribution)
	require.InEpsilon(t, truth.Variance(), fit.Variance, 0.05)
	require.InEpsilon(t, likelihood,
		fit.Distribution.LogLikelihood(squares, slices.Repeat([]float64{truth.Variance()}, len(squares))), 1e-9)
	require.Less(t, Normal.Fit(squares).LogLikelihood, fit.LogLikelihood)
}

func TestSumOfLogsDoesNotOverflow(t *testing.T) {
	for _, v := range []float64{1e-30, 1e30} {
		require.InEpsilon(t, 100*math.Log(v), SumOfLogs(slices.Repeat([]float64{v}, 100)), 1e-12)
	}
}

func TestNormalTail(t *testing.T) {
	for z := -9.0; z < 7.9; z += 0.0137 {
		want := distuv.UnitNormal.Survival(z)
		require.InDelta(t, want, NormalTail(z), min(1e-5, 0.002*want+1e-16))
	}
	require.Zero(t, NormalTail(8))
}
