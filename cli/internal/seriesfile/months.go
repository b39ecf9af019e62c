package seriesfile

import (
	"fmt"
	"regexp"
	"strings"
)

// monthPattern matches months such as Jan-23, 23-Jan, January 2023, 2023-01, 01/2023 and 2023M01.
var monthPattern = regexp.MustCompile(
	`^(?:(\pL{3,9})\.?[-/ ']+\d\d(?:\d\d)?|\d\d?(?:\d\d)?[-/ ](\pL{3,9})|\d{4}[-/M][01]\d|[01]?\d[-/]\d{4})$`)

func isMonth(cell string) bool {
	parts := monthPattern.FindStringSubmatch(cell)
	return parts != nil && (parts[1]+parts[2] == "" || indexOfName(months, strings.ToLower(parts[1]+parts[2])) >= 0)
}

// monthError refuses a month without a day. It cannot be guessed, as a spreadsheet
// writes both January 2023 and the 23rd of January as Jan-23.
func monthError(line int, cell string) error {
	return fmt.Errorf("line %d: %s is a month without a day or a year: write whole dates, such as 2023-01-01", line,
		quote(cell))
}

// firstMonth is the error for the first cell near the top of a file that is a month, or nil.
func firstMonth(text string) error {
	n := 0
	for line := range strings.Lines(text) {
		if n++; n > sampleRows {
			break
		}
		for cell := range strings.FieldsFuncSeq(line, func(r rune) bool {
			return strings.ContainsRune(delimiters+`"`, r)
		}) {
			if cell = strings.TrimSpace(cell); isMonth(cell) {
				return monthError(n, cell)
			}
		}
	}
	return nil
}
