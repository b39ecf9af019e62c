package report

import (
	"bufio"
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"

	"forecast_exporter/cli/internal/seriesfile"
)

// Column is one of those that people read, in the table and on the page.
type Column struct {
	Heading string
	Text    func(Row) string
	// Value sorts the page's rows.
	Value      func(Row) float64
	needsLimit bool
}

// Columns leaves out those about limits, if there are none.
func (r Report) Columns() []Column {
	number := func(heading string, value func(Row) float64, needsLimit bool) Column {
		return Column{heading, func(r Row) string { return r.Unit.Format(value(r)) }, value, needsLimit}
	}
	amount := func(heading string, value func(Row) float64) Column {
		return Column{heading, func(r Row) string { return r.Amount(value(r)) }, value, true}
	}
	date := func(heading string, value func(Row) float64) Column {
		return Column{heading, func(r Row) string { return r.Date(value(r)) }, value, true}
	}
	return slices.DeleteFunc([]Column{
		number("Now", func(r Row) float64 { return r.Now }, false),
		number("Limit", func(r Row) float64 { return r.Threshold }, true),
		{"Growth a day", Row.Growth, func(r Row) float64 { return r.GrowthPerDay }, false},
		{"Chance", Row.Chance, func(r Row) float64 { return r.Probability }, true},
		date("Earliest", func(r Row) float64 { return r.Earliest }),
		date("Likely", func(r Row) float64 { return r.Likely }),
		date("Latest", func(r Row) float64 { return r.Latest }),
		number("At the end", func(r Row) float64 { return r.Expected }, false),
		number("Worst case", func(r Row) float64 { return r.Extreme }, false),
		amount("Needed", func(r Row) float64 { return r.Needed }),
		amount("Spare", Row.Spare),
	}, func(c Column) bool { return c.needsLimit && !r.HasLimits() })
}

// WriteTable prints for a terminal. Names come last, as they can be longer than the line.
func (r Report) WriteTable(w io.Writer) error {
	out, columns := bufio.NewWriter(w), r.Columns()
	fmt.Fprintf(out, "%s\n\n", strings.TrimSpace(r.Headline()+". "+r.Summary()))
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', tabwriter.AlignRight)
	for _, c := range columns {
		fmt.Fprint(table, strings.ToLower(c.Heading), "\t")
	}
	fmt.Fprintln(table, "  series")
	for _, row := range r.Rows {
		for _, c := range columns {
			fmt.Fprint(table, c.Text(row), "\t")
		}
		name := row.Name
		if note := row.Note(); note != "" {
			name += " (" + note + ")"
		}
		fmt.Fprintln(table, " ", seriesfile.Printable(name))
	}
	if err := table.Flush(); err != nil {
		return err
	}
	fmt.Fprintf(out, "\n%s\n", r.Legend())
	return out.Flush()
}
