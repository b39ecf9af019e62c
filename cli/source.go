package cli

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/alecthomas/kingpin/v2"

	"forecast_exporter/internal/config"
	"forecast_exporter/query"
)

// sourceFlags name a server, or a configuration that has some.
type sourceFlags struct {
	url    string
	config configFlags
}

func addSourceFlags(cmd *kingpin.CmdClause, configHelp string) *sourceFlags {
	var f sourceFlags
	cmd.Flag("url", "The Prometheus to read from, such as http://localhost:9090.").PlaceHolder("URL").StringVar(&f.url)
	f.config.declare(cmd, configHelp).PlaceHolder("FILE")
	return &f
}

// load reads the configuration. If none was named and the default one cannot be loaded, it adds hint to the error.
func (f *sourceFlags) load(std streams, hint string) (*config.Config, error) {
	loaded, err := configFlags{cmp.Or(f.config.file, defaultConfigFile), f.config.expandEnv}.load(std)
	if err != nil && f.config.file == "" {
		err = fmt.Errorf("%w: %s", err, hint)
	}
	return loaded, err
}

func (f *sourceFlags) sources(std streams) ([]query.Config, error) {
	if f.url == "" {
		loaded, err := f.load(std, "or pass --url")
		if err != nil {
			return nil, err
		}
		return loaded.Sources, nil
	}
	if f.config.file != "" {
		return nil, errors.New("pass --url or --config.file, not both")
	}
	source := query.DefaultConfig()
	source.URL = f.url
	return []query.Config{source}, asFlagError(source.Validate())
}
