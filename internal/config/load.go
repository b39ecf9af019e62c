package config

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
)

// Loader reads configurations. The zero value reads from disk, and expands no variables.
type Loader struct {
	// ReadFile reads the configuration and its forecast files.
	ReadFile func(path string) ([]byte, error)
	// LookupEnv, if set, gives the value of each ${NAME}.
	LookupEnv func(name string) (string, bool)
}

// Parse checks text as if it were the file at path. Errors name that path, and relative paths start from its folder.
func Parse(text []byte, path string) (*Config, error) {
	return Loader{}.parse(text, path)
}

// Load reads and checks the file at path, with the forecast files that it names.
func (l Loader) Load(path string) (*Config, error) {
	text, err := l.read(path)
	if errors.Is(err, os.ErrNotExist) {
		return nil, fmt.Errorf(
			"there is no configuration at %s: name yours with --config.file, or try the demo command, or init", path)
	}
	if err != nil {
		return nil, err
	}
	return l.parse(text, path)
}

// read reads no more of a file than it takes to refuse it as too large.
func (l Loader) read(path string) ([]byte, error) {
	if l.ReadFile != nil {
		return l.ReadFile(path)
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return io.ReadAll(io.LimitReader(file, maxFileBytes+1))
}

func (l Loader) parse(text []byte, path string) (*Config, error) {
	c, err := l.compose(text, path)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return c, nil
}

func (l Loader) compose(text []byte, path string) (*Config, error) {
	main := &document{path: path}
	if err := main.decode(text, l.LookupEnv); err != nil {
		return nil, err
	}
	for i := range main.Sources {
		main.Sources[i].SetDirectory(filepath.Dir(path))
	}
	included, err := l.readForecastFiles(main)
	if err != nil {
		return nil, err
	}
	c := checker{Config: &Config{Sources: main.Sources, Defaults: main.Defaults, ForecastFiles: main.ForecastFiles}}
	for _, d := range append([]*document{main}, included...) {
		c.add(d)
	}
	if err := c.check(main.locate); err != nil {
		return nil, err
	}
	for _, warning := range c.warnings {
		c.Warnings = append(c.Warnings, warning.Error())
	}
	return c.Config, nil
}
