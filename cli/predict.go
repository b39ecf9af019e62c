package cli

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"
	"strconv"

	"github.com/alecthomas/kingpin/v2"

	"forecast_exporter/cli/internal/predict"
	"forecast_exporter/cli/internal/seriesfile"
)

func predictCommand(app *kingpin.Application) (*kingpin.CmdClause, action) {
	cmd := app.Command("predict", "Forecast the series in files or those of a query, and print the forecasts.")
	addExamples(cmd, "predict --horizon 24h load.csv",
		"predict --horizon 7d --below 0 --format json --url http://localhost:9090 --query node_filesystem_avail_bytes")
	var request predict.Request
	config := &request.Forecaster
	cmd.Flag("horizon", "How far ahead to forecast, such as 24h.").PlaceHolder("DURATION").Required().
		SetValue((*durationFlag)(&request.Horizon))
	modelText := cmd.Flag("model", modelHelp).PlaceHolder("MODEL").String()
	quantiles := cmd.Flag("quantiles", "The quantiles to print beside the median.").Default("0.05,0.95").String()
	cmd.Flag("above", "Also print the chance of rising above this limit.").PlaceHolder("X").
		SetValue(optionalNumber{&request.Above})
	cmd.Flag("below", "Also print the chance of falling below this limit.").PlaceHolder("X").
		SetValue(optionalNumber{&request.Below})
	addBoundFlags(cmd, config)
	format := cmd.Flag("format", "The output: csv or json.").Default("csv").Enum("csv", "json")
	input := addInputFlags(cmd)
	input.addHistoryFlag(cmd)
	cmd.Action(func(*kingpin.ParseContext) error {
		if len(input.paths) == 0 && input.query == "" {
			return errors.New("name files to read, or a --query")
		}
		return nil
	})

	return cmd, func(ctx context.Context, std streams) (err error) {
		if request.Above != nil && request.Below != nil {
			return errBothSides
		}
		if request.Quantiles, err = parseQuantiles(*quantiles); err != nil {
			return err
		}
		if config.Model, err = parseModel(*modelText); err != nil {
			return err
		}
		*config = input.files.withCalendar(*config)
		request.JSON = *format == "json"
		input.ahead = request.Horizon
		if err := config.Validate(); err != nil {
			return asFlagError(err)
		}
		all, err := seriesToPredict(ctx, std, input)
		if err != nil {
			return err
		}
		return request.Run(ctx, all, std.out, std.err)
	}
}

func seriesToPredict(ctx context.Context, std streams, input *inputFlags) (iter.Seq[seriesfile.Series], error) {
	if len(input.paths) > 0 {
		return input.readFiles(ctx, std)
	}
	sources, chosen, err := input.chooseForecasts(std)
	if err != nil {
		return nil, err
	}
	return sources.Forecast(ctx, *chosen[0]), nil
}

func parseQuantiles(list string) ([]float64, error) {
	const maxQuantiles = 100
	var quantiles []float64
	for _, text := range splitList(list) {
		p, err := strconv.ParseFloat(text, 64)
		switch {
		case err != nil || !(p > 0 && p < 1):
			return nil, fmt.Errorf("--quantiles: %q is not between 0 and 1: write a list such as 0.05,0.95", text)
		case slices.Contains(quantiles, p):
			return nil, fmt.Errorf("--quantiles: %s is listed twice", text)
		case len(quantiles) == maxQuantiles:
			return nil, fmt.Errorf("--quantiles: list at most %d", maxQuantiles)
		}
		quantiles = append(quantiles, p)
	}
	return quantiles, nil
}
