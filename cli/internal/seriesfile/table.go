package seriesfile

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// maxFooterRows is how many rows without a time, such as totals, may end a file.
const maxFooterRows = 10

// table is the data of a CSV file. Each row has a timestamp, and a value for each column.
type table struct {
	*layout
	timestamps []timestamp
	columns    []*column
	warnings   []string
}

// column collects the values below one heading.
type column struct {
	index  int
	name   string
	values []float64
	// numbers and texts count the cells that are not gaps.
	numbers, texts int
	// unitCell is the first cell whose number is not zero, and base is its base unit. All other cells must have the
	// same.
	unitCell, base string
	// scaled is a warning about the first cell whose unit was converted.
	scaled string
	err    error
}

func readTable(text string, o Options) (*table, error) {
	l, err := findLayout(withNewlines(text))
	if err != nil {
		return nil, err
	}
	t := &table{layout: l}
	mark := o.DecimalMark
	if mark == 0 {
		var warning string
		if mark, warning, err = findDecimalMark(l); err != nil {
			return nil, err
		}
		if warning != "" {
			t.warnings = append(t.warnings, warning)
		}
	}
	if err := t.allocate(); err != nil {
		return nil, err
	}
	if err := t.readRows(newTimeReader(l, o), mark); err != nil {
		return nil, err
	}
	localize(t.timestamps, o.Location)
	return t, nil
}

func (t *table) allocate() error {
	rows := strings.Count(t.data.rest, "\n") + 1
	// A row's time takes as much room as two values.
	if rows > maxFilePoints/(t.width+1) {
		return errTooManyPoints
	}
	t.timestamps = make([]timestamp, 0, rows)
	for i := range t.width {
		name := strings.Join(strings.Fields(cellAt(t.header, i)), " ")
		// pandas and R put row numbers first, under no heading.
		if t.isTime(i) || i == 0 && name == "" && t.header != nil {
			continue
		}
		// Zabbix has the fraction of each second in a column of its own.
		if strings.EqualFold(name, "ns") && strings.EqualFold(cellAt(t.header, t.timeColumn), "clock") {
			continue
		}
		t.columns = append(t.columns,
			&column{index: i, name: cmp.Or(name, strconv.Itoa(i+1)), values: make([]float64, 0, rows)})
	}
	return nil
}

func (t *table) readRows(times *timeReader, mark byte) error {
	var footer []error
	rows := t.data.fork()
	for rows.next() {
		cell := t.timeCell(rows)
		s, err := times.read(cell)
		if err != nil {
			if isMonth(cell) {
				return monthError(rows.line, cell)
			}
			if !errors.Is(err, errNotATime) {
				return fmt.Errorf("line %d: %w", rows.line, err)
			}
			// Files that were joined repeat their header.
			if !slices.Equal(rows.cells, t.header) && !isComment(rows.cells[0]) {
				footer = append(footer, fmt.Errorf("line %d: %s %w", rows.line, quote(cell), err))
			}
			if len(footer) > maxFooterRows {
				return footer[0]
			}
			continue
		}
		if len(footer) > 0 {
			return footer[0]
		}
		if t.spaced && len(rows.cells) != t.width {
			return spacesError(int32(rows.line),
				fmt.Sprintf("there are %d where %d are expected", len(rows.cells), t.width))
		}
		if len(rows.cells) > t.width {
			return fmt.Errorf("line %d has %d cells where %d are expected: put numbers that contain %q in quotes",
				rows.line, len(rows.cells), t.width, rows.delimiter)
		}
		s.line = int32(rows.line)
		t.timestamps = append(t.timestamps, s)
		for _, c := range t.columns {
			c.add(rows.cell(c.index), mark, rows.line)
		}
	}
	switch {
	case rows.err != nil:
		return rows.err
	case len(t.timestamps) == 0:
		return cmp.Or(append(footer, errors.New("the file has no data"))...)
	case len(footer) > 0:
		t.warnf("the rows after line %d have no time, and are left out", t.timestamps[len(t.timestamps)-1].line)
	}
	return nil
}

var spreadsheetError = regexp.MustCompile(`^#(N/A|[A-Z/0]+[!?])$`)

func isComment(firstCell string) bool {
	return strings.HasPrefix(firstCell, "#") && !spreadsheetError.MatchString(firstCell)
}

func (c *column) add(cell string, mark byte, line int) {
	q, ok := readQuantity(cell, mark)
	if !ok {
		if c.texts++; c.err == nil {
			c.err = fmt.Errorf("line %d: %s is not a number: correct it, or leave the cell empty", line, quote(cell))
		}
		q.value = math.NaN()
	}
	c.values = append(c.values, q.value)
	if math.IsNaN(q.value) {
		return
	}
	c.numbers++
	switch {
	case q.value == 0 || math.IsInf(q.value, 0):
	case c.unitCell == "":
		c.unitCell, c.base = cell, q.unit.base
	case q.unit.base != c.base && c.err == nil:
		c.err = fmt.Errorf("line %d: %s is not in the unit of %s above it: export the data unformatted", line,
			quote(cell), quote(c.unitCell))
	}
	if q.unit.factor != 1 && q.value != 0 && c.scaled == "" {
		c.scaled = strings.TrimSpace(fmt.Sprintf("values are in base units: %s is %.12g %s", quote(cell), q.value,
			q.unit.base))
	}
}

// isText reports whether the column holds names or notes.
func (c *column) isText() bool { return c.texts > c.numbers }

func (t *table) warnf(format string, args ...any) {
	t.warnings = append(t.warnings, fmt.Sprintf(format, args...))
}
