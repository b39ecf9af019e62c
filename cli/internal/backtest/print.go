package backtest

import (
	"bufio"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"forecast_exporter/cli/internal/seriesfile"
	"forecast_exporter/internal/timeseries"
)

// grid is a table whose cells are formatted for people. The text output and the HTML report share it.
type grid struct {
	Headings []string
	// Method is the index of the last column of words. Those after it hold figures.
	Method int
	Rows   []gridRow
	// Minor is set for the columns that a narrow screen leaves out.
	Minor []bool
}

type gridRow struct {
	Cells []string
	Best  bool
	// StartsComparison is set on the first of the rows that differ only in their method.
	StartsComparison bool
}

// grid formats the table. It leaves out the columns that would be empty, and labels that repeat those above.
func (t Table) grid() grid {
	labels := []struct {
		heading string
		of      func(Row) string
	}{
		{"forecast", func(r Row) string { return r.Forecast }},
		{"name", func(r Row) string { return r.Series }},
		{t.SubjectKey, func(r Row) string { return r.Subject }},
		{"method", func(r Row) string { return r.Method }},
	}
	g := grid{Rows: make([]gridRow, len(t.Rows))}
	var previous Key
	for i, row := range t.Rows {
		previous.Method = row.Method
		g.Rows[i].Best, g.Rows[i].StartsComparison = row.Best, row.Key != previous
		previous = row.Key
	}
	for n, label := range labels {
		if !slices.ContainsFunc(t.Rows, func(r Row) bool { return label.of(r) != "" }) {
			continue
		}
		g.Headings, g.Method, g.Minor = append(g.Headings, label.heading), len(g.Headings), append(g.Minor, false)
		for i, row := range t.Rows {
			text := ""
			if g.Rows[i].StartsComparison || n == len(labels)-1 {
				if text = label.of(row); text == "" {
					text = "(all)"
				}
			}
			g.Rows[i].Cells = append(g.Rows[i].Cells, text)
		}
	}
	for n, column := range t.Columns {
		if !slices.ContainsFunc(t.Rows, func(r Row) bool { return timeseries.Finite(r.Values[n]) }) {
			continue
		}
		g.Headings, g.Minor = append(g.Headings, column.Heading), append(g.Minor, !slices.Contains(t.main, column.Key))
		for i, row := range t.Rows {
			text := column.Format(row.Values[n])
			if column.Key == "relative_mae" {
				text = row.CapSign + text
			}
			g.Rows[i].Cells = append(g.Rows[i].Cells, text)
		}
	}
	return g
}

// WriteText prints the tables for people, each with its verdicts.
func (r Results) WriteText(w io.Writer) error {
	out := bufio.NewWriter(w)
	for i, t := range r.Tables {
		if i > 0 {
			fmt.Fprintln(out)
		}
		fmt.Fprintf(out, "%s\n\n", t.Title)
		t.grid().write(out)
		fmt.Fprintf(out, "\n%s\n", t.Note)
		for _, verdict := range t.Verdicts {
			fmt.Fprintln(out, seriesfile.Printable(verdict))
		}
	}
	return out.Flush()
}

func (g grid) write(out io.Writer) {
	rows := append([]gridRow{{Cells: g.Headings}}, g.Rows...)
	widths := make([]int, len(g.Headings))
	for _, row := range rows {
		if row.Best {
			row.Cells[g.Method] += " *"
		}
		for i, cell := range row.Cells {
			widths[i] = max(widths[i], utf8.RuneCountInString(cell))
		}
	}
	for _, row := range rows {
		cells := make([]string, len(widths))
		for i, cell := range row.Cells {
			width := widths[i]
			if i <= g.Method {
				width = -width
			}
			cells[i] = fmt.Sprintf("%*s", width, seriesfile.Printable(cell))
		}
		fmt.Fprintln(out, strings.Join(cells, "  "))
	}
}
