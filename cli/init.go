package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/alecthomas/kingpin/v2"

	"forecast_exporter/cli/internal/survey"
)

func initCommand(app *kingpin.Application) (*kingpin.CmdClause, action) {
	cmd := app.Command("init", "Print a configuration for the metrics that a Prometheus has.")
	addExamples(cmd, "init --url http://localhost:9090 > config.yaml",
		"init --config.file config.yaml > infrastructure.yaml")
	in := inputFlags{
		source: addSourceFlags(cmd,
			"Ask a source of this configuration, with its credentials, and print a file for its forecast_files."),
	}
	cmd.Flag("source", "Which source of the configuration to ask, if it has several.").PlaceHolder("NAME").
		StringVar(&in.sourceName)

	return cmd, func(ctx context.Context, std streams) error {
		if in.source.url == "" && in.source.config.file == "" {
			return errors.New("pass the --url of your Prometheus, such as http://localhost:9090")
		}
		source, err := in.chooseSource(std)
		if err != nil {
			return err
		}
		found, err := survey.Take(ctx, source, time.Now())
		if err != nil {
			return err
		}
		text, complete := found.ForecastFile(source.Name), true
		if in.source.url != "" {
			text, complete = found.Configuration(source.URL)
		}
		if _, err := io.WriteString(std.out, text); err != nil {
			return err
		}
		for _, reason := range found.Warnings() {
			fmt.Fprintln(std.err, "warning:", reason)
		}
		if !complete {
			fmt.Fprintln(std.err,
				"warning: the URL's credentials and parameters are not printed: add them to the source, as "+
					"basic_auth or params")
		}
		fmt.Fprintln(std.err, found.Summary())
		return nil
	}
}
