// Package cli is the command line: it parses flags and hands each command to the package that does the work.
package cli

import (
	"context"
	"fmt"
	"io"
	"os"
	"os/signal"
	"regexp"
	"runtime/debug"
	"strings"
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
	// A release gets its version from the linker. Other builds fall back on the module's version.
	if info, ok := debug.ReadBuildInfo(); ok && version.Version == "" {
		version.Version = info.Main.Version
	}
	return run(ctx, os.Args[1:], streams{in: os.Stdin, out: os.Stdout, err: os.Stderr}, exampleConfig)
}

// newApp declares every command, and returns their actions by name.
func newApp(std streams, exampleConfig []byte) (*kingpin.Application, map[string]action) {
	app := kingpin.New(program, "Forecasts Prometheus series, and warns of a breach before it happens.")
	app.Version(version.Print(program)).UsageWriter(std.out).ErrorWriter(std.err)
	app.UsageTemplate(usageTemplate).HelpFlag.Short('h').Help(helpFlagHelp)
	actions := map[string]action{}
	for _, declare := range []command{
		serveCommand, demoCommand(exampleConfig), exploreCommand, initCommand, checkCommand,
		reportCommand, predictCommand, backtestCommand, analyzeCommand, rulesCommand, dashboardCommand,
	} {
		clause, act := declare(app)
		actions[clause.FullCommand()] = act
	}
	return app, actions
}

func run(ctx context.Context, args []string, std streams, exampleConfig []byte) int {
	app, actions := newApp(std, exampleConfig)
	name, err := app.Parse(joinNegatives(args))
	if err != nil {
		hint := "try --help"
		if actions[strings.TrimPrefix(err.Error(), "unexpected ")] != nil {
			hint = "put the command before its flags"
		}
		fmt.Fprintf(std.err, "%s: %v; %s\n", program, err, hint)
		return 2
	}
	if err := actions[name](ctx, std); err != nil {
		fmt.Fprintf(std.err, "%s: %v\n", program, err)
		return 1
	}
	return 0
}

var (
	bareFlag       = regexp.MustCompile(`^--[a-z.-]+$`)
	negativeNumber = regexp.MustCompile(`^-\.?\d`)
)

// joinNegatives turns `--min -5` into `--min=-5`, as kingpin would take the number for a flag.
func joinNegatives(args []string) []string {
	var joined []string
	for _, arg := range args {
		if last := len(joined) - 1; last >= 0 && bareFlag.MatchString(joined[last]) && negativeNumber.MatchString(arg) {
			joined[last] += "=" + arg
		} else {
			joined = append(joined, arg)
		}
	}
	return joined
}
