package dashboard

import (
	"fmt"
	"strconv"
	"strings"
	"time"
	"unicode"
)

// titleText keeps Grafana from seeing a variable in a title. It has no escape
// for that, so an invisible word joiner splits the marks of $name and [[name]].
var titleText = strings.NewReplacer("$", "$\u2060", "[", "[\u2060").Replace

// markdownText writes all punctuation as character references, which neither Markdown, HTML nor Grafana acts on.
func markdownText(text string) string {
	var out strings.Builder
	for _, r := range strings.Join(strings.Fields(text), " ") {
		if r == ' ' || unicode.IsLetter(r) || unicode.IsDigit(r) {
			out.WriteRune(r)
		} else {
			fmt.Fprintf(&out, "&#%d;", r)
		}
	}
	return out.String()
}

// grafanaDuration formats a duration in a single unit, as Grafana requires.
func grafanaDuration(d time.Duration) string {
	for _, unit := range []struct {
		name   string
		length time.Duration
	}{{"d", 24 * time.Hour}, {"h", time.Hour}, {"m", time.Minute}} {
		if d%unit.length == 0 {
			return fmt.Sprintf("%d%s", d/unit.length, unit.name)
		}
	}
	return fmt.Sprintf("%ds", (d+time.Second-1)/time.Second)
}

func percent(share float64) string { return strconv.FormatFloat(100*share, 'g', 10, 64) + "%" }

// unitOf reads Grafana's unit from the end of a name that follows Prometheus's conventions.
func unitOf(forecast string) string {
	for _, known := range []struct{ suffix, unit string }{
		{"_bytes_per_second", "binBps"},
		{"_bytes", "bytes"},
		{"_seconds", "s"},
		{"_ratio", "percentunit"},
		{"_percent", "percent"},
		{"_celsius", "celsius"},
	} {
		if strings.HasSuffix("_"+forecast, known.suffix) {
			return known.unit
		}
	}
	return "short"
}
