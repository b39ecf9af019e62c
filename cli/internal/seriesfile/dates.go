package seriesfile

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"
)

// DateOrder is the order of day, month and year in dates that do not show it.
type DateOrder string

// The orders. Where none is given, the file must show which it uses.
const (
	DayFirst   DateOrder = "dmy"
	MonthFirst DateOrder = "mdy"
	YearFirst  DateOrder = "ymd"
)

// maxCellBytes is more than any time or number takes. It keeps the regular expressions from running on long text.
const maxCellBytes = 80

var (
	// clockPattern captures the hour, minute and seconds, A or P, a zone's
	// abbreviation, and the sign, hours and minutes of an offset.
	clockPattern = regexp.MustCompile(`T?(\d{1,2}):(\d\d)(?::(\d\d(?:[.,]\d+)?))?` +
		`(?:[\s\x{a0}\x{202f}]*([AaPp])\.?[Mm]\b\.?)?` +
		`\s*([A-Z]{1,5})?(?:([+-])(\d\d?):?(\d\d)?(?: [A-Z]{3,5}\b| \(.*\))?)?`)
	months = []string{
		"january", "february", "march", "april", "may", "june",
		"july", "august", "september", "october", "november", "december",
	}
	weekdays = []string{"monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"}
)

// spelledTime is a date and time in words or with separators, taken apart before it is known which number is the day.
type spelledTime struct {
	date [3]int
	// order is empty unless this date's own spelling shows it.
	order     DateOrder
	shortYear bool
	dotted    bool
	clock     time.Duration
	// zone is an abbreviation such as CET. It is empty if there is an offset, or no zone at all.
	zone      string
	offset    time.Duration
	hasOffset bool
}

func isSpelledTime(cell string) bool {
	_, ok := parseSpelledTime(cell)
	return ok
}

func isClock(cell string) bool {
	return cell != "" && len(cell) <= maxCellBytes && clockPattern.FindString(cell) == cell
}

func parseSpelledTime(cell string) (t spelledTime, ok bool) {
	if len(cell) < len("1/1/26") || len(cell) > maxCellBytes {
		return t, false
	}
	if parts := clockPattern.FindStringSubmatch(cell); parts != nil {
		if !t.setClock(parts[1:]) {
			return t, false
		}
		cell = strings.Replace(cell, parts[0], " ", 1)
	}
	ok = t.setDate(cell)
	return t, ok
}

func (t *spelledTime) setClock(parts []string) bool {
	number := func(i int) time.Duration {
		n, _ := strconv.Atoi(parts[i]) // The pattern allows only digits, or nothing for zero.
		return time.Duration(n)
	}
	hour, minute := number(0), number(1)
	seconds, _ := strconv.ParseFloat(strings.Replace(parts[2], ",", ".", 1), 64)
	if half := strings.ToUpper(parts[3]); half != "" && hour <= 12 {
		if hour %= 12; half == "P" {
			hour += 12
		}
	}
	t.clock = hour*time.Hour + minute*time.Minute + time.Duration(seconds*1e3+0.5)*time.Millisecond

	if t.offset = number(6)*time.Hour + number(7)*time.Minute; parts[5] == "-" {
		t.offset = -t.offset
	}
	if t.hasOffset = parts[5] != "" || slices.Contains([]string{"Z", "UTC", "GMT"}, parts[4]); !t.hasOffset {
		t.zone = parts[4]
	}
	return t.clock <= 24*time.Hour && minute < 60 && seconds < 61
}

func (t *spelledTime) setDate(text string) bool {
	fields := strings.FieldsFunc(strings.ToLower(text), func(r rune) bool {
		return unicode.IsSpace(r) || strings.ContainsRune("-/.,", r)
	})
	fields = slices.DeleteFunc(fields, func(field string) bool {
		return field == "at" || indexOfName(weekdays, field) >= 0
	})
	if len(fields) != len(t.date) {
		return false
	}
	for i, field := range fields {
		if month := indexOfName(months, field); month >= 0 && i < 2 && t.order == "" {
			t.date[i], t.order = month+1, []DateOrder{MonthFirst, DayFirst}[i]
			continue
		}
		fields[i] = strings.TrimRight(field, "stndrh") // As in 1st.
		n, err := strconv.ParseUint(fields[i], 10, 16)
		if err != nil || len(fields[i]) == 3 || len(fields[i]) > 4 {
			return false
		}
		t.date[i] = int(n)
	}
	if len(fields[0]) == 4 && t.order != MonthFirst {
		t.order = YearFirst
		return true
	}
	t.shortYear, t.dotted = len(fields[2]) < 4, strings.Count(text, ".") >= 2
	return len(fields[2]) > 1
}

// indexOfName finds the name that word spells in full or abbreviates to
// three letters or more. It returns -1 if there is none.
func indexOfName(names []string, word string) int {
	return slices.IndexFunc(names, func(name string) bool { return len(word) >= 3 && strings.HasPrefix(name, word) })
}

// wallClock is the date and time as if they were in UTC.
func (t spelledTime) wallClock(order DateOrder) (time.Time, bool) {
	year, month, day := t.date[2], t.date[1], t.date[0]
	switch cmp.Or(t.order, order) {
	case MonthFirst:
		month, day = day, month
	case YearFirst:
		year, day = day, year
	case DayFirst:
	default:
		return time.Time{}, false
	}
	if t.shortYear && year < 100 {
		year = 1969 + (year+31)%100 // POSIX's rule: 69 is 1969, and 68 is 2068.
	}
	date := time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC)
	return date.Add(t.clock), date.Day() == day && int(date.Month()) == month
}

// findDateOrder infers the order of day and month from the whole column.
func findDateOrder(l *layout) (DateOrder, error) {
	var example string
	var first spelledTime
	low, high := [3]int{9999, 9999, 9999}, [3]int{}
	for rows := l.data.fork(); rows.next(); {
		t, ok := parseSpelledTime(l.timeCell(rows))
		if !ok || t.order != "" {
			continue
		}
		if example == "" {
			first, example = t, l.timeCell(rows)
		}
		for i, n := range t.date {
			low[i], high[i] = min(low[i], n), max(high[i], n)
		}
	}
	// A two-digit year may come first. That is ruled out if the first number varies more than the last, as days do.
	yearIsLast := !first.shortYear || high[0]-low[0] > high[2]-low[2]
	switch {
	case high[1] > 12:
		return MonthFirst, nil
	case yearIsLast && (high[0] > 12 || first.dotted):
		return DayFirst, nil
	}
	return "", fmt.Errorf("nothing in the file shows which is the day and which the month in %s: "+
		"pass --date-order dmy, mdy or ymd", quote(example))
}
