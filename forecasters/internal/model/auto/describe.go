package auto

import (
	"math"
	"slices"
	"strings"
	"time"

	"github.com/prometheus/common/model"
	"gonum.org/v1/gonum/floats"

	"forecast_exporter/forecasters/internal/method"
)

// findPatterns says which cycles have an expert that clearly beats those of all simpler ones.
// Weights cannot tell: on plain noise, any profile may get some.
func findPatterns(profiles []profile, losses []float64) (patterns [cycleCount]bool) {
	const maxLossRatio = 0.92
	var least [cycleCount]float64
	for i := range least {
		least[i] = math.Inf(1)
	}
	for expert, loss := range losses {
		cycle := profiles[expert/levelsPerProfile].cycle
		least[cycle] = min(least[cycle], loss+negligible)
	}
	for cycle := noCycle + 1; cycle < cycleCount; cycle++ {
		patterns[cycle] = least[cycle] < maxLossRatio*slices.Min(least[:cycle])
	}
	// A short cycle can pass for a longer one at some leads.
	for _, cycle := range []cycle{hourly, ownCycle} {
		patterns[cycle] = patterns[cycle] && maxLossRatio*maxLossRatio*least[cycle] < slices.Min(least[:])
	}
	return patterns
}

// notableSlope is the newest slope, or 0 if over the whole history that would come to under 2% of its range.
func (g growth) notableSlope(h *history) float64 {
	n := len(h.level)
	if slope := g.at(h.Position(n)).
		slope(); math.Abs(slope)*float64(n) > 0.02*(floats.Max(h.level)-floats.Min(h.level)) {
		return slope
	}
	return 0
}

func (f *fit) String() string { return f.Describe(method.Amount) }

// Describe implements [method.Describer].
func (f *fit) Describe(amount func(float64) string) string {
	var names, parts []string
	for cycle, name := range [cycleCount]string{hourly: "hourly", daily: "daily", weekly: "weekly", yearly: "yearly"} {
		if name != "" && f.patterns[cycle] {
			names = append(names, name)
		}
	}
	if len(names) > 0 {
		parts = append(parts, strings.Join(names, " and ")+" pattern")
	}
	if f.patterns[ownCycle] {
		parts = append(parts, "repeats every "+model.Duration(time.Duration(f.period)*f.step).String())
	}
	if f.notableSlope != 0 {
		parts = append(parts, describeSlope(f.notableSlope*float64(24*time.Hour)/float64(f.step), amount))
	}
	if len(parts) == 0 {
		parts = append(parts, "follows the recent level")
	}
	text := strings.Join(parts, ", ")
	if f.calendar.day > 1 && !slices.ContainsFunc(f.profiles(new([maxProfiles]profile)), func(p profile) bool {
		return p.cycle >= daily
	}) {
		text += "; a daily pattern needs 2 days of history"
	}
	return text
}

func describeSlope(perDay float64, amount func(float64) string) string {
	if perDay < 0 {
		return "falling " + amount(-perDay) + " a day"
	}
	return "rising " + amount(perDay) + " a day"
}
