package survey

import (
	"fmt"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"forecast_exporter/cli/internal/check"
	"forecast_exporter/internal/recipe"
)

// Warnings say what the server lacks.
func (s Survey) Warnings() []string {
	var longest time.Duration
	for _, f := range s.matches {
		longest = max(longest, f.history)
	}
	if text := check.ShortRetention(longest); text != "" && len(s.matches) > 0 {
		return append(slices.Clip(s.LeftOut), text)
	}
	return s.LeftOut
}

// Summary says in a sentence what to expect.
func (s Survey) Summary() string {
	if len(s.matches) == 0 {
		return "Found none of the metrics that init knows. Put a query of your own in place of the example."
	}
	var series, gauges int
	for _, f := range s.matches {
		series, gauges = series+f.series, gauges+f.gauges()
	}
	return fmt.Sprintf("Expect %d series, and up to %d gauges.", series, gauges)
}

func (f match) gauges() int { return f.series * f.GaugesPerSeries() }

// Configuration returns a whole file for the server at address. It leaves out the URL's
// credentials and parameters, and complete is false if there were any.
func (s Survey) Configuration(address string) (text string, complete bool) {
	public, _ := url.Parse(address) // The survey has used it.
	complete = public.User == nil && public.RawQuery == ""
	public.User, public.RawQuery = nil, ""
	source := fmt.Sprintf("sources: [{url: %s}]", strconv.Quote(public.String()))
	if !complete {
		source += " # add the credentials, as basic_auth or params"
	}
	return s.write(source), complete
}

// ForecastFile is a file to list under forecast_files, for the source of that name.
func (s Survey) ForecastFile(source string) string {
	if source == "" {
		return s.write()
	}
	return s.write(fmt.Sprintf("defaults: {source: %s}", strconv.Quote(source)))
}

func (s Survey) write(head ...string) string {
	lines := []string{"# Written by `forecast_exporter init`. " + s.Summary()}
	for _, reason := range s.Warnings() {
		lines = append(lines, "# "+strings.Join(strings.Fields(strings.Map(printable, reason)), " "))
	}
	lines = append(lines, head...)
	if len(s.matches) == 0 {
		return strings.Join(append(lines, "forecasts:", "  - {name: targets_up, query: 'sum(up) or vector(0)'}\n"),
			"\n")
	}
	lines = append(lines, "", "forecasts:")
	for _, f := range s.matches {
		lines = append(lines, f.item())
	}
	return strings.Join(lines, "\n")
}

// printable replaces control characters, with which a server's message
// could break out of the YAML comment that holds it.
func printable(r rune) rune {
	if strconv.IsPrint(r) {
		return r
	}
	return ' '
}

// item is the recipe, with what was found beside its name.
func (f match) item() string {
	found := fmt.Sprintf("%d series, up to %d gauges, %s", f.series, f.gauges(), describeHistory(f.history))
	name := "- name: " + f.Name
	text := strings.Replace(recipe.Item(f.Name), name, name+" # "+found, 1)
	if withHeadroom := f.series + f.series/4; withHeadroom > f.MaxSeries {
		text += fmt.Sprintf("    max_series: %d\n", withHeadroom)
	}
	return text
}

func describeHistory(age time.Duration) string {
	switch {
	case age >= maxLookBack-day:
		return "a month or more of history"
	case age >= check.WeeklyHistory:
		return fmt.Sprintf("%d days of history", age/day)
	case age >= 2*day:
		return fmt.Sprintf("%d days of history (a weekly pattern needs %d)", age/day, check.WeeklyHistory/day)
	case age >= time.Hour:
		return fmt.Sprintf("%dh of history (it looks only as far ahead as it can look back)", age/time.Hour)
	}
	return "under an hour of history (forecasts begin at an hour)"
}
