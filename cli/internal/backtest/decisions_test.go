package backtest

import (
	"math"
	"testing"
	"time"

	"github.com/prometheus/common/model"
	"github.com/stretchr/testify/require"

	"forecast_exporter/forecasters"
	"forecast_exporter/rules"
)

func minute(n int) time.Time { return start.Add(time.Duration(n) * time.Minute) }

func minutes(from, to int) span { return span{From: minute(from), To: minute(to)} }

func TestJudgingAlerts(t *testing.T) {
	const week = 7 * 24 * 60
	period := minutes(0, week)
	breached := []time.Time{
		minute(30),                               // Missed, though there was little time to warn.
		minute(1000), minute(1005), minute(1060), // One breach, caught.
		minute(2000), minute(2005), minute(2010), // Late.
		minute(3000), // Missed, as its alert has resolved.
	}
	alerts := []span{
		minutes(960, 1070), minutes(2010, 2030), minutes(2950, 2970),
		minutes(5000, 5020),    // False.
		minutes(week-20, week), // Too late to be judged.
	}
	score := countAlerts(alerts, period)
	score.matchBreaches(alerts, breachesOf(breached, time.Hour), period, time.Hour)
	require.InDeltaSlice(t, []float64{1, 4, 1, 1, 2, 40 * 60, 1, 5, 190.0 / week}, score.values(), 1e-12)
}

func TestASeasonalModelWarnsOfTheDailyPeak(t *testing.T) {
	sla := rules.DefaultSLA()
	sla.Name, sla.Above, sla.Within = "peak", "140", model.Duration(3*time.Hour)
	o := Options{Models: models(t, "seasonal_naive"), SLA: &sla, Period: 4 * day}
	r := resultsOf(t, request(o, hourly("wave", 12, dailyWave())))

	forecast := totals(t, r, "peak", "{type: seasonal_naive}")
	require.Equal(t, 4.0, forecast["breaches"])
	require.Equal(t, 4.0, forecast["caught"])
	require.Equal(t, (170 * time.Minute).Seconds(), forecast["warning_seconds"])
	require.Zero(t, forecast["false_alarms_per_week"])
	require.Equal(t, 4.0, totals(t, r, "peak", thresholdName)["late"])
}

func TestEveryBreachOfAYoungDiskCounts(t *testing.T) {
	sla := rules.DefaultSLA()
	sla.Name, sla.Below, sla.Within = "full", "0", model.Duration(day)
	// The second is too short for any forecast.
	for samples, outcome := range map[int]string{120: "caught", 10: "late"} {
		disk := hourly("disk", 5, func(i int) float64 { return max(0.6*float64(samples)-float64(i), 0) })
		disk.History.Step, disk.History.Values = 5*time.Minute, disk.History.Values[:samples]
		row := totals(t, resultsOf(t, request(Options{Models: models(t, "linear"), SLA: &sla}, disk)), "full", "linear")
		require.Equal(t, 1.0, row["breaches"])
		require.Equal(t, 1.0, row[outcome])
	}
}

func TestAnomalyAlertsFollowTheirDirection(t *testing.T) {
	wave := dailyWave()
	input := hourly("wave", 14, func(hour int) float64 {
		if hour == 330 {
			return 10
		}
		return wave(hour)
	})
	for direction, want := range map[string]float64{"both": 1, "below": 1, "above": 0} {
		q := request(Options{
			Models: models(t, "seasonal_naive"), Anomaly: true, Period: 8 * time.Hour, Horizons: []rules.Horizon{"1h"},
		}, input)
		s := q.series[0]
		s.Config.Anomaly.Direction, s.Config.Anomaly.Confidence = direction, 0.999
		require.Len(t, replayOf(t, s).alerts(t.Context()).anomalies, int(want), direction)
		s.Config.Anomaly.Sensitivity = ""
		require.Len(t, replayOf(t, s).alerts(t.Context()).anomalies, int(want), "%s, by the band", direction)
	}
}

func TestFleet(t *testing.T) {
	capacity := rules.DefaultCapacity()
	capacity.Startup, capacity.Costs = model.Duration(time.Hour), &rules.Costs{
		ReplicaHour: 1, ShortfallHour: 10, Change: 0.5,
	}
	f := fleet{Capacity: capacity, step: time.Hour, demand: []float64{2, 2, 2, 3.5, 3.5, 3.5, math.NaN(), 0}}

	// The two more replicas asked for at hour 3 serve from hour 4 to 5, so two samples are 1.5 short.
	requested := f.reactive(1)
	require.Equal(t, []float64{2, 2, 2, 4, 4, 4, 4, 1}, requested)
	require.Equal(t, planScore{
		series: 1, hours: 5, hoursShort: 2, shortfallHours: 3, replicaHours: 20, changes: 5, cost: 20 + 30 + 2.5,
	}, f.simulate(requested))
	require.Equal(t, planScore{series: 1, hours: 5, replicaHours: 24, cost: 24}, f.simulate(f.fixed()))

	require.InDelta(t, 1.5, f.matchingMultiple(31), 0.001)
	// This costs 34, and avoiding all shortfall would cost 35.5.
	require.Equal(t, []float64{3, 3, 3, 4, 4, 4, 4, 1}, f.reactive(f.cheapestMultiple()))
}

func TestAPlanBeatsReactingToADailyWave(t *testing.T) {
	plan := rules.DefaultCapacity()
	plan.Name, plan.Demand, plan.Costs = "web", []rules.Demand{{PerReplica: 5}}, &rules.Costs{
		ReplicaHour: 0.1, ShortfallHour: 2,
	}
	const method = "{type: seasonal_naive}"
	r := resultsOf(t,
		request(Options{Models: models(t, method), Plan: &plan, Period: 4 * day}, hourly("wave", 12, dailyWave())))

	planned, reactive := totals(t, r, "web", method), totals(t, r, "web", matchedName(method))
	require.InEpsilon(t, planned["replica_hours"], reactive["replica_hours"], 0.005)
	require.GreaterOrEqual(t, reactive["replica_hours"], planned["replica_hours"])
	require.Less(t, planned["time_in_violation"], reactive["time_in_violation"]/2)
	require.Less(t, planned["cost"], totals(t, r, "web", cheapestName)["cost"])
	require.Zero(t, totals(t, r, "web", fixedName)["time_in_violation"])
}

func TestAPlanIsReadyForADeclaredLaunch(t *testing.T) {
	const from, to = 11*24 + 10, 11*24 + 16
	wave := dailyWave()
	load := hourly("load", 12, func(hour int) float64 {
		if hour >= from && hour < to {
			return 3 * wave(hour)
		}
		return wave(hour)
	})
	plan := rules.DefaultCapacity()
	plan.Name, plan.Startup, plan.Demand = "web", model.Duration(2*time.Hour), []rules.Demand{{PerReplica: 20}}
	shortfall := func(events ...forecasters.Event) float64 {
		q := request(Options{Plan: &plan, Period: 2 * day}, load)
		q.series[0].Candidates[0].Config.Events = events
		return totals(t, resultsOf(t, q), "web", "auto")["shortfall_hours"]
	}
	hour := func(n int) string { return start.Add(time.Duration(n) * time.Hour).Format(time.RFC3339) }
	require.Greater(t, shortfall(), 10.0)
	require.Zero(t, shortfall(forecasters.Event{
		Name: "launch", Period: forecasters.Period{Start: hour(from), End: hour(to)}, Factor: new(3.0),
	}))
}
