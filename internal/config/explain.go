package config

import (
	"errors"
	"fmt"
	"reflect"
	"regexp"
	"sort"
	"strconv"
	"strings"

	"gopkg.in/yaml.v3"

	"forecast_exporter/internal/setting"
)

const mostErrors = 10

var (
	unknownKey = regexp.MustCompile(`(?s)^line (\d+): field (.*) not found in type .*$`)
	wrongKind  = regexp.MustCompile("(?s)^line (\\d+): cannot unmarshal (\\S+)(?: `.*`)? into (.*)$")
)

// explain rewrites the decoder's errors, which speak of Go types, may quote a secret, and may lack a line.
func explain(err error, root *yaml.Node) error {
	mismatches, ok := errors.AsType[*yaml.TypeError](err)
	if !ok {
		return locate(&setting.Error{Path: blame(root, root, err), Err: withDurationHint(err)}, root)
	}
	explained := mismatches.Errors[:min(len(mismatches.Errors), mostErrors)]
	for i, message := range explained {
		if m := unknownKey.FindStringSubmatch(message); m != nil {
			line, _ := strconv.Atoi(m[1])
			known := knownKeys(root, reflect.TypeFor[Config](), line, m[2])
			message = fmt.Sprintf("line %d: unknown key %q%s", line, m[2], setting.Suggest(m[2], known))
		} else if m := wrongKind.FindStringSubmatch(message); m != nil {
			message = fmt.Sprintf("line %s: expected %s, found %s", m[1], describeType(m[3]), describeTag(m[2]))
		}
		explained[i] = message
	}
	return errors.New(strings.Join(explained, "\n"))
}

// blame finds the value that made a library's decoder fail without naming a line: at each
// level it is the first child with which the file, cut off after it, still fails that way.
func blame(root, node *yaml.Node, failure error) []string {
	width, whole := 1, node.Content
	if node.Kind == yaml.MappingNode {
		width = 2
	}
	defer func() { node.Content = whole }()
	kept := sort.Search(len(whole)/width+1, func(n int) bool {
		node.Content = whole[:n*width]
		err := root.Decode(&Config{})
		return err != nil && err.Error() == failure.Error()
	})
	if kept == 0 || kept*width > len(whole) {
		return nil
	}
	part := strconv.Itoa(kept - 1)
	if node.Kind == yaml.MappingNode {
		part = whole[2*kept-2].Value
	}
	node.Content = whole[:kept*width]
	return append([]string{part}, blame(root, whole[kept*width-1], failure)...)
}

func withDurationHint(err error) error {
	if strings.Contains(err.Error(), "duration") {
		return fmt.Errorf("%w: write whole numbers with units, such as 90s, 1h30m or 14d", err)
	}
	return err
}

func describeType(goType string) string {
	switch {
	case strings.HasPrefix(goType, "[]"):
		return "a list"
	case strings.HasPrefix(goType, "int"), strings.HasPrefix(goType, "uint"):
		return "a whole number"
	case strings.HasPrefix(goType, "float"):
		return "a number"
	case goType == "bool":
		return "true or false"
	case goType == "string", goType == "rules.Threshold", goType == "rules.Horizon", goType == "config.Secret", goType == "model.LabelValue":
		return "text (in quotes, if it starts with { or [)"
	}
	return "keys with values"
}

func describeTag(tag string) string {
	switch tag {
	case "!!seq":
		return "a list"
	case "!!map":
		return "keys with values"
	case "!!int", "!!float":
		return "a number"
	case "!!bool":
		return "true or false"
	}
	return "text"
}
