package analyze

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"text/tabwriter"
	"time"
	"unicode"

	"github.com/prometheus/common/model"

	"forecast_exporter/internal/chart"
)

const (
	significance = 0.05
	shownLags    = 12
)

type testResult = struct{ Statistic, P float64 }

// WriteTable prints a table for each series and, if there are several, one that compares them.
func WriteTable(w io.Writer, reports []Report) error {
	out := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	for _, r := range reports {
		fmt.Fprintln(out, r.printableName())
		for _, row := range r.rows() {
			fmt.Fprintf(out, "  %s\t%s\n", row[0], row[1])
		}
		fmt.Fprintln(out)
	}
	if len(reports) > 1 {
		fmt.Fprintln(out, "series\tseasons\ttrend\tCoV\terrors\tclass\ttry")
		for _, r := range reports {
			fmt.Fprintln(out, strings.Join([]string{
				r.printableName(), r.seasons(), r.trend(), r.cov(), r.ErrorDistribution, r.Class, r.Suggestion,
			}, "\t"))
		}
		fmt.Fprintln(out)
	}
	if len(reports) > 0 {
		fmt.Fprintf(out, "To see whether a model beats the default, run backtest with --model auto --model %s.\n",
			reports[0].Suggestion)
	}
	return out.Flush()
}

func (r Report) rows() [][2]string {
	rows := [][2]string{
		{"history", fmt.Sprintf("%d samples at a step of %s, from %s to %s", r.Samples, model.Duration(r.Step),
			r.Start.Format(time.RFC3339), r.End.Format(time.RFC3339))},
		{"mean", fmt.Sprintf("%.4g", r.Mean)},
		{"CoV", r.cov()},
		{"seasons", r.seasons()},
		{"trend", r.trend()},
		{"ACF from lag 1", correlations(r.ACF)},
		{"PACF from lag 1", correlations(r.PACF)},
		{"runs test", verdict(r.Runs, "in random order", "not in random order", pValue(r.Runs.P))},
		{"KPSS test", verdict(r.KPSS, "stationary", "not stationary", kpssPValue(r.KPSS.P))},
		{"ARIMA errors", fmt.Sprintf("%s, with skewness %.2f", r.ErrorDistribution, r.ErrorSkewness)},
		{"Ljung-Box, errors", verdict(r.LjungBox, "no pattern is left", "a pattern is left", pValue(r.LjungBox.P))},
		{"Ljung-Box, squares", verdict(r.LjungBoxSquares, "no sign of changing variance", "the variance changes",
			pValue(r.LjungBoxSquares.P))},
		{"class", r.Class},
		{"default model", r.Default},
	}
	for _, s := range r.Scenarios {
		rows = append(rows, [2]string{fmt.Sprintf("  %.0f%% likely", 100*s.Weight), s.Describe(formatAmount)})
	}
	return append(rows, [2]string{"model to try", r.Suggestion})
}

func formatAmount(v float64) string { return chart.Plain.Format(v) }

// printableName quotes a name that has control characters, which could steer the terminal or break a table.
func (r Report) printableName() string {
	if strings.ContainsFunc(r.Name, func(c rune) bool { return !unicode.IsPrint(c) || c == unicode.ReplacementChar }) {
		return strconv.Quote(r.Name)
	}
	return r.Name
}

func (r Report) seasonNames() []string {
	names := make([]string, len(r.Seasons))
	for i, season := range r.Seasons {
		names[i] = model.Duration(season).String()
	}
	return names
}

func (r Report) seasons() string { return cmp.Or(strings.Join(r.seasonNames(), ", "), "none") }

func (r Report) trend() string {
	if r.TrendPerDay == 0 {
		return "none"
	}
	return fmt.Sprintf("%+.3g a day", r.TrendPerDay)
}

func (r Report) cov() string {
	if math.IsNaN(r.CoV) {
		return "undefined"
	}
	return fmt.Sprintf("%.3g", r.CoV)
}

func correlations(values []float64) string {
	cells := make([]string, min(len(values), shownLags))
	for i := range cells {
		cells[i] = fmt.Sprintf("%+.2f", values[i])
	}
	return strings.Join(cells, " ")
}

// verdict words the result of a test, by whether its null hypothesis holds or is rejected.
func verdict(t testResult, holds, rejected, p string) string {
	if t.P < significance {
		holds = rejected
	}
	return fmt.Sprintf("%s (statistic %.4g, %s)", holds, t.Statistic, p)
}

func pValue(p float64) string {
	if p < 0.001 {
		return "p < 0.001"
	}
	return fmt.Sprintf("p = %.3f", p)
}

// kpssPValue gives only a bound below 0.01 and above 0.1, where the table of the KPSS test ends.
func kpssPValue(p float64) string {
	switch {
	case p <= 0.01:
		return "p < 0.01"
	case p >= 0.1:
		return "p > 0.1"
	}
	return pValue(p)
}
