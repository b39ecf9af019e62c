package rules

import (
	"math"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat/distuv"

	"forecast_exporter/rules/internal/replicas"
)

func planFor(t *testing.T, c Capacity, perReplica float64, outlooks ...Outlook) int {
	t.Helper()
	var needs []Need
	for _, o := range outlooks {
		need, ok := c.Need(Demand{PerReplica: perReplica}, o)
		require.True(t, ok)
		needs = append(needs, need)
	}
	return c.Plan(needs, math.NaN()).Replicas
}

// peakAt is a demand of 10, but for 100 during one step of each day.
func peakAt(t *testing.T, ahead time.Duration) Outlook {
	return outlookOf(t, "seasonal_naive", func(hour float64) float64 {
		if math.Abs(math.Remainder(hour-ahead.Hours(), 24)) < 0.01 {
			return 100
		}
		return 10
	})
}

func TestPlanCoversEveryStepUntilStartup(t *testing.T) {
	for ahead, want := range map[time.Duration]int{
		0: 10, 5 * time.Minute: 10, 20 * time.Minute: 10, 25 * time.Minute: 1, -5 * time.Minute: 1,
	} {
		require.Equal(t, want, planFor(t, DefaultCapacity(), 10, peakAt(t, ahead)), "a peak in %s", ahead)
	}
}

func TestPricedPlanKeepsReplicasForAPeakButBuysOnlyThoseThatComeInTime(t *testing.T) {
	c := DefaultCapacity()
	c.Costs = &Costs{ReplicaHour: 0.1, ShortfallHour: 2}
	plan := func(ahead time.Duration, current float64) int {
		need, ok := c.Need(Demand{PerReplica: 10}, peakAt(t, ahead))
		require.True(t, ok)
		return c.Plan([]Need{need}, current).Replicas
	}
	require.Equal(t, 10, plan(step, 12))
	require.Equal(t, 4, plan(step, 4))
	require.Equal(t, 10, plan(step, math.NaN()))
	require.Equal(t, 10, plan(20*time.Minute, 4))
}

func TestScarcestDemandDecidesWithinLimits(t *testing.T) {
	calm, busy, c := peakAt(t, time.Hour), peakAt(t, step), DefaultCapacity()
	require.Equal(t, 34, planFor(t, c, 3, calm, busy))
	c.MinReplicas, c.MaxReplicas = 5, 20
	require.Equal(t, 5, planFor(t, c, 3, calm))
	require.Equal(t, 20, planFor(t, c, 1e-300, busy))
}

func TestNoNeedWithoutForecast(t *testing.T) {
	young := peakAt(t, time.Hour)
	young.Reach = 15 * time.Minute
	for _, o := range []Outlook{young, {Actual: 5, Step: step}} {
		_, ok := DefaultCapacity().Need(Demand{PerReplica: 1}, o)
		require.False(t, ok)
	}
}

func normalNeed(d distuv.Normal) []Need {
	var need Need
	for _, s := range replicas.Spread {
		need.highest = append(need.highest, d.Quantile(s.Quantile))
	}
	need.last, need.perReplica = need.highest, 1
	return []Need{need}
}

// Without a cost of change this is the newsvendor problem, whose answer is known in closed form.
func TestCheapestCountIsTheCriticalFractile(t *testing.T) {
	demand := distuv.Normal{Mu: 100, Sigma: 10}
	for _, shortfall := range []float64{0.2, 0.5, 2, 20} {
		c := DefaultCapacity()
		c.Costs = &Costs{ReplicaHour: 0.1, ShortfallHour: shortfall}
		plan := c.Plan(normalNeed(demand), math.NaN())
		require.InDelta(t, demand.Quantile(1-0.1/shortfall), plan.Replicas, 1)

		z := demand.Score(nil, float64(plan.Replicas))[0] * demand.Sigma
		missing := demand.Sigma * (distuv.UnitNormal.Prob(z) - z*distuv.UnitNormal.Survival(z))
		require.InEpsilon(t, shortfall*missing, plan.Shortfall, 0.05)
		require.InDelta(t, 0.1*float64(plan.Replicas), plan.Lease, 1e-9)
	}
}

func TestCostOfChangeHoldsThePlanNearCurrent(t *testing.T) {
	c, needs := DefaultCapacity(), normalNeed(distuv.Normal{Mu: 100, Sigma: 10})
	c.Costs = &Costs{ReplicaHour: 0.1, ShortfallHour: 2, Change: 0.05}
	require.Equal(t, 118, c.Plan(needs, 118).Replicas)
	require.Zero(t, c.Plan(needs, 118).Change)

	down := c.Plan(needs, 500)
	require.InDelta(t, 120, down.Replicas, 1)
	require.InDelta(t, 0.05*float64(500-down.Replicas), down.Change, 1e-9)
	require.InDelta(t, 114, c.Plan(needs, 0).Replicas, 1)
}

func TestAZeroNeedCallsForNothing(t *testing.T) {
	c := DefaultCapacity()
	c.Demand = []Demand{{Forecast: "cpu"}}
	for _, machines := range [][]Machine{nil, {{Name: "small", Serves: map[string]Amount{"cpu": 2}, Hour: 1}}} {
		for _, c.Costs = range []*Costs{nil, {ReplicaHour: 1, ShortfallHour: 5}} {
			c.Machines = machines
			require.Equal(t, c.MinReplicas, c.Plan([]Need{{}}, math.NaN()).Replicas)
		}
	}
}
