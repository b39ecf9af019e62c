package main

import (
	"encoding/csv"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"time"

	"forecast_exporter/forecasters/internal/simulate"
	"forecast_exporter/forecasters/internal/stats"
)

const (
	day = 24 * time.Hour
	// minRecorded and maxRecorded limit the steps from a recording's first sample to its last.
	minRecorded, maxRecorded = 3 * simulate.Slack, 10_000_000
)

// recording is a real series. Its values have NaN for a gap.
type recording struct {
	start  time.Time
	step   time.Duration
	values []float64
	// labels go with the values, if the file has a third column. They are "1" in an incident, "0" outside, and empty if
	// unknown.
	labels []string
}

// family is the recordings of one folder.
type family []recording

// readFamilies leaves out the recordings that are too short to learn from.
func readFamilies(folders []string) ([]family, error) {
	families := make([]family, len(folders))
	for i, folder := range folders {
		entries, err := os.ReadDir(folder)
		if err != nil {
			return nil, err
		}
		for _, entry := range entries {
			if filepath.Ext(entry.Name()) != ".csv" {
				continue
			}
			path := filepath.Join(folder, entry.Name())
			r, err := readRecording(path)
			if err != nil {
				return nil, fmt.Errorf("%s: %w", path, err)
			}
			if len(r.values) >= minRecorded {
				families[i] = append(families[i], r)
			}
		}
		if len(families[i]) == 0 {
			return nil, fmt.Errorf("%s has no CSV file that spans %d steps", folder, minRecorded)
		}
	}
	return families, nil
}

func readRecording(path string) (recording, error) {
	file, err := os.Open(path)
	if err != nil {
		return recording{}, err
	}
	defer file.Close()
	rows, err := csv.NewReader(file).ReadAll()
	if err != nil {
		return recording{}, fmt.Errorf("want two columns or three, parted by a comma: %w", err)
	}
	if len(rows) < 3 || len(rows[0]) < 2 || len(rows[0]) > 3 {
		return recording{},
			errors.New("want a header and at least two samples, in two columns or three, parted by a comma")
	}
	times, values, step := make([]int64, len(rows)-1), make([]float64, len(rows)-1), int64(math.MaxInt32)
	for i, row := range rows[1:] {
		var timeErr error
		times[i], timeErr = strconv.ParseInt(row[0], 10, 33)
		if values[i], err = strconv.ParseFloat(row[1], 64); err != nil || timeErr != nil || math.IsInf(values[i], 0) {
			return recording{}, fmt.Errorf("row %d: want Unix seconds and a finite number, not %q", i+2, row)
		}
		if i > 0 {
			if step = min(step, times[i]-times[i-1]); step <= 0 {
				return recording{}, fmt.Errorf("row %d: the time is not after the one before", i+2)
			}
		}
	}
	steps := (times[len(times)-1] - times[0]) / step
	if steps >= maxRecorded {
		return recording{}, fmt.Errorf("it spans over %d steps of %ds", maxRecorded, step)
	}
	r := recording{start: time.Unix(times[0], 0).UTC(), step: time.Duration(step) * time.Second}
	r.values, r.labels = slices.Repeat([]float64{math.NaN()}, int(steps+1)), make([]string, steps+1)
	for i, t := range times {
		if (t-times[0])%step != 0 {
			return recording{}, fmt.Errorf("row %d: the time is off the grid of %ds", i+2, step)
		}
		at := (t - times[0]) / step
		if r.values[at] = values[i]; len(rows[0]) == 3 {
			if r.labels[at] = rows[i+1][2]; !slices.Contains([]string{"0", "1", ""}, r.labels[at]) {
				return recording{}, fmt.Errorf("row %d: want a label of 0, 1 or nothing, not %q", i+2, r.labels[at])
			}
		}
	}
	return r, nil
}

// vary makes a new series of the recordings. They are few, and a network would learn them by heart, so it blends
// them, coarsens them and bends their scale.
func vary(seed uint64, families []family) simulate.Series {
	random := rand.New(rand.NewPCG(seed, 1))
	draw := func() recording {
		f := families[random.IntN(len(families))]
		r := f[random.IntN(len(f))]
		// The last fifth stays unseen, for scoring.
		r.values = r.values[:len(r.values)*4/5]
		return r
	}
	r := draw()
	r.values = slices.Clone(r.values)
	for range 2 {
		if other := draw(); other.step == r.step && random.Float64() < 0.55 {
			r.blend(other, random)
		}
	}
	if power := math.Exp(0.3 * random.NormFloat64()); random.Float64() < 0.4 {
		for i, v := range r.values {
			r.values[i] = math.Copysign(math.Pow(math.Abs(v), power), v)
		}
	}
	steps := [...]time.Duration{
		10 * time.Minute, 15 * time.Minute, 30 * time.Minute, time.Hour, time.Hour, time.Hour, day, day,
	}
	if step := steps[random.IntN(len(steps))]; random.Float64() < 0.45 {
		r.coarsen(step, random.Float64() < 0.7)
	}
	return simulate.Vary(seed, r.start, r.step, r.values)
}

// blend adds another recording of about the same size, from any of its days on.
func (r *recording) blend(other recording, random *rand.Rand) {
	perDay := max(int(day/r.step), 1)
	gain := stats.Mean(r.values) / stats.Mean(other.values) * math.Exp(1.5*random.NormFloat64()-0.5)
	days := len(other.values) / perDay
	if days == 0 || !(math.Abs(gain) < math.Inf(1)) {
		return
	}
	first := random.IntN(days) * perDay
	for i := range r.values {
		if v := other.values[(first+i)%(days*perDay)]; !math.IsNaN(v) {
			r.values[i] += gain * v
		}
	}
}

// coarsen takes a mean or a sample for each longer step, if that leaves enough of them.
func (r *recording) coarsen(step time.Duration, averages bool) {
	width := int(step / r.step)
	if width < 2 || len(r.values)/width < 2*simulate.Slack {
		return
	}
	coarse := make([]float64, len(r.values)/width)
	for i := range coarse {
		if coarse[i] = r.values[i*width]; averages {
			coarse[i] = stats.Mean(r.values[i*width:][:width])
		}
	}
	r.step, r.values = time.Duration(width)*r.step, coarse
}
