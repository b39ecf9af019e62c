package cli

import (
	"context"
	"errors"

	"github.com/alecthomas/kingpin/v2"
	"github.com/prometheus/exporter-toolkit/web"

	"forecast_exporter/exporter"
)

func serveCommand(app *kingpin.Application) (*kingpin.CmdClause, action) {
	cmd := app.Command("serve", "Forecast what the configuration declares, and serve the forecasts.").Default()
	addExamples(cmd, "serve --config.file config.yaml")
	configuration := addConfigFlags(cmd)
	server := addServerFlags(cmd, ":9797")
	var options exporter.Options
	cmd.Flag("web.enable-lifecycle", "Reload the configuration on a POST to /-/reload.").
		BoolVar(&options.EnableLifecycle)
	cmd.Flag("web.enable-explore",
		"Serve /explore, on which whoever can reach it runs queries with the sources' credentials.").
		BoolVar(&options.EnableExplore)
	cmd.Flag("shard.index", "This exporter's shard, counted from 0.").Default("0").IntVar(&options.ShardIndex)
	cmd.Flag("shard.total", "The number of shards.").Default("1").IntVar(&options.ShardTotal)

	return cmd, func(ctx context.Context, std streams) error {
		if options.ShardTotal < 1 {
			return errors.New("--shard.total must be at least 1")
		}
		options.ConfigFile, options.LookupEnv = configuration.file, configuration.lookupEnv()
		return server.serve(ctx, options, std.err, web.ListenAndServe)
	}
}
