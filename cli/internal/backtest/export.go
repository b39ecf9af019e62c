package backtest

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"forecast_exporter/cli/internal/seriesfile"
	"forecast_exporter/internal/timeseries"
)

// WriteCSV prints all tables under one header. The first column says which table a row is from.
func (r Results) WriteCSV(w io.Writer) error {
	header := []string{"table", "forecast", "series"}
	for _, t := range r.Tables {
		header = append(header, t.SubjectKey)
	}
	header = append(header, "method", "best")
	for _, t := range r.Tables {
		for _, column := range t.Columns {
			if !slices.Contains(header, column.Key) {
				header = append(header, column.Key)
			}
		}
	}

	out := bufio.NewWriter(w)
	fmt.Fprintln(out, strings.Join(header, ","))
	for _, t := range r.Tables {
		for _, row := range t.Rows {
			cells := make([]string, len(header))
			cells[0] = t.Key
			for _, f := range t.fields(row, seriesfile.CSVCell, "") {
				cells[slices.Index(header, f.key)] = f.value
			}
			fmt.Fprintln(out, strings.Join(cells, ","))
		}
	}
	return out.Flush()
}

// WriteJSON prints an object with a list of rows for each table, and those of the firings and the breaches.
func (r Results) WriteJSON(w io.Writer) error {
	quote := func(text string) string {
		quoted, _ := json.Marshal(text) // Any string can be encoded.
		return string(quoted)
	}
	var lists []string
	addList := func(key string, rows [][]field) {
		var lines []string
		for _, row := range rows {
			var members []string
			for _, f := range row {
				members = append(members, quote(f.key)+": "+f.value)
			}
			lines = append(lines, "\n    {"+strings.Join(members, ", ")+"}")
		}
		lists = append(lists, fmt.Sprintf("  %s: [%s\n  ]", quote(key), strings.Join(lines, ",")))
	}
	for _, t := range r.Tables {
		var rows [][]field
		for _, row := range t.Rows {
			rows = append(rows, t.fields(row, quote, "null"))
		}
		addList(t.Key, rows)
	}
	if r.HasAlerts() {
		var firings, breaches [][]field
		for _, f := range r.Firings {
			if row := f.fields(quote, "null"); f.Method == breachName {
				breaches = append(breaches, slices.DeleteFunc(row, func(f field) bool { return f.key == "method" }))
			} else {
				firings = append(firings, row)
			}
		}
		addList("firings", firings)
		addList("breaches", breaches)
	}
	_, err := fmt.Fprintf(w, "{\n%s\n}\n", strings.Join(lists, ",\n"))
	return err
}

type field struct{ key, value string }

// fields formats a row for CSV or JSON, with quote for its text and missing for values that do not apply.
func (t Table) fields(row Row, quote func(string) string, missing string) []field {
	fields := []field{
		{"forecast", quote(row.Forecast)},
		{"series", quote(row.Series)},
		{t.SubjectKey, quote(row.Subject)},
		{"method", quote(row.Method)},
		{"best", strconv.FormatBool(row.Best)},
	}
	for i, column := range t.Columns {
		value := missing
		if timeseries.Finite(row.Values[i]) {
			value = strconv.FormatFloat(row.Values[i], 'g', 10, 64)
		}
		fields = append(fields, field{column.Key, value})
	}
	return fields
}
