package report

import (
	"math"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"forecast_exporter/forecasters"
)

func TestDatesEndInTheSeriesOwnZone(t *testing.T) {
	tokyo, err := time.LoadLocation("Asia/Tokyo")
	require.NoError(t, err)
	now := time.Date(2026, 12, 31, 20, 0, 0, 0, time.UTC)
	for until, want := range map[string][2]time.Duration{
		"month": {4 * time.Hour, 31*day - 5*time.Hour}, "2027-01-01": {28 * time.Hour, 19 * time.Hour},
	} {
		for i, at := range []time.Time{now, now.In(tokyo)} {
			got, err := Horizon{Until: until}.From(at)
			require.NoError(t, err)
			require.Equal(t, want[i], got, until)
		}
	}
}

func TestTheWindowSuitsTheHorizon(t *testing.T) {
	for horizon, want := range map[time.Duration][2]time.Duration{
		day: {14 * day, 5 * time.Minute}, 90 * day: {180 * day, time.Hour}, 365 * day: {730 * day, 6 * time.Hour},
	} {
		history, step := Window(horizon)
		require.Equal(t, want, [2]time.Duration{history, step})
	}
}

func TestPeaksEndWithTheHistory(t *testing.T) {
	h := forecasters.History{Start: time.Unix(0, 0), Step: time.Hour, Values: []float64{9, 1, math.NaN(), 3, 6, 5, 4}}
	require.Equal(t, []float64{3, 6}, peaks(h, 3, 1).Values)
	require.Equal(t, []float64{1, 4}, peaks(h, 3, -1).Values)
	require.Equal(t, h.End(), peaks(h, 3, 1).End())
}

func TestOnlyAResetOnTheFirstIsUndone(t *testing.T) {
	start := time.Date(2026, 1, 28, 0, 0, 0, 0, time.UTC)
	quota := forecasters.History{Start: start, Step: day, Values: []float64{40, 30, 20, 10, 100, 90, 80, 95, 85}}
	require.Equal(t, []float64{130, 120, 110, 100, 100, 90, 80, 95, 85},
		withoutMonthlyResets(quota, -1, time.UTC).Values)
}
