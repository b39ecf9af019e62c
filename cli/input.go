package cli

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"
	"strings"
	"time"

	"github.com/alecthomas/kingpin/v2"

	"forecast_exporter/cli/internal/live"
	"forecast_exporter/cli/internal/seriesfile"
	"forecast_exporter/internal/config"
	"forecast_exporter/internal/config/draft"
	"forecast_exporter/query"
)

// inputFlags choose series: those of files, of a query, or of a configuration's forecasts.
type inputFlags struct {
	files      *fileFlags
	paths      []string
	query      string
	source     *sourceFlags
	sourceName string
	forecasts  []string
	// history and ahead are how far back to read --query and how far ahead it will
	// be forecast. Each command sets them from its own flags.
	history, ahead time.Duration
}

func addInputFlags(cmd *kingpin.CmdClause) *inputFlags {
	var in inputFlags
	cmd.Flag("query", "Read this PromQL query instead of files, from --url or from a source of --config.file.").
		PlaceHolder("EXPR").StringVar(&in.query)
	in.source = addSourceFlags(cmd,
		"Without files, read from this configuration's sources. By default it is config.yaml.")
	cmd.Flag("source", "Which source of the configuration runs --query, if it has several.").PlaceHolder("NAME").
		StringVar(&in.sourceName)
	in.files = addFileFlags(cmd)
	cmd.Arg("file", filesHelp).StringsVar(&in.paths)
	return &in
}

func (in *inputFlags) addForecastFlag(cmd *kingpin.CmdClause) {
	cmd.Flag("forecast", "Read only this forecast of the configuration. Repeatable.").PlaceHolder("NAME").
		StringsVar(&in.forecasts)
}

func (in *inputFlags) addHistoryFlag(cmd *kingpin.CmdClause) {
	cmd.Flag("history", "How much of --query to read. By default it is 14d, or more for a long horizon or step.").
		PlaceHolder("DURATION").SetValue((*durationFlag)(&in.history))
}

// readFiles yields the files' series, in order. One that cannot be read has an error of its own.
func (in *inputFlags) readFiles(ctx context.Context, std streams) (iter.Seq[seriesfile.Series], error) {
	switch {
	case in.query != "" || in.source.url != "" || in.sourceName != "":
		return nil, errors.New("pass files, or --query and its source, not both")
	case in.source.config.file != "" || len(in.forecasts) > 0:
		return nil, errors.New("pass files, or --config.file and --forecast, not both")
	case in.history != 0:
		return nil, errHistoryNeedsQuery
	}
	return in.files.read(ctx, std, in.paths)
}

var errHistoryNeedsQuery = errors.New("--history applies only to --query")

// chooseForecasts returns the forecasts that the flags choose, with their
// sources. It prints the configuration's warnings.
func (in *inputFlags) chooseForecasts(std streams) (live.Sources, []*config.Forecast, error) {
	var loaded *config.Config
	var err error
	if in.query != "" {
		loaded, err = in.configOfQuery(std)
	} else {
		loaded, err = in.configOfFile(std)
	}
	if err != nil {
		return live.Sources{}, nil, err
	}
	for _, name := range in.forecasts {
		if loaded.Forecast(name) == nil {
			return live.Sources{}, nil, fmt.Errorf("--forecast: the configuration has no forecast named %q", name)
		}
	}
	var chosen []*config.Forecast
	for i, f := range loaded.Forecasts {
		if len(in.forecasts) == 0 || slices.Contains(in.forecasts, f.Name) {
			chosen = append(chosen, &loaded.Forecasts[i])
		}
	}
	return live.Sources{Config: loaded, Now: time.Now(), Log: std.err}, chosen, nil
}

func (in *inputFlags) configOfFile(std streams) (*config.Config, error) {
	switch {
	case in.source.url != "" || in.sourceName != "":
		return nil, errors.New("--url and --source need --query")
	case in.files.anyGiven():
		return nil,
			errors.New(
				"--step, --timezone, --holidays, --event, --date-order, --decimal-mark and " +
					"--series-column apply only " +
					"to files or --query, and none is named")
	case in.history != 0:
		return nil, errHistoryNeedsQuery
	}
	return in.source.load(std, "name files to read, or a --config.file, or a --query with its --url")
}

func (in *inputFlags) configOfQuery(std streams) (*config.Config, error) {
	switch {
	case in.files.anyTextFlagGiven():
		return nil, errors.New("--date-order, --decimal-mark and --series-column apply only to files")
	case len(in.forecasts) > 0:
		return nil, errors.New("pass --query or --forecast, not both")
	}
	source, err := in.chooseSource(std)
	if err != nil {
		return nil, err
	}
	d := draft.Draft{
		Source: source, Query: in.query, History: in.history, Step: in.files.step, Timezone: in.files.timezone,
	}
	d.History, d.Step = d.Window(in.ahead)
	c, _, err := d.Config()
	if err != nil {
		return nil, asFlagError(err)
	}
	forecaster := &c.Forecasts[0].Forecaster
	*forecaster = in.files.withCalendar(*forecaster)
	if err := forecaster.Validate(); err != nil {
		return nil, asFlagError(err)
	}
	for _, warning := range c.Warnings {
		fmt.Fprintf(std.err, "warning: --%s\n", warning)
	}
	return c, nil
}

func (in *inputFlags) chooseSource(std streams) (query.Config, error) {
	sources, err := in.source.sources(std)
	if err != nil {
		return query.Config{}, err
	}
	var names []string
	for _, source := range sources {
		if source.Name == in.sourceName || in.sourceName == "" && len(sources) == 1 {
			return source, nil
		}
		names = append(names, fmt.Sprintf("%q", source.Name))
	}
	return query.Config{}, fmt.Errorf("--source: name one of the configuration's sources: %s",
		strings.Join(names, ", "))
}
