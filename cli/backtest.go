package cli

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/alecthomas/kingpin/v2"

	"forecast_exporter/cli/internal/backtest"
	"forecast_exporter/cli/internal/seriesfile"
	"forecast_exporter/forecasters"
	"forecast_exporter/rules"
)

const defaultMaxSeries = 200

type backtestFlags struct {
	request          backtest.Request
	models, horizons []string
	confidence       *float64
	bounds           forecasters.Config
	maxSeries        *float64
	format, report   string
	listAlerts       bool
	decisions        *decisionFlags
	input            *inputFlags
}

func backtestCommand(app *kingpin.Application) (*kingpin.CmdClause, action) {
	cmd := app.Command("backtest",
		"Replay history as serve would have, and score the forecasts, alerts and capacity plans. "+
			"Without files it reads --query, or the forecasts of --config.file, whose settings the flags then replace.")
	addExamples(cmd, "backtest --model auto --model holt_winters --horizon 1h,24h data/",
		"backtest --below 0 --within 24h --url http://localhost:9090 --query node_filesystem_avail_bytes",
		"backtest --config.file config.yaml --report backtest.html")
	var f backtestFlags
	o := &f.request.Options
	cmd.Flag("model", modelHelp+" Repeat it to compare several.").PlaceHolder("MODEL").StringsVar(&f.models)
	cmd.Flag("horizon",
		"How far ahead to score. Repeatable, or a list. By default those of 15m, 1h and 24h that are whole steps, and "+
			"that a file is long enough for.").
		PlaceHolder("DURATION").StringsVar(&f.horizons)
	cmd.Flag("confidence", "The band to score. By default it is 0.9.").PlaceHolder("P").
		SetValue(optionalNumber{&f.confidence})
	cmd.Flag("history", "The history that each forecast sees. By default it is 14d, or 336 steps if that is longer.").
		PlaceHolder("DURATION").SetValue((*durationFlag)(&o.Window))
	cmd.Flag("refit-interval", "The longest that a fit is used. By default it is 6h.").PlaceHolder("DURATION").
		SetValue((*durationFlag)(&o.RefitInterval))
	cmd.Flag("period", "How much of the end of each series to replay. By default it is half, and at most --history.").
		PlaceHolder("DURATION").SetValue((*durationFlag)(&o.Period))
	cmd.Flag("every",
		"The time between scored forecasts. By default there are about 200. Alerts and plans use every step.").
		PlaceHolder("DURATION").SetValue((*durationFlag)(&o.Every))
	cmd.Flag("linear-range", "The range that predict_linear looks back over.").Default("6h").
		SetValue((*durationFlag)(&o.LinearRange))
	addBoundFlags(cmd, &f.bounds)
	f.decisions = addDecisionFlags(cmd)
	cmd.Flag("format", "The output: table, csv or json.").Default("table").EnumVar(&f.format, "table", "csv", "json")
	cmd.Flag("report", "Also write the tables, with charts, to this HTML file.").PlaceHolder("FILE").
		StringVar(&f.report)
	cmd.Flag("per-series", "Add each series' own rows to the totals.").BoolVar(&f.request.PerSeries)
	cmd.Flag("list-alerts",
		"Also list every alert and breach with its times. In CSV, the list takes the place of the scores.").
		BoolVar(&f.listAlerts)
	cmd.Flag("max-series",
		fmt.Sprintf("Replay at most this many series of a query or forecast. By default it is %d.", defaultMaxSeries)).
		PlaceHolder("N").SetValue(optionalNumber{&f.maxSeries})
	f.input = addInputFlags(cmd)
	f.input.addForecastFlag(cmd)
	return cmd, f.run
}

func (f *backtestFlags) run(ctx context.Context, std streams) error {
	if err := errors.Join(f.setOptions(), f.decisions.addTo(&f.request.Options),
		checkReportPath(f.report)); err != nil {
		return err
	}
	if err := f.load(ctx, std); err != nil {
		return err
	}
	results, failures := f.request.Run(ctx, std.err)
	if len(results.Tables) == 0 {
		return failures
	}
	return errors.Join(f.print(std.out, results), writeReport(f.report, results), failures)
}

