package cli

import (
	"context"
	"errors"
	"io"
	"iter"

	"github.com/alecthomas/kingpin/v2"

	"forecast_exporter/cli/internal/analyze"
	"forecast_exporter/forecasters"
)

func analyzeCommand(app *kingpin.Application) (*kingpin.CmdClause, action) {
	cmd := app.Command("analyze",
		"Describe each series: its seasons, trend, randomness, errors and class, and which model to try. "+
			"Without files it reads --query, or the forecasts of --config.file.")
	addExamples(cmd, "analyze load.csv",
		"analyze --url http://localhost:9090 --query 'sum(rate(http_requests_total[5m]))'")
	format := cmd.Flag("format", "The output: table or json.").Default("table").Enum("table", "json")
	input := addInputFlags(cmd)
	input.addHistoryFlag(cmd)
	input.addForecastFlag(cmd)

	return cmd, func(ctx context.Context, std streams) error {
		subjects, err := analysisSubjects(ctx, std, input)
		if err != nil {
			return err
		}
		reports, failures := analyze.Run(ctx, subjects, std.err)
		write := map[string]func(io.Writer, []analyze.Report) error{
			"table": analyze.WriteTable, "json": analyze.WriteJSON,
		}
		return errors.Join(write[*format](std.out, reports), failures)
	}
}

// analysisSubjects pairs each series with its time zone and excluded periods.
func analysisSubjects(ctx context.Context, std streams, input *inputFlags) (iter.Seq[analyze.Subject], error) {
	if len(input.paths) > 0 {
		all, err := input.readFiles(ctx, std)
		return func(yield func(analyze.Subject) bool) {
			for s := range all {
				if !yield(analyze.Subject{Series: s, Config: input.files.withCalendar(forecasters.Config{})}) {
					return
				}
			}
		}, err
	}
	sources, chosen, err := input.chooseForecasts(std)
	return func(yield func(analyze.Subject) bool) {
		for _, f := range chosen {
			for s := range sources.Forecast(ctx, *f) {
				if !yield(analyze.Subject{Series: s, Config: f.Forecaster}) {
					return
				}
			}
		}
	}, err
}
