package seriesfile

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// Times are Unix milliseconds, as in Prometheus.

// errNotATime is the error for a cell that may belong to a footer. Any other error from reading a time fails the file.
var errNotATime = errors.New("is not a time: write Unix seconds, 2026-12-24 18:00:00 or 2026-12-24T18:00:00Z")

// timestamp is a time as it was read. If local is set, at is the wall clock as if it were in UTC.
type timestamp struct {
	at    int64
	line  int32
	local bool
}

// timeReader reads the cells of one column of times.
type timeReader struct {
	layout   *layout
	location *time.Location
	order    DateOrder
	// spelled is set if the first time is not a number. No later one may then be a number.
	spelled bool
	// numeric reads a time that is a number.
	numeric func(cell string) (timestamp, bool)
}

func newTimeReader(l *layout, o Options) *timeReader {
	r := &timeReader{layout: l, location: o.Location, order: o.DateOrder, numeric: unixTime}
	// Any number can be Unix time, so another reading must fit the whole column.
	serial, compact := true, true
	for rows := l.data.fork(); (serial || compact) && rows.next(); {
		if cell := l.timeCell(rows); isNumeric(cell) {
			_, isCompact := compactDate(cell)
			serial, compact = serial && isSerialDate(cell), compact && isCompact
		}
	}
	if serial {
		r.numeric = serialDate
	} else if compact {
		r.numeric = compactDate
	}
	first := l.data.fork()
	r.spelled = first.next() && isSpelledTime(l.timeCell(first))
	return r
}

func (r *timeReader) read(cell string) (timestamp, error) {
	if !r.spelled {
		if s, ok := r.numeric(cell); ok {
			return s, nil
		}
	}
	if t, err := time.Parse(time.RFC3339, cell); err == nil {
		return timestamp{at: t.UnixMilli()}, nil
	}
	if t, err := time.Parse(time.DateTime, cell); err == nil {
		return timestamp{at: t.UnixMilli(), local: true}, nil
	}
	t, ok := parseSpelledTime(cell)
	if !ok {
		return timestamp{}, errNotATime
	}
	if t.order == "" && r.order == "" {
		var err error
		if r.order, err = findDateOrder(r.layout); err != nil {
			return timestamp{}, err
		}
	}
	wall, ok := t.wallClock(r.order)
	switch {
	case !ok:
		return timestamp{}, errNotATime
	case t.zone == "":
		return timestamp{at: wall.Add(-t.offset).UnixMilli(), local: !t.hasOffset}, nil
	}
	for _, at := range instants(wall.UnixMilli(), r.location) {
		if name, _ := time.UnixMilli(at).In(r.location).Zone(); name == t.zone {
			return timestamp{at: at}, nil
		}
	}
	return timestamp{},
		fmt.Errorf("the zone of %s is not one of %s: name its place with --timezone, such as Europe/Berlin",
			quote(cell), r.location)
}

// isNumeric reports whether cell is a bare number, with either decimal mark.
func isNumeric(cell string) bool {
	_, ok := bareNumber(cell)
	return ok
}

func bareNumber(cell string) (float64, bool) {
	if cell == "" || !isDigit(cell[len(cell)-1]) {
		return 0, false
	}
	if !strings.Contains(cell, ".") {
		if whole, err := strconv.Atoi(cell); err == nil {
			return float64(whole), true // This is much faster than ParseFloat.
		}
	}
	v, err := strconv.ParseFloat(strings.Replace(cell, ",", ".", 1), 64)
	if err != nil && groupedDigits.MatchString(cell) {
		v, err = strconv.ParseFloat(notDigits.ReplaceAllString(cell, ""), 64)
	}
	return v, err == nil
}

var (
	// groupedDigits matches Unix time with a spreadsheet's thousands
	// separators. With two marks or more, none is a decimal mark.
	groupedDigits = regexp.MustCompile(`^\d{1,3}([,.'\p{Zs}]\d{3}){2,}$`)
	notDigits     = regexp.MustCompile(`\D`)
)

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

// isNumericTime reports whether a number is a likely time even without a heading that says so.
func isNumericTime(cell string) bool {
	const from1980, until2100 = 315_532_800_000, 4_102_444_800_000
	unix, _ := unixTime(cell)
	if unix.at > from1980 && unix.at < until2100 || isSerialDate(cell) {
		return true
	}
	_, compact := compactDate(cell)
	return compact
}

// unixTime reads Unix time, and tells seconds, milliseconds, microseconds and nanoseconds apart by their size.
func unixTime(cell string) (timestamp, bool) {
	const largestSeconds, largestNanoseconds = 1e11, 1e20
	v, ok := bareNumber(cell)
	if !ok || math.Abs(v) >= largestNanoseconds {
		return timestamp{}, false
	}
	for math.Abs(v) >= largestSeconds {
		v /= 1e3
	}
	return timestamp{at: int64(math.Round(v * 1e3))}, true
}

// isSerialDate reports whether cell can be a spreadsheet's count of days, from 1982 to 2064.
func isSerialDate(cell string) bool {
	v, ok := bareNumber(cell)
	return ok && v >= 30_000 && v < 60_000
}

func serialDate(cell string) (timestamp, bool) {
	const unixEpoch, secondsPerDay = 25569, 86400
	days, ok := bareNumber(cell)
	return timestamp{at: int64(math.Round((days-unixEpoch)*secondsPerDay)) * 1e3, local: true}, ok
}

// compactDate reads 20261224, alone or followed by the hour, minute and second.
func compactDate(cell string) (timestamp, bool) {
	const layout = "20060102150405"
	if len(cell) < len("20060102") || len(cell) > len(layout) || len(cell)%2 != 0 || cell < "198" || cell > "21" {
		return timestamp{}, false
	}
	t, err := time.Parse(layout[:len(cell)], cell)
	return timestamp{at: t.UnixMilli(), local: true}, err == nil
}
