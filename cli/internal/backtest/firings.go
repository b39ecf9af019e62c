package backtest

import (
	"bufio"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/prometheus/common/model"

	"forecast_exporter/cli/internal/seriesfile"
)

// breachName stands in the place of a method for a time in which an SLA was really broken.
const breachName = "(breach)"

// Firing is one alert, or one breach. Its Subject is the alert's name.
type Firing struct {
	Key
	// End is zero if it lasted to the end of the replay.
	Start, End time.Time
}

// HasAlerts reports whether any alert was replayed.
func (r Results) HasAlerts() bool {
	return slices.ContainsFunc(r.Tables, func(t Table) bool { return t.Key == "alerts" })
}

// addFirings lists the spans that reach into the period.
func (o *outcome) addFirings(key Key, spans []span, period span) {
	for _, s := range spans {
		if !s.To.After(period.From) {
			continue
		}
		f := Firing{Key: key, Start: s.From.UTC()}
		if s.To.Before(period.To) {
			f.End = s.To.UTC()
		}
		o.firings = append(o.firings, f)
	}
}

func (o *outcome) sortedFirings() []Firing {
	return slices.SortedStableFunc(slices.Values(o.firings), func(a, b Firing) int { return a.Start.Compare(b.Start) })
}

// fields formats a firing as [Table.fields] does a row.
func (f Firing) fields(quote func(string) string, missing string) []field {
	end := missing
	if !f.End.IsZero() {
		end = quote(f.End.Format(time.RFC3339))
	}
	return []field{
		{"forecast", quote(f.Forecast)},
		{"series", quote(f.Series)},
		{"alert", quote(f.Subject)},
		{"method", quote(f.Method)},
		{"start", quote(f.Start.Format(time.RFC3339))},
		{"end", end},
	}
}

// WriteFirings prints the alerts and breaches for people, by series and then by time.
func (r Results) WriteFirings(w io.Writer) error {
	out := bufio.NewWriter(w)
	fmt.Fprint(out, "\nEvery alert and breach\n\n")
	g := grid{Headings: []string{"name", "alert", "method", "start", "end", "length"}, Method: 4}
	for _, f := range r.Firings {
		end, length := "(still)", ""
		if !f.End.IsZero() {
			end, length = f.End.Format(time.RFC3339), model.Duration(f.End.Sub(f.Start)).String()
		}
		g.Rows = append(g.Rows,
			gridRow{Cells: []string{f.Series, f.Subject, f.Method, f.Start.Format(time.RFC3339), end, length}})
	}
	if len(g.Rows) == 0 {
		fmt.Fprintln(out, "There was none.")
	} else {
		g.write(out)
	}
	return out.Flush()
}

// WriteFiringsCSV prints the alerts and breaches alone.
func (r Results) WriteFiringsCSV(w io.Writer) error {
	out := bufio.NewWriter(w)
	line := func(f Firing, part func(field) string) {
		var cells []string
		for _, field := range f.fields(seriesfile.CSVCell, "") {
			cells = append(cells, part(field))
		}
		fmt.Fprintln(out, strings.Join(cells, ","))
	}
	line(Firing{}, func(f field) string { return f.key })
	for _, f := range r.Firings {
		line(f, func(f field) string { return f.value })
	}
	return out.Flush()
}
