package seriesfile

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"
)

// cloudWatchReply is the output of `aws cloudwatch get-metric-data` or `get-metric-statistics`.
type cloudWatchReply struct {
	MetricDataResults []struct {
		ID, Label, StatusCode string
		Timestamps            []cloudWatchTime
		Values                []float64
	}
	NextToken string

	Datapoints []struct {
		Timestamp                                   cloudWatchTime
		Average, Sum, Minimum, Maximum, SampleCount *float64
		ExtendedStatistics                          map[string]*float64
	}
}

// cloudWatchTime is in Unix milliseconds. The AWS CLI writes RFC 3339 or Unix seconds, by its settings.
type cloudWatchTime int64

func (t *cloudWatchTime) UnmarshalJSON(text []byte) error {
	cell := strings.Trim(string(text), `"`)
	if at, err := time.Parse(time.RFC3339, cell); err == nil {
		*t = cloudWatchTime(at.UnixMilli())
		return nil
	}
	s, ok := unixTime(cell)
	if !ok {
		return fmt.Errorf("%s is not a time", quote(cell))
	}
	*t = cloudWatchTime(s.at)
	return nil
}

func readCloudWatch(text []byte, o Options) ([]Series, error) {
	var reply cloudWatchReply
	if err := json.Unmarshal(text, &reply); err != nil {
		return nil, fmt.Errorf("reading it as CloudWatch's JSON: %w", err)
	}
	var all []Series
	var samples [][]sample
	indexOf := map[[2]string]int{}
	// A long reply is split into pages, each of which may hold a part of the same series.
	series := func(id, name string) int {
		i, known := indexOf[[2]string{id, name}]
		if !known {
			i, indexOf[[2]string{id, name}] = len(all), len(all)
			all, samples = append(all, Series{Name: cmp.Or(name, id)}), append(samples, nil)
		}
		return i
	}
	for _, result := range reply.MetricDataResults {
		i := series(result.ID, result.Label)
		if len(result.Values) != len(result.Timestamps) {
			all[i].Err = fmt.Errorf("it has %d timestamps and %d values", len(result.Timestamps), len(result.Values))
			continue
		}
		if result.StatusCode != "" && result.StatusCode != "Complete" && result.StatusCode != "PartialData" {
			all[i].Warnings = append(all[i].Warnings, "CloudWatch gave the status "+quote(result.StatusCode))
		}
		for n, at := range result.Timestamps {
			samples[i] = append(samples[i], sample{at: int64(at), value: result.Values[n]})
		}
	}
	for _, point := range reply.Datapoints {
		statistics := map[string]*float64{
			"Average": point.Average, "Sum": point.Sum, "Minimum": point.Minimum, "Maximum": point.Maximum,
			"SampleCount": point.SampleCount,
		}
		maps.Copy(statistics, point.ExtendedStatistics)
		for _, name := range slices.Sorted(maps.Keys(statistics)) {
			if value := statistics[name]; value != nil {
				i := series("", name)
				samples[i] = append(samples[i], sample{at: int64(point.Timestamp), value: *value})
			}
		}
	}
	switch {
	case len(all) == 0:
		return nil, errNoSeries
	case len(all) > maxFileSeries:
		return nil, errTooManySeries
	case reply.NextToken != "":
		all[0].Warnings = append(all[0].Warnings, "the reply is only one page of several, as it has a NextToken")
	}
	grid := gridder{step: o.Step.Milliseconds()}
	for i := range all {
		if all[i].Err != nil {
			continue
		}
		if err := grid.fill(&all[i], samples[i]); err != nil {
			return nil, err
		}
	}
	return all, nil
}
