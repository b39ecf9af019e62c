// Package seriesfile reads time series from files as people save them: CSV in
// its many dialects, and the JSON of Prometheus's range API, promtool and CloudWatch.
package seriesfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"strconv"
	"time"

	"github.com/prometheus/prometheus/model/labels"

	"forecast_exporter/forecasters"
	"forecast_exporter/internal/textenc"
)

const (
	maxFileBytes    = 256 << 20
	maxFileSeries   = 100_000
	maxFilePoints   = 50_000_000
	maxSeriesPoints = 2_500_000 // A year at 15 s is 2.1 million.
)

var (
	errNoSeries      = errors.New("the reply holds no series")
	errTooLarge      = fmt.Errorf("the file is larger than %d MiB: split it", maxFileBytes>>20)
	errTooManySeries = fmt.Errorf("the file has more than %d series: split it", maxFileSeries)
	errTooManyPoints = fmt.Errorf("the file has more than %d points: split it", maxFilePoints)
)

// Series is one series of a file.
type Series struct {
	// Name is the file's, with "/column" added where the file holds several series.
	Name string
	// Labels are empty unless the file has them.
	Labels labels.Labels
	// History begins and ends with a sample. It is [timeseries.Absent] where the file has no value at all.
	History forecasters.History
	// Warnings say what was assumed or left out. Those about the whole file go with its first series.
	Warnings []string
	// Err says why this series could not be read. The file's others may be fine.
	Err error
}

// Options settle what a file does not say. All are optional.
type Options struct {
	// Step is the grid. At zero it is inferred for each series.
	Step time.Duration
	// Location is the zone of times that have none. It is UTC if nil.
	Location *time.Location
	// DateOrder says how to read 01/02/03.
	DateOrder DateOrder
	// DecimalMark is '.' or ',', and says how to read 1,234.
	DecimalMark byte
	// SeriesColumns name the columns that tell a CSV file's series apart. If nil, they are inferred.
	SeriesColumns []string
}

// Read reads all series of one file. Their names start with name. Unless it fails, there is at least one.
func Read(name string, r io.Reader, o Options) ([]Series, error) {
	data, err := readAll(r)
	if err != nil {
		return nil, err
	}
	if bytes.HasPrefix(data, []byte("PK\x03\x04")) || bytes.HasPrefix(data, []byte("\x1f\x8b")) {
		return nil, errors.New("this is a workbook or an archive: unpack it, or save it as CSV")
	}
	encodingWarning := textenc.Warning(data)
	if data, err = textenc.Decode(data); err != nil {
		return nil, err
	}
	if o.Location == nil {
		o.Location = time.UTC
	}

	var all []Series
	switch start := withoutCodeFence(bytes.TrimSpace(data)); {
	case len(start) == 0:
		return nil, errors.New("the file is empty")
	case isJSON(start):
		all, err = readJSON(start, o)
	default:
		all, err = readCSV(string(data), o)
	}
	if err != nil {
		return nil, err
	}
	if encodingWarning != nil && len(all) > 1 {
		all[0].Warnings = append(all[0].Warnings, encodingWarning.Error())
	}
	qualifyNames(name, all)
	return all, nil
}

// withoutCodeFence removes the Markdown fence around text that was copied from a chat. Only
// JSON needs this, as in CSV the fence passes for a title and a footer.
func withoutCodeFence(text []byte) []byte {
	if first, rest, _ := bytes.Cut(text, []byte("\n")); bytes.HasPrefix(first, []byte("```")) {
		return bytes.TrimSpace(bytes.TrimSuffix(rest, []byte("```")))
	}
	return text
}

func readAll(r io.Reader) ([]byte, error) {
	if file, ok := r.(fs.File); ok {
		if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
			if info.Size() > maxFileBytes {
				return nil, errTooLarge
			}
			buffer := bytes.NewBuffer(make([]byte, 0, info.Size()+bytes.MinRead))
			_, err := buffer.ReadFrom(io.LimitReader(r, maxFileBytes))
			return buffer.Bytes(), err
		}
	}
	data, err := io.ReadAll(io.LimitReader(r, maxFileBytes+1))
	if len(data) > maxFileBytes {
		return nil, errTooLarge
	}
	return data, err
}

// qualifyNames puts the file's name before each series' own, and numbers those
// that would be equal. A lone series gets the file's name.
func qualifyNames(file string, all []Series) {
	if len(all) == 1 {
		all[0].Name = file
		return
	}
	uses := make(map[string]int, len(all))
	for i := range all {
		name := file + "/" + all[i].Name
		for uses[name]++; uses[name] > 1; uses[name]++ {
			name += " (" + strconv.Itoa(uses[name]) + ")"
		}
		all[i].Name = name
	}
}

// quote quotes a cell for an error message, and shortens a long one.
func quote(cell string) string {
	const maxBytes = 60
	if len(cell) > maxBytes {
		return strconv.Quote(cell[:maxBytes]) + "..."
	}
	return strconv.Quote(cell)
}