func (f *backtestFlags) print(w io.Writer, results backtest.Results) error {
	switch {
	case f.listAlerts && !results.HasAlerts():
		return errors.New("--list-alerts: no alert was replayed: add --above, --below or --anomaly")
	case f.format == "json":
		return results.WriteJSON(w)
	case f.format == "csv" && f.listAlerts:
		return results.WriteFiringsCSV(w)
	case f.format == "csv":
		return results.WriteCSV(w)
	case f.listAlerts:
		return errors.Join(results.WriteText(w), results.WriteFirings(w))
	}
	return results.WriteText(w)
}

// checkReportPath refuses a bad path before the backtest spends any time. It also refuses the name of a data
// file, because `--report *.csv` would overwrite the first file that the shell finds.
func checkReportPath(path string) error {
	if path == "" {
		return nil
	}
	if seriesfile.IsDataFile(path) {
		return fmt.Errorf("--report: %s is named like data: name an HTML file", path)
	}
	if _, err := os.Stat(filepath.Dir(path)); err != nil {
		return fmt.Errorf("--report: %w", err)
	}
	return nil
}

func writeReport(path string, results backtest.Results) error {
	if path == "" {
		return nil
	}
	var page bytes.Buffer
	if err := results.WriteReport(&page); err != nil {
		return err
	}
	return os.WriteFile(path, page.Bytes(), 0o666)
}

func (f *backtestFlags) setOptions() error {
	o := &f.request.Options
	for _, text := range f.models {
		config, err := parseModel(text)
		if err != nil {
			return err
		}
		name := strings.Join(strings.Fields(text), " ")
		if name == "" || slices.ContainsFunc(o.Models, func(m backtest.Model) bool { return m.Name == name }) {
			return fmt.Errorf("--model: %q is empty, or given twice", name)
		}
		o.Models = append(o.Models, backtest.Model{Name: name, Config: config})
	}
	for _, text := range splitList(strings.Join(f.horizons, ",")) {
		horizon := rules.Horizon(text)
		if err := new(durationFlag).Set(text); err != nil {
			return fmt.Errorf("--horizon: %w", err)
		}
		if !slices.ContainsFunc(o.Horizons, func(h rules.Horizon) bool { return h.Duration() == horizon.Duration() }) {
			o.Horizons = append(o.Horizons, horizon)
		}
	}
	if f.confidence != nil {
		if o.Confidence = *f.confidence; o.Confidence <= 0 || o.Confidence >= 1 {
			return errors.New("--confidence: must be between 0 and 1, such as 0.9")
		}
	}
	o.Min, o.Max = f.bounds.Min, f.bounds.Max
	return asFlagError(f.bounds.Validate())
}

// load adds the series of the files, of the query or of the configuration to the request.
func (f *backtestFlags) load(ctx context.Context, std streams) error {
	if len(f.input.paths) > 0 {
		if f.maxSeries != nil {
			return errors.New("--max-series applies to --config.file and --query, not to files")
		}
		all, err := f.input.readFiles(ctx, std)
		if err != nil {
			return err
		}
		for s := range all {
			f.request.AddFile(s, f.input.files.withCalendar(forecasters.Config{}))
		}
		return nil
	}

	limit := defaultMaxSeries
	if f.maxSeries != nil {
		if limit = int(min(*f.maxSeries, 1e9)); limit < 1 {
			return errors.New("--max-series: must be at least 1")
		}
	}
	if f.input.query != "" {
		f.input.history = f.request.Window
		for _, horizon := range f.request.Horizons {
			f.input.ahead = max(f.input.ahead, horizon.Duration())
		}
	}
	sources, chosen, err := f.input.chooseForecasts(std)
	if err != nil {
		return err
	}
	f.request.AddLive(ctx, sources, chosen, limit)
	return nil
}
