package seriesfile

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"
)

const (
	// delimiters are in order of preference: a comma may be a decimal mark.
	delimiters = "\t;,|"
	// sampleRows are searched for the header and the first data.
	sampleRows = 60
)

// layout says where a CSV file keeps what.
type layout struct {
	// data is positioned before the first row of data.
	data       records
	header     []string
	width      int
	timeColumn int
	// clockColumn has the time of day where timeColumn has only dates. Otherwise it is -1.
	clockColumn int
	// spaced is set if the file separates its cells by spaces. In data they have been replaced by tabs.
	spaced bool
}

func (l *layout) isTime(column int) bool { return column == l.timeColumn || column == l.clockColumn }

func (l *layout) timeCell(r *records) string {
	if l.clockColumn >= 0 {
		return r.cell(l.timeColumn) + " " + r.cell(l.clockColumn)
	}
	return r.cell(l.timeColumn)
}

// findLayout finds the delimiter, the header and the column of times. It tries spaces as
// delimiters only if no other delimiter gives a column of times.
func findLayout(text string) (*layout, error) {
	l, err := findDelimited(text)
	if err == nil {
		return l, nil
	}
	const top = 64 << 10
	if _, spacedErr := findDelimited(spacesToTabs(text[:min(len(text), top)])); spacedErr != nil {
		return nil, cmp.Or(firstMonth(text), err)
	}
	if l, err = findDelimited(spacesToTabs(text)); err == nil {
		l.spaced = true
	}
	return l, err
}

// findDelimited takes the delimiter under which the top of the file shows the clearest column of times.
func findDelimited(text string) (*layout, error) {
	start, candidates := records{rest: text}, delimiters
	first, rest, _ := strings.Cut(text, "\n")
	if declared, ok := strings.CutPrefix(strings.TrimPrefix(first, `"`), "sep="); ok && declared != "" {
		start, candidates = records{rest: rest, linesRead: 1}, declared[:1]
	}

	var (
		best     timeEvidence
		bestRows []row
		cause    error
	)
	for _, start.delimiter = range []byte(candidates) {
		if strings.IndexByte(start.rest, start.delimiter) < 0 {
			continue
		}
		rows, err := start.peek(sampleRows)
		cause = cmp.Or(cause, err)
		if found := findTimeColumn(rows); found.rows > best.rows {
			best, bestRows = found, rows
		}
	}
	if best.rows == 0 {
		return nil, cmp.Or(cause, noTimesError(start.rest))
	}
	return layoutOf(bestRows, best), nil
}

func noTimesError(text string) error {
	first, rest, _ := strings.Cut(strings.TrimSpace(text), "\n")
	if rest == "" && !strings.ContainsAny(first, "0123456789") {
		return errors.New("the file has a header and no data")
	}
	second, _, _ := strings.Cut(rest, "\n")
	return fmt.Errorf("found no column of times with values beside it, in rows such as %s: "+
		"a row needs a time (Unix seconds, or 2026-12-24 18:00:00), a comma and a number", quote(cmp.Or(second, first)))
}

// timeEvidence is the evidence that one column holds the times.
type timeEvidence struct {
	column int
	// rows counts the cells that can be times, and certain counts those that can hardly be anything else.
	rows, certain int
	// spelled is set by dates in words or with separators, and named by a heading such as "Time".
	spelled, named bool
	// header is the row of that heading.
	header int
}

// rank orders columns by the strength of their evidence. At zero a column is not taken for times.
func (e timeEvidence) rank() int {
	switch certain := e.certain*2 > e.rows; {
	case e.rows == 0:
		return 0
	case certain && e.named:
		return 4
	case certain && e.spelled:
		return 3
	case certain:
		return 2
	case e.named:
		return 1
	}
	return 0
}

func findTimeColumn(rows []row) timeEvidence {
	var columns []timeEvidence
	for i, row := range rows {
		if row.width < 2 {
			continue
		}
		for len(columns) < len(row.cells) {
			columns = append(columns, timeEvidence{column: len(columns)})
		}
		for j, cell := range row.cells {
			columns[j].weigh(cell, i)
		}
	}
	// A date among the notes above a table does not make a column of times.
	most := 0
	for _, e := range columns {
		most = max(most, e.rows)
	}
	var best timeEvidence
	for _, e := range columns {
		if e.rank() > best.rank() && (e.named || e.rows*4 > most) {
			best = e
		}
	}
	return best
}

func (e *timeEvidence) weigh(cell string, row int) {
	switch {
	case cell == "":
	case isNumeric(cell):
		e.rows++
		if isNumericTime(cell) && (e.column == 0 || !isSerialDate(cell) || e.named) {
			e.certain++
		}
	case isTimeHeading(cell):
		// A note such as "Date,2026-12-24" may stand above the header, which may be repeated below the data.
		if !e.named || e.rows == 0 {
			e.named, e.header = true, row
		}
	case isSpelledTime(cell):
		e.rows++
		e.certain++
		e.spelled = true
	}
}

func isTimeHeading(cell string) bool {
	if len(cell) > maxCellBytes || isDigit(cell[0]) {
		return false
	}
	words := strings.FieldsFunc(strings.ToLower(cell), func(r rune) bool { return !unicode.IsLetter(r) })
	return len(words) > 0 && len(words) <= 3 &&
		slices.Contains([]string{"time", "timestamp", "date", "datetime", "ts", "ds", "t", "epoch", "clock"}, words[0])
}

// layoutOf tells the header from the titles above it and the data below.
func layoutOf(rows []row, times timeEvidence) *layout {
	l := &layout{timeColumn: times.column, clockColumn: -1}
	isData := func(r row) bool {
		cell := cellAt(r.cells, times.column)
		if r.width > 1 && (isNumeric(cell) || isSpelledTime(cell)) {
			return true
		}
		// A mistyped time must be reported, not taken for a title.
		return len(r.cells) > 1 && cell != "" && isDigit(cell[0]) && slices.ContainsFunc(r.cells, isNumeric)
	}
	first := slices.IndexFunc(rows, isData)
	if below := slices.IndexFunc(rows[times.header:], isData); times.named && below >= 0 && first+3 > times.header {
		l.header, first = rows[times.header].cells, times.header+below
		// A missing time must be reported too, as titles do not stand below a header.
		for first-1 > times.header && slices.ContainsFunc(rows[first-1].cells, isNumeric) {
			first--
		}
	} else {
		l.header = fullestRow(rows[:first], len(rows[first].cells))
	}

	l.data, l.width = *rows[first].from.fork(), len(l.header)
	if l.header == nil {
		l.width = rows[first].width
	}
	if cells := rows[first].cells; isClock(cellAt(cells, times.column+1)) &&
		!strings.Contains(cells[times.column], ":") {
		l.clockColumn = times.column + 1
	}
	return l
}

// fullestRow is the last of the rows with most cells filled, among those at least width wide.
func fullestRow(rows []row, width int) []string {
	var fullest []string
	most := 0
	for _, r := range rows {
		filled := 0
		for _, cell := range r.cells {
			if cell != "" {
				filled++
			}
		}
		if len(r.cells) >= max(width, 2) && filled >= most {
			fullest, most = r.cells, filled
		}
	}
	return fullest
}
