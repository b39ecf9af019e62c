package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"time"

	"github.com/alecthomas/kingpin/v2"

	"forecast_exporter/cli/internal/backtest"
	"forecast_exporter/cli/internal/report"
	"forecast_exporter/forecasters"
	"forecast_exporter/internal/config"
	"forecast_exporter/internal/setting"
	"forecast_exporter/internal/timeseries"
	"forecast_exporter/rules"
)

type reportFlags struct {
	request report.Request
	// limit has only a threshold, if that.
	limit  rules.SLA
	format string
	input  *inputFlags
}

func reportCommand(app *kingpin.Application) (*kingpin.CmdClause, action) {
	cmd := app.Command("report",
		"Review capacity: a row for each series, the most urgent first, with when it reaches its limit and what to "+
			"size it for. "+
			"Without files it reads --query, or the forecasts and thresholds of --config.file.")
	addExamples(cmd, "report --below 0 --url http://localhost:9090 --query node_filesystem_avail_bytes",
		"report --config.file config.yaml --horizon 180d --growth-factor 2 --format html > review.html",
		"report --until month --above 5000 spend.csv")
	var f reportFlags
	r := &f.request
	cmd.Flag("horizon", "How far to look. By default it is 90d.").PlaceHolder("DURATION").
		SetValue((*durationFlag)(&r.Horizon.Length))
	cmd.Flag("until", "Look up to the end of this date instead, or with 'month' of this month.").PlaceHolder("DATE").
		StringVar(&r.Horizon.Until)
	const limitHelp = "A limit that series must not go %s: a number, a percentile of the history such as p99, or " +
		"PromQL. It replaces those of the configuration."
	cmd.Flag("above", fmt.Sprintf(limitHelp, "above")).PlaceHolder("X").StringVar((*string)(&f.limit.Above))
	cmd.Flag("below", fmt.Sprintf(limitHelp, "below")).PlaceHolder("X").StringVar((*string)(&f.limit.Below))
	cmd.Flag("growth-factor", "What if the trend were this many times as steep.").Default("1").
		Float64Var(&r.GrowthFactor)
	cmd.Flag("load-factor", "What if the level were this many times as high.").Default("1").Float64Var(&r.LoadFactor)
	cmd.Flag("format", "The output: table, csv, json or html.").Default("table").
		EnumVar(&f.format, "table", "csv", "json", "html")
	f.input = addInputFlags(cmd)
	f.input.addForecastFlag(cmd)
	cmd.Flag("history", "How much of --query to read. By default it suits the horizon.").PlaceHolder("DURATION").
		SetValue((*durationFlag)(&f.input.history))
	return cmd, f.run
}

func (f *reportFlags) run(ctx context.Context, std streams) error {
	if err := f.validate(); err != nil {
		return err
	}
	if h := &f.request.Horizon; h.Until == "" {
		h.Length = cmp.Or(h.Length, 90*24*time.Hour)
	}
	f.request.Charts = f.format == "html"
	subjects, err := f.subjects(ctx, std)
	if err != nil {
		return err
	}
	review, failures := f.request.Run(ctx, subjects, std.err)
	if len(review.Rows) == 0 {
		return failures
	}
	write := map[string]func(io.Writer) error{
		"table": review.WriteTable, "csv": review.WriteCSV, "json": review.WriteJSON, "html": review.WriteHTML,
	}
	return errors.Join(write[f.format](std.out), failures)
}

func (f *reportFlags) validate() error {
	const largestFactor = 1e6
	switch r := f.request; {
	case r.Horizon.Length != 0 && r.Horizon.Until != "":
		return errors.New("pass --horizon or --until, not both")
	case f.limit.Above != "" && f.limit.Below != "":
		return errBothSides
	case !(r.GrowthFactor >= 0 && r.GrowthFactor <= largestFactor):
		return errors.New("--growth-factor: must be from 0 to a million, such as 2")
	case !(r.LoadFactor >= 1/largestFactor && r.LoadFactor <= largestFactor):
		return errors.New("--load-factor: must be above 0 and at most a million, such as 1.3")
	}
	return nil
}

func (f *reportFlags) subjects(ctx context.Context, std streams) (iter.Seq[report.Subject], error) {
	in, limit, side := f.input, f.limit.Threshold(), config.ThresholdKey(f.limit)
	number, isNumber := limit.Number()
	_, isPercentile := backtest.Percentile(limit)
	isQuery := limit != "" && !isNumber && !isPercentile
	// A file may end before a date that has passed by now.
	horizon, err := f.request.Horizon.From(time.Now())
	switch {
	case err != nil && (len(in.paths) == 0 || !errors.Is(err, report.ErrPast)):
		return nil, err
	case !timeseries.Finite(number):
		return nil, fmt.Errorf("--%s: must be a finite number", side)
	case len(in.paths) > 0 && isQuery:
		return nil, fmt.Errorf("--%s: %q is neither a number nor a percentile such as p99", side, limit)
	case len(in.paths) > 0:
		all, err := in.readFiles(ctx, std)
		return report.FromFiles(all, in.files.withCalendar(forecasters.Config{}), f.limit), err
	}

	if history, _ := report.Window(horizon); in.query != "" {
		in.history = cmp.Or(in.history, history)
	}
	sources, chosen, err := in.chooseForecasts(std)
	for i := 0; i < len(chosen) && err == nil; i++ {
		if in.query == "" {
			chosen[i] = report.Suited(*chosen[i], horizon)
		}
		if source, _ := sources.Config.Source(chosen[i].Source); isQuery {
			f.limit.Name, f.limit.Within, f.limit.Probability = "--"+side, chosen[i].Step, 1
			_, refused := source.CheckQuery(string(limit), time.Duration(chosen[i].Step))
			err = asFlagError(cmp.Or(f.limit.Validate(0), setting.Under(side, refused)))
		}
	}
	return report.FromSources(ctx, sources, chosen, f.limit), err
}
