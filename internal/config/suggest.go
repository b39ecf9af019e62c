package config

import (
	"reflect"
	"slices"

	"gopkg.in/yaml.v3"

	"forecast_exporter/internal/setting"
)

// knownKeys finds the mapping that has key on that line, and lists the keys that it may have. node holds a t.
func knownKeys(node *yaml.Node, t reflect.Type, line int, key string) []string {
	switch {
	case t.Kind() == reflect.Pointer:
		return knownKeys(node, t.Elem(), line, key)
	case t.Kind() == reflect.Slice && node.Kind == yaml.SequenceNode:
		for _, item := range node.Content {
			if known := knownKeys(item, t.Elem(), line, key); known != nil {
				return known
			}
		}
	case t.Kind() == reflect.Struct && node.Kind == yaml.MappingNode:
		known := setting.Keys(t)
		if name, _ := child(node, key); name != nil && name.Line == line && !slices.Contains(known, key) {
			return known
		}
		for name, fieldType := range setting.Fields(t) {
			if _, value := child(node, name); value != nil {
				if known := knownKeys(value, fieldType, line, key); known != nil {
					return known
				}
			}
		}
	}
	return nil
}
