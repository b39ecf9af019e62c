package seriesfile

import (
	"fmt"
	"slices"
	"strings"
)

// records splits CSV text into rows of trimmed cells, and skips blank rows. Unlike
// encoding/csv it allocates nothing for a row, and allows space around quotes.
type records struct {
	rest      string
	delimiter byte
	linesRead int

	// line and cells are the current row's. Empty cells at its end are left out.
	line  int
	cells []string
	// width is the number of cells, including the empty ones at the end.
	width int
	err   error
}

// fork returns an independent reader that goes on from the same place.
func (r records) fork() *records {
	r.cells = nil
	return &r
}

func (r *records) next() bool {
	for r.rest != "" && r.err == nil {
		r.line, r.cells = r.linesRead+1, r.cells[:0]
		r.split()
		r.width = len(r.cells)
		for len(r.cells) > 0 && r.cells[len(r.cells)-1] == "" {
			r.cells = r.cells[:len(r.cells)-1]
		}
		if len(r.cells) > 0 {
			return r.err == nil
		}
	}
	return false
}

// cell is the current row's cell in that column, or empty.
func (r *records) cell(column int) string { return cellAt(r.cells, column) }

func cellAt(cells []string, column int) string {
	if column < len(cells) {
		return cells[column]
	}
	return ""
}

func (r *records) split() {
	line := r.nextLine()
	for more := true; more; {
		if len(r.cells) > maxFileSeries {
			r.err = errTooManySeries
			return
		}
		end := strings.IndexByte(line, r.delimiter)
		if more = end >= 0; !more {
			end = len(line)
		}
		cell := strings.TrimSpace(line[:end])
		if cell != "" && cell[0] == '"' {
			cell, line, more = r.unquote(line[strings.IndexByte(line, '"')+1:])
		} else if more {
			line = line[end+1:]
		}
		r.cells = append(r.cells, cell)
	}
}

func (r *records) nextLine() (line string) {
	r.linesRead++
	line, r.rest, _ = strings.Cut(r.rest, "\n")
	return line
}

// unquote reads a cell from just after its opening quote, through more lines if need be.
func (r *records) unquote(line string) (cell, rest string, more bool) {
	var text strings.Builder
	for {
		part, after, closed := strings.Cut(line, `"`)
		text.WriteString(part)
		switch {
		case !closed && r.rest == "":
			r.err = fmt.Errorf("line %d: a quote is opened and never closed", r.line)
			return "", "", false
		case !closed:
			text.WriteByte('\n')
			line = r.nextLine()
		case strings.HasPrefix(after, `"`):
			text.WriteByte('"')
			line = after[1:]
		case !r.endsCell(after) && strings.Contains(after, `"`):
			// This quote was meant as text, as in "up{job="a"}".
			text.WriteByte('"')
			line = after
		default:
			after, rest, more = strings.Cut(after, string(r.delimiter))
			return strings.TrimSpace(text.String() + after), rest, more
		}
	}
}

func (r *records) endsCell(text string) bool {
	text = strings.TrimLeft(text, " ")
	return text == "" || text[0] == r.delimiter
}

// row is a copy of a record. from is a reader that is positioned just before it.
type row struct {
	cells []string
	width int
	from  records
}

// peek returns up to n rows from where r stands.
func (r records) peek(n int) ([]row, error) {
	var rows []row
	reader := r.fork()
	for from := *reader; len(rows) < n && reader.next(); from = *reader {
		rows = append(rows, row{cells: slices.Clone(reader.cells), width: reader.width, from: from})
	}
	return rows, reader.err
}

// withNewlines ends every line of text with a bare line feed.
func withNewlines(text string) string {
	return strings.ReplaceAll(strings.ReplaceAll(text, "\r\n", "\n"), "\r", "\n")
}
