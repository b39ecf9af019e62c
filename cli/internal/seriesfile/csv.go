package seriesfile

import (
	"cmp"
	"errors"
	"iter"
	"slices"
	"strings"

	"github.com/prometheus/prometheus/model/labels"
	"golang.org/x/text/unicode/norm"
)

// group is the rows that agree in all key columns.
type group struct {
	name   string
	labels labels.Labels
	rows   []int32
}

func readCSV(text string, o Options) ([]Series, error) {
	// Systems differ in how they encode an accent. Normalizing keeps one name from becoming two series.
	t, err := readTable(norm.NFC.String(text), o)
	if err != nil {
		return nil, err
	}
	columns := slices.DeleteFunc(slices.Clone(t.columns), func(c *column) bool {
		return c.numbers+c.texts == 0 && cellAt(t.header, c.index) == ""
	})
	keys, err := t.keyColumns(columns, o.SeriesColumns)
	if err != nil {
		return nil, err
	}
	var numbers []*column
	noValues := errors.New("the file has times and no values")
	for i, c := range columns {
		switch isKey := slices.Contains(keys, c); {
		case c.isText() && t.spaced && t.header == nil && len(numbers) > 0 && numbers[len(numbers)-1] == columns[i-1]:
			return nil, spacesError(t.timestamps[0].line, "the text after a number may be its unit")
		case c.isText():
			if noValues = c.err; !isKey {
				t.warnf("column %s holds text, and is left out: if it tells series apart, pass --series-column",
					quote(c.name))
			}
		case !isKey:
			numbers = append(numbers, c)
		}
	}
	if len(numbers) == 0 {
		return nil, noValues
	}

	groups := []group{t.allRows()}
	if len(keys) > 0 {
		groups = t.groupBy(keys)
	}
	if len(groups) > maxFileSeries/len(numbers) {
		return nil, errTooManySeries
	}
	return t.series(groups, numbers, o)
}

func (t *table) series(groups []group, columns []*column, o Options) ([]Series, error) {
	all := make([]Series, 0, len(groups)*len(columns))
	grid := gridder{step: o.Step.Milliseconds()}
	samples := make([]sample, 0, len(groups[0].rows))
	for _, g := range groups {
		for _, c := range columns {
			s := Series{Name: c.name, Labels: g.labels, Err: c.err}
			if len(columns) == 1 {
				s.Name = cmp.Or(g.name, c.name)
			} else if len(groups) > 1 {
				s.Name = g.name + "/" + c.name
			}
			if c.scaled != "" {
				s.Warnings = []string{c.scaled}
			}
			if s.Err == nil {
				samples = samples[:0]
				for _, row := range g.rows {
					samples = appendPresent(samples,
						sample{at: t.timestamps[row].at, value: c.values[row], line: t.timestamps[row].line})
				}
				if err := grid.fill(&s, samples); err != nil {
					return nil, err
				}
			}
			all = append(all, s)
		}
	}
	all[0].Warnings = append(t.warnings, all[0].Warnings...)
	return all, nil
}

func (t *table) allRows() group {
	rows := make([]int32, len(t.timestamps))
	for i := range rows {
		rows[i] = int32(i)
	}
	return group{rows: rows}
}

// timesRepeat reports whether the file has a row per series and time, not a column per series.
func (t *table) timesRepeat() bool {
	return len(slices.Compact(t.sortedTimes())) < len(t.timestamps)*3/4
}

func (t *table) sortedTimes() []int64 {
	times := make([]int64, len(t.timestamps))
	for i, s := range t.timestamps {
		times[i] = s.at
	}
	slices.Sort(times)
	return times
}

// records reads the rows of data a second time, for their text. That is
// seldom needed, so the first pass does not keep it.
func (t *table) records() iter.Seq2[int32, *records] {
	return func(yield func(int32, *records) bool) {
		for rows, row := t.data.fork(), int32(0); int(row) < len(t.timestamps) && rows.next(); {
			if int32(rows.line) != t.timestamps[row].line {
				continue
			}
			if !yield(row, rows) {
				return
			}
			row++
		}
	}
}

func cellsOf(record *records, columns []*column) []string {
	cells := make([]string, len(columns))
	for i, c := range columns {
		cells[i] = record.cell(c.index)
	}
	return cells
}

func (t *table) groupBy(columns []*column) []group {
	var groups []group
	indexOf := map[string]int{}
	for row, record := range t.records() {
		values := cellsOf(record, columns)
		key := strings.Join(values, "\x00")
		index, known := indexOf[key]
		if !known {
			if len(groups) > maxFileSeries {
				break
			}
			set := labels.NewBuilder(labels.EmptyLabels())
			for i, c := range columns {
				set.Set(c.name, values[i])
			}
			index, indexOf[key] = len(groups), len(groups)
			groups = append(groups, group{name: strings.Join(values, "/"), labels: set.Labels()})
		}
		groups[index].rows = append(groups[index].rows, row)
	}
	return groups
}
