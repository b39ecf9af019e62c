// Package seriesfile reads time series from files as people save them.
package seriesfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"forecast_exporter/forecasters"
)

// Series is one series of a file.
type Series struct {
	Name    string
	History forecasters.History
	// Err says why this series could not be read. The file's others may be fine.
	Err error
}

// Options settle what a file does not say.
type Options struct {
	// Step is the grid. At zero it is inferred.
	Step time.Duration
}

// Read reads all series of the file called name.
func Read(name string, r io.Reader, o Options) ([]Series, error) {
	data, err := io.ReadAll(r)
	if err != nil {
		return nil, err
	}
	var times []int64
	var values []float64
	_, data, _ = bytes.Cut(data, []byte("\n"))
	step := int64(o.Step / time.Second)
	for line := range bytes.Lines(data) {
		first, second, _ := bytes.Cut(bytes.TrimSpace(line), []byte(","))
		t, timeErr := strconv.ParseInt(string(first), 10, 64)
		v, valueErr := strconv.ParseFloat(string(second), 64)
		if err := errors.Join(timeErr, valueErr); err != nil {
			return nil, fmt.Errorf("line %d: %w", len(times)+2, err)
		}
		if n := len(times); n > 0 {
			if t <= times[n-1] {
				return nil, fmt.Errorf("line %d: the time does not increase", n+2)
			}
			if o.Step == 0 && (step == 0 || t-times[n-1] < step) {
				step = t - times[n-1]
			}
		}
		times, values = append(times, t), append(values, v)
	}
	if len(times) < 2 || step == 0 {
		return nil, errors.New("fewer than two samples")
	}
	h := forecasters.History{Start: time.Unix(times[0], 0).UTC(), Step: time.Duration(step) * time.Second}
	h.Values = make([]float64, (times[len(times)-1]-times[0])/step+1)
	for i := range h.Values {
		h.Values[i] = math.NaN()
	}
	for i, t := range times {
		h.Values[(t-times[0])/step] = values[i]
	}
	return []Series{{Name: strings.TrimSuffix(filepath.Base(name), filepath.Ext(name)), History: h}}, nil
}
