package seriesfile

import (
	"strings"
	"unicode"
)

// CSVCell is s as a cell: quoted where needed, and behind an apostrophe if a
// spreadsheet would run it as a formula.
func CSVCell(s string) string {
	if first := strings.TrimLeft(s, " "); first != "" && strings.ContainsAny(first[:1], "=+-@\t\r\n") {
		s = "'" + s
	}
	// Some locales split unquoted cells at semicolons or tabs.
	if strings.ContainsAny(s, ",;\"\t\r\n") {
		return `"` + strings.ReplaceAll(s, `"`, `""`) + `"`
	}
	return s
}

// Printable replaces control characters, with which a name from a file could steer the terminal.
func Printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, text)
}
