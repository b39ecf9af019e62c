package seriesfile

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"forecast_exporter/forecasters"
)

func TestJSONOfOtherTools(t *testing.T) {
	const list = `[{"metric": {"job": "a"}, "values": [[1710280800, "1"], [1710281100, "2"], [1710281400, "3"]]}]`
	for name, text := range map[string]string{
		"in a fence": "```json\n" + list + "\n```",
		"promtool":   list,
		"jq .data":   `{"resultType": "matrix", "result": ` + list + "}",
		"get-metric-data, in two pages": `{"MetricDataResults": [
			{"Id": "m1", "Label": "CPU", "Timestamps": ["2024-03-12T23:10:00+01:00", "2024-03-12T22:05:00Z"],
				"Values": [3, 2.0], "StatusCode": "PartialData"},
			{"Id": "m1", "Label": "CPU", "Timestamps": [1710280800.0], "Values": [1],
				"StatusCode": "Complete"}], "Messages": []}`,
		"get-metric-statistics": `{"Label": "CPU", "Datapoints": [
			{"Timestamp": "2024-03-12T22:05:00+00:00", "Average": 2, "Unit": "Percent"},
			{"Timestamp": "2024-03-12T22:10:00+00:00", "Average": 3, "Unit": "Percent"},
			{"Timestamp": "2024-03-12T22:00:00+00:00", "Average": 1, "Unit": "Percent"}]}`,
	} {
		s := readOne(t, text, Options{})
		require.Equal(t, forecasters.History{Start: clean.Start, Step: 5 * time.Minute, Values: []float64{1, 2, 3}},
			s.History, name)
		require.Empty(t, s.Warnings, name)
		require.Error(t, refusal(text[:len(text)-9]), name)
	}
}

func TestCloudWatchSeriesFailAlone(t *testing.T) {
	all := read(t, `{"MetricDataResults": [
		{"Id": "a", "Timestamps": [1710280800, 1710281100], "Values": [1]},
		{"Id": "b", "Timestamps": [1710280800, 1710281100], "Values": [1, 2],
			"StatusCode": "InternalError"}], "NextToken": "x"}`, Options{})
	require.EqualError(t, all[0].Err, "it has 2 timestamps and 1 values")
	require.Equal(t, []string{"the reply is only one page of several, as it has a NextToken"}, all[0].Warnings)
	require.Equal(t, []float64{1, 2}, all[1].History.Values)
	require.Equal(t, []string{`CloudWatch gave the status "InternalError"`}, all[1].Warnings)

	all = read(t, `{"Datapoints": [{"Timestamp": 1710280800, "Sum": 1, "ExtendedStatistics": {"p99": 5}},
		{"Timestamp": 1710281100, "Sum": 2, "ExtendedStatistics": {"p99": 6}}]}`, Options{})
	require.Equal(t, []string{"Sum", "p99"}, namesOf(t, all))
}
