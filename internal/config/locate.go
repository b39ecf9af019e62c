package config

import (
	"errors"
	"fmt"
	"slices"
	"strconv"

	"gopkg.in/yaml.v3"

	"forecast_exporter/internal/setting"
)

// locate puts the line of the offending key before a validation error. If a forecast inherits that key, the line
// is the one under defaults. If the key is absent, the line is that of its nearest parent.
func locate(err error, root *yaml.Node) error {
	refused, ok := errors.AsType[*setting.Error](err)
	if !ok {
		return err
	}
	line, depth := followPath(root, refused.Path)
	if depth == 2 && len(refused.Path) > 2 && refused.Path[0] == "forecasts" {
		inherited := &setting.Error{Path: slices.Concat([]string{"defaults"}, refused.Path[2:]), Err: refused.Err}
		if line, depth := followPath(root, inherited.Path); depth > 1 {
			return fmt.Errorf("line %d: %w (in forecasts[%s])", line, inherited, refused.Path[1])
		}
	}
	return fmt.Errorf("line %d: %w", line, refused)
}

// followPath walks down path as far as it exists. It returns the line that
// it reached, and how many parts of path it followed.
func followPath(node *yaml.Node, path []string) (line, depth int) {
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

// origin is where a forecast or plan is written: an item of one of a document's lists.
type origin struct {
	document *document
	key      string
	index    int
}

func (o origin) place() place { return place(o.document.locate).item(o.key, o.index) }

func (o origin) String() string {
	line, _ := followPath(o.document.root, []string{o.key, strconv.Itoa(o.index)})
	return fmt.Sprintf("line %d of %s", line, o.document.path)
}
