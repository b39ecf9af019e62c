package report

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"forecast_exporter/cli/internal/seriesfile"
	"forecast_exporter/internal/timeseries"
)

// figureNames lie between the columns series and note.
var figureNames = []string{
	"now", "threshold", "growth_per_day", "breach_probability", "earliest_breach_seconds", "time_to_breach_seconds",
	"latest_breach_seconds",
	"extreme", "needed", "expected",
}

// figures are as text, in the order of figureNames. none stands for those that are never, or do not apply.
func (r Row) figures(none string) (texts []string) {
	for _, v := range []float64{
		r.Now, r.Threshold, r.GrowthPerDay, r.Probability, r.Earliest, r.Likely, r.Latest, r.Extreme, r.Needed,
		r.Expected,
	} {
		switch size := math.Abs(v); {
		case !timeseries.Finite(v):
			texts = append(texts, none)
		case size == 0 || size >= 1e7 && size < 1e18:
			texts = append(texts, strconv.FormatInt(int64(math.Round(v)), 10))
		default:
			texts = append(texts, strconv.FormatFloat(v, 'g', 8, 64))
		}
	}
	return texts
}

// WriteCSV prints a header and the rows.
func (r Report) WriteCSV(w io.Writer) error {
	out := bufio.NewWriter(w)
	fmt.Fprintf(out, "series,%s,note\n", strings.Join(figureNames, ","))
	for _, row := range r.Rows {
		fmt.Fprintf(out, "%s,%s,%s\n", seriesfile.CSVCell(row.Name), strings.Join(row.figures(""), ","),
			seriesfile.CSVCell(row.Note()))
	}
	return out.Flush()
}

// WriteJSON prints a list with an object for each row.
func (r Report) WriteJSON(w io.Writer) error {
	out, separator := bufio.NewWriter(w), ""
	fmt.Fprint(out, "[")
	for _, row := range r.Rows {
		// A string always encodes.
		name, _ := json.Marshal(row.Name)
		note, _ := json.Marshal(row.Note())
		fmt.Fprintf(out, "%s\n{\"series\":%s", separator, name)
		for i, text := range row.figures("null") {
			fmt.Fprintf(out, ",%q:%s", figureNames[i], text)
		}
		fmt.Fprintf(out, `,"note":%s}`, note)
		separator = ","
	}
	fmt.Fprint(out, "\n]\n")
	return out.Flush()
}
