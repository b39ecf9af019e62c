package seriesfile

import (
	"cmp"
	"errors"
	"math"
	"math/bits"
	"regexp"
	"slices"
	"strings"
	"time"

	"golang.org/x/text/unicode/norm"

	"forecast_exporter/internal/setting"
)

const (
	// Every combination of up to maxCandidates columns is tried on the earliest keySampleRows rows.
	maxCandidates = 6
	keySampleRows = 20_000
	// maxPollOffset is the longest time between polls of the series in one file. Rows that are always further
	// apart belong to one series, even if a column of hours or weekdays cycles like a key.
	maxPollOffset = time.Hour
)

var idHeading = regexp.MustCompile(`(?i:(^|[_ .-]|item|host)id)$|[a-z]I[dD]$`)

// keyColumns are the columns that tell the file's series apart. There are none if it has a column per series.
func (t *table) keyColumns(columns []*column, named []string) ([]*column, error) {
	if named != nil {
		return t.namedColumns(named)
	}
	var keys, candidates []*column
	numbers := 0
	repeats := slices.ContainsFunc(columns, (*column).isText) && t.timesRepeat()
	for _, c := range columns {
		if !c.isText() {
			numbers++
		}
	}
	for _, c := range columns {
		switch {
		case c.isText() && repeats:
			keys = append(keys, c)
		case c.isText():
			candidates = append(candidates, c)
		case numbers < 2 || !c.mayBeKey():
		case idHeading.MatchString(c.name):
			keys = append(keys, c)
			numbers--
		default:
			candidates = append(candidates, c)
		}
	}
	if len(candidates) > 0 {
		keys = append(keys, t.separatingColumns(keys, candidates[:min(len(candidates), maxCandidates)], numbers)...)
	}
	slices.SortFunc(keys, func(a, b *column) int { return a.index - b.index })
	return keys, nil
}

// namedColumns finds the columns of --series-column. It skips an empty
// name, which is the way to say that there are none.
func (t *table) namedColumns(names []string) (keys []*column, _ error) {
	for _, name := range names {
		name = norm.NFC.String(strings.TrimSpace(name))
		i := slices.IndexFunc(t.columns, func(c *column) bool { return strings.EqualFold(c.name, name) })
		switch {
		case name == "":
		case i < 0:
			var known []string
			for _, c := range t.columns[:min(len(t.columns), 20)] {
				known = append(known, c.name)
			}
			return nil, errors.New("--series-column: no column is named " + quote(name) + setting.Suggest(name, known))
		case !slices.Contains(keys, t.columns[i]):
			keys = append(keys, t.columns[i])
		}
	}
	return keys, nil
}

// mayBeKey reports whether a column of numbers could be an ID: nearly
// every row has a whole number, and the numbers recur.
func (c *column) mayBeKey() bool {
	if 10*c.numbers < 9*len(c.values) ||
		slices.ContainsFunc(c.values, func(v float64) bool { return math.Abs(v-math.Trunc(v)) > 0 }) {
		return false
	}
	distinct := map[float64]bool{}
	for _, v := range c.values {
		if math.IsNaN(v) {
			continue
		}
		if distinct[v] = true; len(distinct) > min(len(c.values)/2, maxFileSeries) {
			return false
		}
	}
	return true
}

// separatingColumns finds the fewest candidates that, with the known keys, split the rows into evenly spaced
// series. The test works because several series that are taken for one have repeated or uneven times. numbers
// is the count of numeric columns, of which one must be left for the values.
func (t *table) separatingColumns(known, candidates []*column, numbers int) (found []*column) {
	rows := t.earliestRows(known, candidates)
	if !rows.anyWithin(maxPollOffset) {
		return nil
	}
	unsplit := rows.countIrregular(0)
	best, least := uint(0), unsplit/2
	for set := uint(1); set < 1<<len(candidates); set++ {
		chosen := pick(candidates, set)
		if len(slices.DeleteFunc(chosen, (*column).isText)) == numbers {
			continue // No values would be left.
		}
		if n := rows.countIrregular(set); n < least || n == least && bits.OnesCount(set) < bits.OnesCount(best) {
			best, least = set, n
		}
	}
	for i, c := range candidates {
		switch {
		case best&(1<<i) != 0:
			t.warnf(
				"column %s is taken to tell series apart: if that is wrong, pass --series-column with the right one, "+
					"or with '' for none", quote(c.name))
		case best == 0 && !c.isText() && rows.alternates(i):
			t.warnf("the values of column %s take turns: if they tell series apart, pass --series-column %s",
				quote(c.name), quote(c.name))
		}
	}
	return pick(candidates, best)
}

// pick returns the columns whose bits are set.
func pick(columns []*column, set uint) (picked []*column) {
	for i, c := range columns {
		if set&(1<<i) != 0 {
			picked = append(picked, c)
		}
	}
	return picked
}

// keyRow is a row's time, and its cells that may be keys.
type keyRow struct {
	at int64
	rowKey
}

type rowKey struct {
	known      string
	candidates [maxCandidates]string
}

// keyRows are in order of time.
type keyRows []keyRow

func (t *table) earliestRows(known, candidates []*column) (all keyRows) {
	times := t.sortedTimes()
	last := times[min(len(times), keySampleRows)-1]
	for row, record := range t.records() {
		if at := t.timestamps[row].at; at <= last && len(all) < 2*keySampleRows {
			r := keyRow{at: at, rowKey: rowKey{known: strings.Join(cellsOf(record, known), "\x00")}}
			copy(r.candidates[:], cellsOf(record, candidates))
			all = append(all, r)
		}
	}
	slices.SortStableFunc(all, func(a, b keyRow) int { return cmp.Compare(a.at, b.at) })
	return all
}

func (rows keyRows) anyWithin(d time.Duration) bool {
	last := map[string]int64{}
	for _, r := range rows {
		if at, seen := last[r.known]; seen && r.at-at < d.Milliseconds() {
			return true
		}
		last[r.known] = r.at
	}
	return false
}

// countIrregular splits the rows into series by the candidates whose bits are set. It counts the rows that begin a
// series, repeat a time, or follow a gap that differs from the previous gap by more than a quarter.
func (rows keyRows) countIrregular(set uint) (count int) {
	type progress struct{ at, gap int64 }
	series := map[rowKey]progress{}
	for _, r := range rows {
		for i := range r.candidates {
			if set&(1<<i) == 0 {
				r.candidates[i] = ""
			}
		}
		before, begun := series[r.rowKey]
		now := progress{at: r.at}
		if begun {
			now.gap = r.at - before.at
		}
		if now.gap == 0 || before.gap > 0 && 4*max(now.gap-before.gap, before.gap-now.gap) > now.gap {
			count++
		}
		series[r.rowKey] = now
	}
	return count
}

// alternates reports whether a candidate changes with every row, and splitting by it gives evenly spaced series.
// That is ambiguous: it fits series that are polled in turn, and also a value that cycles.
func (rows keyRows) alternates(candidate int) bool {
	for i := 1; i < len(rows); i++ {
		if rows[i].candidates[candidate] == rows[i-1].candidates[candidate] {
			return false
		}
	}
	return rows.countIrregular(1<<candidate)*4 < len(rows)
}
