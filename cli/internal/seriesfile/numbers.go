package seriesfile

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/width"

	"forecast_exporter/internal/timeseries"
)

var (
	// numberPattern captures a sign, a currency, another sign, the digits, an exponent and a unit.
	numberPattern = regexp.MustCompile(
		`^([-+]?)(\p{Sc}?) ?([-+]?)([.,]?\d(?:[\d.,' ]*\d)?\.?)([eE][-+]?\d+)? ?([\pL\p{Sc}%°/][^\d]*)?$`)
	typography = strings.NewReplacer("\u2212", "-", "\u2013", "-", "\u00a0", " ", "\u202f", " ", "\u2009", " ",
		"\u2019", "'", "\u03bc", "µ")
	gapWords = []string{
		"", "-", "--", "\u2014", "?", "nan", "-nan", "na", "n/a", "null", "nil", "none", "undefined", "no data",
		`\n`, "<na>",
		"inf", "+inf", "-inf", "infinity", "-infinity", "∞", "-∞",
	}
)

// spelledNumber is a number taken apart, before it is known which mark is the decimal one.
type spelledNumber struct {
	negative         bool
	digits, exponent string
	currency, unit   string
}

func parseSpelledNumber(cell string) (n spelledNumber, ok bool) {
	if len(cell) > maxCellBytes {
		return n, false
	}
	cell = typography.Replace(width.Fold.String(cell))
	if inner, opened := strings.CutPrefix(cell, "("); opened && strings.HasSuffix(inner, ")") {
		cell = "-" + strings.TrimSuffix(inner, ")")
	} else if rest, trailing := strings.CutSuffix(cell, "-"); trailing {
		cell = "-" + rest
	}
	parts := numberPattern.FindStringSubmatch(cell)
	if parts == nil || parts[1] != "" && parts[3] != "" {
		return n, false
	}
	return spelledNumber{
		negative: parts[1]+parts[3] == "-", currency: parts[2], digits: parts[4], exponent: parts[5], unit: parts[6],
	}, true
}

// value reads the number with that decimal mark. It fails unless all other marks are valid thousands separators.
func (n spelledNumber) value(mark byte) (float64, bool) {
	whole, fraction, _ := strings.Cut(n.digits, string(mark))
	if at := strings.IndexAny(whole, ".,' "); at >= 0 {
		groups := strings.Split(whole, whole[at:at+1])
		last := len(groups) - 1
		// Indian numbers have groups of two digits before the last three.
		odd := func(group string) bool { return len(group) != 2 && len(group) != 3 }
		if at == 0 || at > 3 || whole[0] == '0' || len(groups[last]) != 3 || slices.ContainsFunc(groups[1:last], odd) {
			return 0, false
		}
		whole = strings.Join(groups, "")
	}
	v, err := strconv.ParseFloat(whole+"."+fraction+n.exponent, 64)
	if n.negative {
		v = -v
	}
	return v, err == nil
}

// quantity is a cell's value in a base unit, or NaN for a gap.
type quantity struct {
	value float64
	unit  unit
}

func readQuantity(cell string, mark byte) (quantity, bool) {
	if mark == '.' || strings.IndexByte(cell, '.') < 0 {
		if v, err := strconv.ParseFloat(cell, 64); err == nil {
			return quantity{value: v, unit: noUnit}, true
		}
	}
	if isGap(cell) {
		return quantity{value: timeseries.Absent(), unit: noUnit}, true
	}
	n, ok := parseSpelledNumber(cell)
	if !ok {
		return quantity{}, false
	}
	v, ok := n.value(mark)
	u := unitOf(n.currency, n.unit)
	return quantity{value: v * u.factor, unit: u}, ok
}

// isGap reports whether cell is a way to write a missing value, which
// includes spreadsheet errors such as #N/A and #DIV/0!.
func isGap(cell string) bool {
	return slices.Contains(gapWords, strings.ToLower(cell)) || cell[0] == '#' && len(cell) > 1 && !isDigit(cell[1])
}
