package chart

import (
	"math"
	"strconv"
	"strings"
)

// Unit decides how numbers are written.
type Unit int

// The units.
const (
	Plain Unit = iota
	Bytes
	BytesPerSecond
	Seconds
	Ratio
	Percent
)

var unitSuffixes = map[string]Unit{
	"_bytes": Bytes, "_bytes_per_second": BytesPerSecond, "_seconds": Seconds, "_ratio": Ratio, "_percent": Percent,
}

// UnitOf reads the unit from the end of a metric's name.
func UnitOf(name string) Unit {
	for suffix, unit := range unitSuffixes {
		if strings.HasSuffix("_"+name, suffix) {
			return unit
		}
	}
	return Plain
}

// Format writes v to three significant digits, or as a dash if it is NaN.
func (u Unit) Format(v float64) string { return u.FormatTo(v, math.Inf(1)) }

// FormatTo is like Format, but adds the digits needed to show a difference of resolution.
func (u Unit) FormatTo(v, resolution float64) string {
	switch {
	case math.IsNaN(v):
		return "–"
	case math.IsInf(v, 0):
		return strings.Replace(strconv.FormatFloat(v, 'g', -1, 64), "Inf", "∞", 1)
	case v == 0:
		return "0" + u.multiple(0, 0).suffix
	}
	step := math.Abs(v) / 100
	if resolution > 0 {
		step = min(step, resolution)
	}
	m := u.multiple(math.Abs(v), step)
	return trimZeros(formatNumber(v/m.size, step/m.size)) + m.suffix
}

// multiple is a unit or one of its multiples, such as GiB.
type multiple struct {
	size   float64
	suffix string
}

var multiples = map[Unit][]multiple{
	Plain:          {{1, ""}, {1e6, "M"}, {1e9, "G"}, {1e12, "T"}, {1e15, "P"}},
	Bytes:          binary(""),
	BytesPerSecond: binary("/s"),
	Seconds:        {{1e-9, " ns"}, {1e-6, " µs"}, {1e-3, " ms"}, {1, " s"}, {60, " min"}, {3600, " h"}, {86400, " d"}},
	Ratio:          {{0.01, "%"}},
	Percent:        {{1, "%"}},
}

func binary(per string) []multiple {
	var all []multiple
	for i, name := range []string{"B", "KiB", "MiB", "GiB", "TiB", "PiB"} {
		all = append(all, multiple{math.Ldexp(1, 10*i), " " + name + per})
	}
	return all
}

// multiple picks the largest multiple of u in which magnitude has one to six digits, and step at most four decimals.
func (u Unit) multiple(magnitude, step float64) multiple {
	all := multiples[u]
	chosen := all[0]
	switch {
	case u == Seconds:
		chosen = multiple{1, " s"}
	case u == Ratio && magnitude > 1e6:
		chosen = multiple{1, ""}
	}
	for _, m := range all {
		if magnitude >= m.size && magnitude < 1e6*m.size && step >= m.size/1e4 {
			chosen = m
		}
	}
	return chosen
}

// formatNumber writes v down to the leading digit of step.
func formatNumber(v, step float64) string {
	if v == 0 {
		return "0"
	}
	if size := math.Abs(v); size >= 1e16 || size < 1e-6 {
		return strconv.FormatFloat(v, 'e', min(max(exponent(size)-exponent(step), 0), 16), 64)
	}
	return groupThousands(strconv.FormatFloat(v, 'f', min(max(-exponent(step), 0), 20), 64))
}

// exponent is the power of ten of v's leading digit. A value that rounding has
// put just below a power of ten counts as that power.
func exponent(v float64) int { return int(math.Floor(math.Log10(max(v, 1e-300)) + 1e-9)) }

func groupThousands(s string) string {
	whole, _, _ := strings.Cut(s, ".")
	first := strings.IndexAny(s, "0123456789")
	for i := len(whole) - 3; i > first; i -= 3 {
		s = s[:i] + "," + s[i:]
	}
	return s
}

func trimZeros(s string) string {
	digits, power, scientific := strings.Cut(s, "e")
	if strings.Contains(digits, ".") {
		digits = strings.TrimSuffix(strings.TrimRight(digits, "0"), ".")
	}
	if scientific {
		return digits + "e" + power
	}
	return digits
}
