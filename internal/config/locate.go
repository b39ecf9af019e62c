package config

import (
	"errors"
	"fmt"
	"slices"
	"strconv"

	"gopkg.in/yaml.v3"

	"forecast_exporter/internal/setting"
)

// locate puts the line of the offending key before a validation error. Where
// that key is absent, the line is that of the nearest thing around it.
func locate(err error, root *yaml.Node) error {
	refused, ok := errors.AsType[*setting.Error](err)
	if !ok {
		return err
	}
	line, depth := follow(root, refused.Path)
	if depth == 2 && len(refused.Path) > 2 && refused.Path[0] == "forecasts" {
		inherited := &setting.Error{Path: slices.Concat([]string{"defaults"}, refused.Path[2:]), Err: refused.Err}
		if line, depth := follow(root, inherited.Path); depth > 1 {
			return fmt.Errorf("line %d: %w (in forecasts[%s])", line, inherited, refused.Path[1])
		}
	}
	return fmt.Errorf("line %d: %w", line, refused)
}

// follow walks down path as far as it exists.
func follow(node *yaml.Node, path []string) (line, depth int) {
	line = node.Line
	for _, part := range path {
		key, value := child(node, part)
		if key == nil {
			break
		}
		node, line = value, key.Line
		depth++
	}
	return line, depth
}

// child finds a mapping's key or a list's index.
func child(node *yaml.Node, part string) (key, value *yaml.Node) {
	if node.Kind == yaml.AliasNode {
		node = node.Alias
	}
	if i, err := strconv.Atoi(part); err == nil && node.Kind == yaml.SequenceNode && i >= 0 && i < len(node.Content) {
		return node.Content[i], node.Content[i]
	}
	if node.Kind == yaml.MappingNode {
		for pair := range slices.Chunk(node.Content, 2) {
			if pair[0].Value == part {
				return pair[0], pair[1]
			}
		}
	}
	return nil, nil
}
