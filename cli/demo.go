package cli

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"slices"
	"time"

	"github.com/alecthomas/kingpin/v2"
	"github.com/prometheus/prometheus/storage"

	"forecast_exporter/cli/internal/demo"
	"forecast_exporter/exporter"
	"forecast_exporter/internal/prom/promapi"
)

// exampleURL is the source in the shipped configuration. The demo replaces it with the address of its own server.
const exampleURL = "http://localhost:9090"

// scene is what a demo shows: the history, the configuration that forecasts it, and a notice for the pages.
type scene struct {
	history storage.Queryable
	config  func(sourceURL string) []byte
	notice  string
}

func demoCommand(exampleConfig []byte) command {
	return func(app *kingpin.Application) (*kingpin.CmdClause, action) {
		cmd := app.Command("demo", "Serve forecasts of synthetic history, with nothing else installed.")
		addExamples(cmd, "demo", "demo --data exports/")
		server := addServerFlags(cmd, "127.0.0.1:9797")
		data := cmd.Flag("data", "Forecast this folder's CSV files instead, shifted to end now.").PlaceHolder("DIR").
			String()
		files := addFileFlags(cmd)

		return cmd, func(ctx context.Context, std streams) error {
			if *data == "" {
				if files.anyGiven() {
					return errors.New("the flags that say how to read files need --data")
				}
				return syntheticScene(exampleConfig).serve(ctx, server, std)
			}
			s, err := fileScene(ctx, *data, files, std)
			if err != nil {
				return err
			}
			return s.serve(ctx, server, std)
		}
	}
}

func syntheticScene(exampleConfig []byte) scene {
	return scene{
		history: demo.Synthetic(time.Now(), time.Now),
		config: func(url string) []byte {
			return bytes.Replace(demo.WithShop(exampleConfig), []byte(exampleURL), []byte(url), 1)
		},
		notice: "This is a demo. Its hosts and their history are synthetic.",
	}
}

func fileScene(ctx context.Context, dir string, flags *fileFlags, std streams) (scene, error) {
	series, err := flags.read(ctx, std, []string{dir})
	if err != nil {
		return scene{}, err
	}
	files, err := demo.FromSeries(slices.Collect(series), time.Now(), time.Now)
	if err != nil {
		return scene{}, err
	}
	for _, skipped := range files.Skipped {
		fmt.Fprintf(std.err, "warning: %v\n", skipped)
	}
	return scene{history: files, config: files.Config, notice: demo.FilesNotice}, nil
}

// serve runs the exporter on the scene. It reads the history over HTTP, so
// that the demo takes the same path as production.
func (s scene) serve(ctx context.Context, server *server, std streams) error {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return err
	}
	source := &http.Server{Handler: promapi.New(s.history, promapi.Options{}), ReadHeaderTimeout: time.Minute}
	defer source.Close()
	go func() { _ = source.Serve(listener) }() // The exporter reports a source that fails.

	history := "http://" + listener.Addr().String()
	options := exporter.Options{
		ConfigFile:    "config.yaml",
		ReadFile:      func(string) ([]byte, error) { return s.config(history), nil },
		Notice:        s.notice,
		EnableExplore: true,
	}
	return server.serve(ctx, options, std.err, server.listenAndAnnounce(func(base string) {
		fmt.Fprintf(std.out, "\n%[1]s\n\n  Forecasts: %[2]s/\n  Explore:   %[2]s/explore\n  Metrics:   %[2]s/metrics\n"+
			"  History:   %[3]s, as the --url of other commands\n\nPress Ctrl+C to stop.\n\n", s.notice, base, history)
	}))
}
