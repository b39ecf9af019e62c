package web

import (
	"cmp"
	"fmt"
	"html/template"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/prometheus/common/model"

	"forecast_exporter/internal/chart"
	"forecast_exporter/internal/engine"
)

const timeLayout = "Mon 2 Jan 15:04 MST"

var templateFuncs = template.FuncMap{
	"count":         count,
	"redact":        redact,
	"displayLabels": displayLabels,
	"chance":        chance,
	"duration":      formatDuration[model.Duration],
	"number":        chart.Plain.Format,
}

var reasonWords = map[engine.Reason]string{
	engine.ShortHistory:    "too little history",
	engine.NoData:          "no data",
	engine.Ended:           "ended",
	engine.DuplicateLabels: "duplicate labels",
	engine.NativeHistogram: "native histogram",
	engine.MaxSeries:       "over max_series",
	engine.InputMissing:    "input missing",
	engine.ModelFailed:     "model failed",
	engine.ModelTimeout:    "model timed out",
	engine.Expired:         "expired",
}

func reasonInWords(r engine.Reason) string { return cmp.Or(reasonWords[r], underscoresToSpaces(r)) }

func underscoresToSpaces[T ~string](labelValue T) string {
	return strings.ReplaceAll(string(labelValue), "_", " ")
}

func count(n int) string { return chart.Plain.FormatTo(float64(n), 1) }

func pluralize(n int, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	return count(n) + " " + many
}

// chance formats a probability, and never rounds it to 0% or 100%.
func chance(p float64) string {
	switch {
	case p < 0.01:
		return "<1%"
	case p > 0.99 && p < 1:
		return ">99%"
	}
	return percent(p)
}

func percent(share float64) string { return strconv.FormatFloat(100*share, 'f', 0, 64) + "%" }

// formatConfidence keeps all digits of a confidence, so that 99.5% does not show as 100%.
func formatConfidence(confidence float64) string { return chart.Ratio.FormatTo(confidence, 1e-6) }

// formatDuration writes d in its two largest units.
func formatDuration[D ~int64](duration D) string {
	const day = 24 * time.Hour
	switch d := max(time.Duration(duration), 0); {
	case d >= 2*day:
		return inUnits(d, day, "d", time.Hour, "h")
	case d >= time.Hour:
		return inUnits(d, time.Hour, "h", time.Minute, "min")
	case d >= time.Minute:
		return inUnits(d, time.Minute, "min", time.Second, "s")
	default:
		return fmt.Sprintf("%d s", d/time.Second)
	}
}

func inUnits(d, large time.Duration, largeName string, small time.Duration, smallName string) string {
	if rest := d % large / small; rest > 0 {
		return fmt.Sprintf("%d %s %d %s", d/large, largeName, rest, smallName)
	}
	return fmt.Sprintf("%d %s", d/large, largeName)
}

// Ago is how long before the snapshot t was.
func (v visit) Ago(t time.Time) string {
	switch age := v.Time.Sub(t); {
	case t.IsZero():
		return "never"
	case age < time.Minute:
		return formatDuration(max(age, time.Second)) + " ago"
	default:
		return formatDuration(age.Truncate(time.Minute)) + " ago"
	}
}

// versusNaive compares an error with that of repeating the day before.
func versusNaive(a engine.Accuracy) badge {
	ratio := a.Error / a.NaiveError
	switch {
	case a.Scored == 0 || math.IsNaN(a.Error) || math.IsNaN(a.NaiveError):
		return badge{"–", "muted"}
	case a.Error == a.NaiveError || math.Abs(ratio-1) < 0.005:
		return badge{"the same", "muted"}
	case ratio < 1:
		return badge{percent(1-ratio) + " lower", "good"}
	case ratio < 10:
		return badge{percent(ratio-1) + " higher", "warn"}
	}
	return badge{"far higher", "warn"}
}

// badge is a few words, and the CSS class that colours them.
type badge struct{ Text, Tone string }

// sentence takes the first of texts that is not empty, redacts it, and gives it a capital letter and a full stop.
func sentence(texts ...string) string {
	text := redact(cmp.Or(texts...))
	first, rest, _ := strings.Cut(text, " ")
	// A name from the configuration or a label keeps its spelling.
	if first != "" && strings.Trim(first, "abcdefghijklmnopqrstuvwxyz") == "" {
		text = strings.TrimSpace(strings.ToUpper(first[:1]) + first[1:] + " " + rest)
	}
	if strings.HasSuffix(text, "?") {
		return text
	}
	return strings.TrimSuffix(text, ".") + "."
}
