// Package cli is the command line: it parses flags and hands each command to the package that does the work.
package cli

import (
	"context"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"

	"github.com/alecthomas/kingpin/v2"
	"github.com/prometheus/common/version"
)

const program = "forecast_exporter"

// streams are a command's standard input, output and error.
type streams struct {
	in       io.Reader
	out, err io.Writer
}

// action runs a command once its flags are parsed.
type action func(ctx context.Context, std streams) error

// command declares one command and its flags on app.
type command func(app *kingpin.Application) (*kingpin.CmdClause, action)

// Main runs the process's command line and returns its exit status. The demo runs exampleConfig.
func Main(exampleConfig []byte) int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	return run(ctx, os.Args[1:], streams{in: os.Stdin, out: os.Stdout, err: os.Stderr}, demoCommand(exampleConfig))
}

func run(ctx context.Context, args []string, std streams, more ...command) int {
	app := kingpin.New(program, "Forecasts Prometheus series, and warns of a breach before it happens.")
	app.Version(version.Print(program)).UsageWriter(std.out).ErrorWriter(std.err)
	app.HelpFlag.Short('h')
	actions := map[string]action{}
	for _, declare := range append(more, commands...) {
		clause, act := declare(app)
		actions[clause.FullCommand()] = act
	}

	name, err := app.Parse(args)
	if err != nil {
		fmt.Fprintf(std.err, "%s: %v; try --help\n", program, err)
		return 2
	}
	if err := actions[name](ctx, std); err != nil {
		fmt.Fprintf(std.err, "%s: %v\n", program, err)
		return 1
	}
	return 0
}
