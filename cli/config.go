package cli

import (
	"fmt"
	"os"

	"github.com/alecthomas/kingpin/v2"

	"forecast_exporter/internal/config"
)

const defaultConfigFile = "config.yaml"

// configFlags name a configuration, and say how to read it.
type configFlags struct {
	file      string
	expandEnv bool
}

func addConfigFlags(cmd *kingpin.CmdClause) *configFlags {
	var f configFlags
	f.declare(cmd, "The configuration.").Default(defaultConfigFile)
	return &f
}

// declare adds both flags to cmd. It returns --config.file, so that the caller can give it a default.
func (f *configFlags) declare(cmd *kingpin.CmdClause, help string) *kingpin.FlagClause {
	file := cmd.Flag("config.file", help)
	file.StringVar(&f.file)
	cmd.Flag("config.expand-env",
		"Replace ${NAME} and ${NAME:-default} in the configuration's values from the environment.").
		BoolVar(&f.expandEnv)
	return file
}

// lookupEnv returns the function that looks up variables, or nil if they are not to be expanded.
func (f configFlags) lookupEnv() func(string) (string, bool) {
	if f.expandEnv {
		return os.LookupEnv
	}
	return nil
}

// load reads the configuration and prints its warnings. serve does not use it, as it logs them instead.
func (f configFlags) load(std streams) (*config.Config, error) {
	cfg, err := config.Loader{LookupEnv: f.lookupEnv()}.Load(f.file)
	if err != nil {
		return nil, err
	}
	for _, warning := range cfg.Warnings {
		fmt.Fprintf(std.err, "warning: %s: %s\n", f.file, warning)
	}
	return cfg, nil
}
