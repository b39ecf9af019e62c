package seriesfile

import (
	"math"
	"slices"
	"strings"
)

// unit is a multiple of a base unit. Grafana picks a prefix for each value, so one column may hold several.
type unit struct {
	base   string
	factor float64
}

var noUnit = unit{factor: 1}

var (
	secondsIn = map[string]float64{
		"ns": 1e-9, "µs": 1e-6, "us": 1e-6, "ms": 1e-3, "s": 1, "sec": 1, "second": 1, "min": 60, "minute": 60,
		"h": 3600, "hour": 3600, "d": 86400, "day": 86400, "week": 7 * 86400, "year": 365 * 86400,
	}
	countIn = map[string]float64{
		"k": 1e3, "K": 1e3, "M": 1e6, "Mil": 1e6, "G": 1e9, "B": 1e9, "Bil": 1e9, "T": 1e12, "Tri": 1e12, "Quadr": 1e15,
	}
	prefixes = map[string]float64{
		"n": 1e-9, "µ": 1e-6, "m": 1e-3, "k": 1e3, "K": 1e3, "M": 1e6, "G": 1e9, "T": 1e12, "P": 1e15, "E": 1e18,
		"Ki": 1 << 10, "Mi": 1 << 20, "Gi": 1 << 30, "Ti": 1 << 40, "Pi": 1 << 50, "Ei": 1 << 60,
	}
	// prefixed are the base units that take a prefix. The empty one is for Kubernetes's 512Mi.
	prefixed = []string{"B", "b", "B/s", "b/s", "Bps", "bps", "bit", "bit/s", "p/s", "Hz", "W", "Wh", "V", "A", "J", ""}
)

// unitOf parses the units that Grafana scales. Any other suffix is a base unit of its own.
func unitOf(currency, suffix string) unit {
	count, rest, _ := strings.Cut(suffix, " ")
	// Alone, B is bytes. In "$2B" and "2B req/s" it is billions.
	if factor, ok := countIn[count]; ok && (count != "B" || currency+rest != "") {
		return unit{base: currency + rest, factor: factor}
	}
	if factor := math.Max(secondsIn[suffix], secondsIn[strings.TrimSuffix(suffix, "s")]); factor > 0 {
		return unit{base: "s", factor: factor}
	}
	for length := 1; length <= min(2, len(suffix)) && suffix != "m"; length++ {
		if factor, ok := prefixes[suffix[:length]]; ok && slices.Contains(prefixed, suffix[length:]) {
			return unit{base: suffix[length:], factor: factor}
		}
	}
	return unit{base: currency + suffix, factor: 1}
}
