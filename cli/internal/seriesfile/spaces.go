package seriesfile

import (
	"fmt"
	"regexp"
	"strings"
)

var (
	spacedField = regexp.MustCompile(`"[^"]*"|\S+`)
	// afterClock is what may follow a time of day and still be part of it.
	afterClock = regexp.MustCompile(`^([AaPp][Mm]|UTC|GMT|Z|[+-]\d\d:\d\d|[+-]0\d[03]0)$`)
)

// spacesToTabs rewrites text whose cells are separated by spaces. A date and its time of day stay one cell.
func spacesToTabs(text string) string {
	var out strings.Builder
	out.Grow(len(text))
	for line := range strings.Lines(text) {
		previous := ""
		for _, field := range spacedField.FindAllString(line, -1) {
			switch {
			case previous == "":
			case continuesTime(previous, field):
				out.WriteByte(' ')
			default:
				out.WriteByte('\t')
			}
			out.WriteString(field)
			previous = field
		}
		out.WriteByte('\n')
	}
	return out.String()
}

func continuesTime(previous, field string) bool {
	if strings.Contains(field, ":") && isClock(field) && isSpelledTime(previous) {
		return true
	}
	return strings.Contains(previous, ":") && afterClock.MatchString(field) ||
		strings.EqualFold(previous, "date") && strings.EqualFold(field, "time")
}

// spacesError is for rows in which a space may be part of a cell, or stand for an empty one.
func spacesError(line int32, problem string) error {
	return fmt.Errorf("line %d: the cells are separated by spaces, and %s: separate them with commas or tabs",
		line, problem)
}
