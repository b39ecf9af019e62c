package cli

import (
	"context"
	"fmt"

	"github.com/alecthomas/kingpin/v2"

	"forecast_exporter/exporter"
)

func exploreCommand(app *kingpin.Application) (*kingpin.CmdClause, action) {
	cmd := app.Command("explore",
		"Serve a page on which to try any query: see its forecast, check it against the past, and copy its "+
			"configuration.")
	addExamples(cmd, "explore --url http://localhost:9090", "explore --config.file config.yaml")
	source := addSourceFlags(cmd,
		"Explore this configuration's sources, with their credentials, instead of --url. By default it is config.yaml.")
	server := addServerFlags(cmd, "127.0.0.1:9797")

	return cmd, func(ctx context.Context, std streams) error {
		sources, err := source.sources(std)
		if err != nil {
			return err
		}
		handler, err := exporter.ExploreHandler(sources, server.externalURL.URL)
		if err != nil {
			return err
		}
		listen := server.listenAndAnnounce(func(base string) {
			fmt.Fprintf(std.out, "\n  Explore: %s/explore\n\nPress Ctrl+C to stop.\n\n", base)
		})
		return server.run(ctx, handler, server.logger(std.err), listen)
	}
}
