package setting

import (
	"fmt"
	"math"
	"reflect"
	"slices"

	"gopkg.in/yaml.v3"
)

// Walk visits node with the type t that it decodes into, and then each
// value below it with the type of its field or element.
func Walk(node *yaml.Node, t reflect.Type, visit func(*yaml.Node, reflect.Type)) {
	if t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	visit(node, t)
	switch {
	case t.Kind() == reflect.Slice && node.Kind == yaml.SequenceNode:
		for _, item := range node.Content {
			Walk(item, t.Elem(), visit)
		}
	case t.Kind() == reflect.Struct && node.Kind == yaml.MappingNode:
		for key, fieldType := range Fields(t) {
			for pair := range slices.Chunk(node.Content, 2) {
				if pair[0].Value == key {
					Walk(pair[1], fieldType, visit)
				}
			}
		}
	}
}

// RefuseFractions fails if node has a fraction where t has an int, since the decoder would silently truncate it.
func RefuseFractions(node *yaml.Node, t reflect.Type) (err error) {
	Walk(node, t, func(node *yaml.Node, t reflect.Type) {
		var v float64
		if err == nil && t.Kind() == reflect.Int && node.Decode(&v) == nil && v != math.Trunc(v) {
			err = &yaml.TypeError{Errors: []string{fmt.Sprintf("line %d: %v is not a whole number", node.Line, v)}}
		}
	})
	return err
}
