package demo

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/prometheus/common/model"
	"github.com/prometheus/prometheus/model/labels"
	"github.com/prometheus/prometheus/model/value"
	"github.com/prometheus/prometheus/storage"

	"forecast_exporter/cli/internal/seriesfile"
	"forecast_exporter/internal/timeseries"
)

// FilesNotice tells the user what [FromSeries] does to their data.
const FilesNotice = "Each file is shifted to end when the demo started. Later values are synthetic: they repeat the " +
	"file's last week, or the last day of a short file."

const fileMetric = "file_series"

// Files is a source made from the series of files.
type Files struct {
	storage.Queryable
	// Skipped has an error for each series that was left out.
	Skipped []error
	// longest is the number of values in the longest series of each step.
	longest map[time.Duration]int
}

// FromSeries shifts each series to end at start, and continues it from there as [FilesNotice] says,
// since the exporter withdraws the forecast of a series that has ended. It fails if none is usable.
func FromSeries(found []seriesfile.Series, start time.Time, now func() time.Time) (*Files, error) {
	files := &Files{longest: map[time.Duration]int{}}
	var all []series
	taken := map[string]bool{}
	for _, s := range found {
		if err := usable(s, taken); err != nil {
			files.Skipped = append(files.Skipped, fmt.Errorf("%s: %w", s.Name, err))
			continue
		}
		step, values := s.History.Step, s.History.Values
		taken[s.Name], files.longest[step] = true, max(files.longest[step], len(values))
		end := timeseries.Floor(start, step).UnixMilli()
		all = append(all, series{
			labels: labels.FromStrings(model.MetricNameLabel, fileMetric, "series", s.Name, "step",
				model.Duration(step).String()),
			first: time.UnixMilli(end - int64(len(values)-1)*step.Milliseconds()),
			step:  step,
			value: markGaps(continued(values, step)),
		})
	}
	if len(all) == 0 {
		return nil, errors.Join(append([]error{errors.New("there is no series to forecast")}, files.Skipped...)...)
	}
	files.Queryable = upToNow(all, now)
	return files, nil
}

func usable(s seriesfile.Series, taken map[string]bool) error {
	switch step := s.History.Step; {
	case s.Err != nil:
		return s.Err
	case taken[s.Name]:
		return errors.New("another series has this name: rename one of the files")
	case step < time.Second || step%time.Millisecond != 0:
		return fmt.Errorf("the step is %s, and must be whole milliseconds and a second or more", step)
	case step > 366*day:
		return fmt.Errorf("the step is %s, and must be a year or less", model.Duration(step))
	}
	return nil
}

// markGaps turns NaN into a staleness marker, so that PromQL does not fill a gap with the value before it.
func markGaps(at func(i int) float64) func(i int) float64 {
	return func(i int) float64 {
		if v := at(i); !math.IsNaN(v) {
			return v
		}
		return math.Float64frombits(value.StaleNaN)
	}
}

// continued returns the values, followed by their last season repeated for ever. Each repeat is
// shifted by a season's drift, so that a trend goes on and does not jump back.
func continued(values []float64, step time.Duration) func(i int) float64 {
	n, season := len(values), 1
	for _, period := range []time.Duration{day, week} {
		if steps := int(period / step); steps > 1 && 2*steps <= n {
			season = steps
		}
	}
	drift, floor := seasonDrift(values, season), 0.0
	if slices.ContainsFunc(values, func(v float64) bool { return v < 0 }) {
		floor = math.Inf(-1)
	}
	return func(i int) float64 {
		if i < n {
			return values[i]
		}
		repeats := (i-n)/season + 1
		v := values[i-repeats*season]
		if math.IsNaN(v) {
			return values[n-1] // An old outage, played again, would look like the end of the series.
		}
		return max(v+float64(repeats)*drift, floor)
	}
}

// seasonDrift is the median change of the last few values from a season before.
func seasonDrift(values []float64, season int) float64 {
	const maxChanges = 11
	var changes []float64
	for i := len(values) - 1; i >= season && len(changes) < maxChanges; i-- {
		if change := values[i] - values[i-season]; !math.IsNaN(change) {
			changes = append(changes, change)
		}
	}
	if len(changes) == 0 {
		return 0
	}
	slices.Sort(changes)
	return changes[len(changes)/2]
}

// Config is a configuration with a forecast for each step among the series, which are served at url.
func (f *Files) Config(url string) []byte {
	text := fmt.Appendf(nil, "sources:\n  - url: %q\nforecasts:\n", url)
	for _, step := range slices.Sorted(maps.Keys(f.longest)) {
		spelled := model.Duration(step)
		text = fmt.Appendf(text,
			"  - name: files_%s\n    query: %s{step=%q}\n    step: %s\n    history: %s\n    horizons: [%s]\n",
			spelled, fileMetric, spelled, spelled, historyFor(step, f.longest[step]),
			strings.Join(horizonsFor(step), ", "))
	}
	return text
}

// historyFor is the default of two weeks, or the default number of steps if that
// reaches further. It is no longer than the longest series.
func historyFor(step time.Duration, longest int) model.Duration {
	const minSteps, defaultSteps, maxSteps = 12, 4032, 50_000
	steps := min(max(int(2*week/step), defaultSteps), maxSteps, longest, int(50*365*day/step))
	return model.Duration(time.Duration(max(steps, minSteps)) * step)
}

func horizonsFor(step time.Duration) []string {
	multiples := []time.Duration{3, 12, 288}
	switch {
	case step > time.Hour:
		multiples = []time.Duration{1, 7, 28}
	case step >= time.Minute && 15*time.Minute%step == 0:
		return []string{"15m", "1h", "24h"}
	case step >= time.Minute && time.Hour%step == 0:
		return []string{"1h", "24h"}
	}
	var horizons []string
	for _, multiple := range multiples {
		horizons = append(horizons, model.Duration(multiple*step).String())
	}
	return horizons
}
