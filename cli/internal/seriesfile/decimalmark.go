package seriesfile

import (
	"fmt"
	"strings"
)

// findDecimalMark chooses the mark that most of the file's numbers need. If all can be read
// both ways, as 1,234 can, it leaves the choice to markByConvention.
func findDecimalMark(l *layout) (mark byte, warning string, err error) {
	delimiter := l.data.delimiter
	if delimiter == ',' && !strings.Contains(l.data.rest, `"`) {
		return '.', "", nil
	}
	const decisiveVotes = 100
	var votesForPoint, ambiguousLine int // A vote for the comma counts as -1.
	var ambiguous string
	for rows := l.data.fork(); rows.next() && max(votesForPoint, -votesForPoint) < decisiveVotes; {
		for i, cell := range rows.cells {
			if l.isTime(i) || !strings.ContainsAny(cell, ".,") {
				continue
			}
			n, ok := parseSpelledNumber(cell)
			if !ok {
				continue
			}
			asPoint, point := n.value('.')
			asComma, comma := n.value(',')
			switch {
			case point && !comma:
				votesForPoint++
			case comma && !point:
				votesForPoint--
			case point && asPoint != asComma && ambiguous == "":
				ambiguous, ambiguousLine = cell, rows.line
			}
		}
	}
	switch {
	case votesForPoint < 0:
		return ',', "", nil
	case votesForPoint > 0 || ambiguous == "":
		return '.', "", nil
	}
	return markByConvention(delimiter, ambiguous, ambiguousLine)
}

// markByConvention takes the comma for files with semicolons, and the point for others. It warns
// where the choice may be wrong, and fails where convention says too little.
func markByConvention(delimiter byte, ambiguous string, line int) (mark byte, warning string, err error) {
	mark, other := byte('.'), ','
	if delimiter == ';' {
		mark, other = ',', '.'
	}
	switch isDecimal := strings.IndexByte(ambiguous, mark) >= 0; {
	case delimiter == ',' && isDecimal:
		return mark, "", nil
	case delimiter == ',' || isDecimal:
		return mark,
			fmt.Sprintf("line %d: %s is read with %q as the decimal mark: if that is wrong, pass --decimal-mark %q",
				line, quote(ambiguous), mark, other), nil
	}
	return 0, "",
		fmt.Errorf(
			"line %d: nothing in the file shows whether %s has decimals or thousands: pass --decimal-mark '.' or ','",
			line, quote(ambiguous))
}
