package cli

import (
	"context"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/alecthomas/kingpin/v2"
	"github.com/prometheus/common/model"

	"forecast_exporter/forecasters"
	"forecast_exporter/internal/parallel"
	"forecast_exporter/internal/predict"
	"forecast_exporter/internal/seriesfile"
)

func predictCommand(app *kingpin.Application) (*kingpin.CmdClause, action) {
	cmd := app.Command("predict", "Forecast the series in files, and print the forecasts as CSV.")
	var horizon, step model.Duration
	var config forecasters.Config
	cmd.Flag("horizon", "How far ahead to forecast, such as 24h.").Required().SetValue(&horizon)
	modelText := cmd.Flag("model", "A type of model, or inline YAML.").String()
	quantiles := cmd.Flag("quantiles", "The quantiles to print beside the median.").Default("0.05,0.95").String()
	cmd.Flag("step", "The grid. By default it is inferred.").SetValue(&step)
	cmd.Flag("min", "Clip forecasts from below.").SetValue(optionalNumber{&config.Min})
	cmd.Flag("max", "Clip forecasts from above.").SetValue(optionalNumber{&config.Max})
	cmd.Flag("timezone", "The zone whose wall clock the seasons follow.").StringVar(&config.Timezone)
	var above, below *float64
	cmd.Flag("above", "Add the chance of rising above this limit.").SetValue(optionalNumber{&above})
	cmd.Flag("below", "Add the chance of falling below this limit.").SetValue(optionalNumber{&below})
	files := cmd.Arg("file", "CSV files.").Required().Strings()

	return cmd, func(ctx context.Context, std streams) (err error) {
		request := predict.Request{Horizon: time.Duration(horizon), Above: above, Below: below}
		for text := range strings.SplitSeq(*quantiles, ",") {
			p, err := strconv.ParseFloat(text, 64)
			if err != nil || !(p > 0 && p < 1) {
				return fmt.Errorf("--quantiles: %q is not a number between 0 and 1", text)
			}
			request.Quantiles = append(request.Quantiles, p)
		}
		if config.Model, err = forecasters.ParseModel(*modelText); err != nil {
			return fmt.Errorf("--model: %w", err)
		}
		if request.Model, err = forecasters.New(config); err != nil {
			return err
		}
		read := func(path string) []seriesfile.Series {
			file, err := os.Open(path)
			if err != nil {
				return []seriesfile.Series{{Name: path, Err: err}}
			}
			defer file.Close()
			all, err := seriesfile.Read(path, file, seriesfile.Options{Step: time.Duration(step)})
			if err != nil {
				return []seriesfile.Series{{Name: path, Err: err}}
			}
			return all
		}
		return request.Run(ctx, func(yield func(seriesfile.Series) bool) {
			for all := range parallel.Map(ctx, slices.Values(*files), read) {
				for _, s := range all {
					if !yield(s) {
						return
					}
				}
			}
		}, std.out, std.err)
	}
}

// optionalNumber is a flag that leaves its target nil unless it is given.
type optionalNumber struct{ target **float64 }

func (optionalNumber) String() string { return "" }

func (n optionalNumber) Set(text string) error {
	v, err := strconv.ParseFloat(text, 64)
	*n.target = &v
	return err
}
