package config

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"forecast_exporter/internal/setting"
)

// readForecastFiles reads each file once, however many patterns match it.
func (l Loader) readForecastFiles(main *document) (included []*document, err error) {
	self, _ := filepath.Abs(main.path)
	seen := []string{self}
	for i, pattern := range main.ForecastFiles {
		at := place(main.locate).item("forecast_files", i)
		paths, err := matchFiles(filepath.Dir(main.path), pattern)
		if err != nil {
			return nil, at(err)
		}
		if len(paths) == 0 {
			main.Warnings = append(main.Warnings, at(fmt.Errorf("%q matches no file", pattern)).Error())
		}
		for _, path := range paths {
			absolute, _ := filepath.Abs(path)
			if slices.Contains(seen, absolute) {
				continue
			}
			seen = append(seen, absolute)
			text, err := l.read(path)
			if err != nil {
				return nil, at(err)
			}
			d := &document{path: path, parent: main}
			if err := d.decodeForecastFile(text, l.LookupEnv); err != nil {
				return nil, err
			}
			included = append(included, d)
		}
	}
	return included, nil
}

func (d *document) decodeForecastFile(text []byte, lookupEnv func(string) (string, bool)) error {
	switch err := d.decode(text, lookupEnv); {
	case errors.Is(err, errEmpty):
		return d.name(errors.New("the file is empty: write forecasts: [] if that is meant"))
	case err != nil:
		return d.name(err)
	case len(d.Sources) > 0:
		return d.locate(setting.Errorf("sources", "can be set only in %s", d.parent.path))
	case len(d.ForecastFiles) > 0:
		return d.locate(setting.Errorf("forecast_files", "can be set only in %s", d.parent.path))
	}
	return nil
}

var quoteWildcards = strings.NewReplacer("*", "[*]", "?", "[?]", "[", "[[]")

// matchFiles lists the files that match pattern. A path without wildcards is returned as it is, so that a missing file
// is an error. As in a shell, a wildcard skips hidden files and folders, which editors and Kubernetes volumes create.
func matchFiles(dir, pattern string) ([]string, error) {
	if filepath.IsAbs(pattern) {
		dir = ""
	}
	path := filepath.Join(dir, pattern)
	if !strings.ContainsAny(pattern, "*?[") {
		return []string{path}, nil
	}
	// Glob would take a folder that cannot be read for an empty one.
	if _, err := os.ReadDir(filepath.Dir(path)); errors.Is(err, os.ErrPermission) {
		return nil, err
	}
	paths, err := filepath.Glob(filepath.Join(quoteWildcards.Replace(dir), pattern))
	return slices.DeleteFunc(paths, func(path string) bool {
		info, err := os.Stat(path)
		return isHidden(path, filepath.Clean(pattern)) || err == nil && info.IsDir()
	}), err
}

// isHidden reports whether a name that starts with a dot was matched by a part of the pattern that does not.
func isHidden(path, pattern string) bool {
	for ; strings.ContainsAny(pattern, "*?["); path, pattern = filepath.Dir(path), filepath.Dir(pattern) {
		if strings.HasPrefix(filepath.Base(path), ".") && !strings.HasPrefix(filepath.Base(pattern), ".") {
			return true
		}
	}
	return false
}
