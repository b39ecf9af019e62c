// Package schema derives JSON Schema from the types into which YAML is decoded.
// Tests use it to keep config.schema.json in step with the code.
package schema

import (
	"encoding/json"
	"flag"
	"os"
	"reflect"
	"testing"

	"github.com/prometheus/common/model"
	"github.com/stretchr/testify/require"

	"forecast_exporter/internal/setting"
)

var update = flag.Bool("update", false, "rewrite the schema from the code")

// Schema is the part of JSON Schema, draft 7, that a configuration needs.
type Schema struct {
	Dialect     string             `json:"$schema,omitempty"`
	Ref         string             `json:"$ref,omitempty"`
	Description string             `json:"description,omitempty"`
	Type        []string           `json:"type,omitempty"`
	Pattern     string             `json:"pattern,omitempty"`
	Enum        []string           `json:"enum,omitempty"`
	AnyOf       []*Schema          `json:"anyOf,omitempty"`
	Items       *Schema            `json:"items,omitempty"`
	Required    []string           `json:"required,omitempty"`
	Properties  map[string]*Schema `json:"properties,omitempty"`
	// Additional is false, or the schema of a map's values.
	Additional  json.RawMessage    `json:"additionalProperties,omitempty"`
	Definitions map[string]*Schema `json:"definitions,omitempty"`
}

// Duration is one in Prometheus's spelling, where 0 needs no unit.
func Duration() *Schema {
	return &Schema{Type: []string{"string", "integer"}, Pattern: `^(0|(\d+(ms|[smhdwy]))+)$`}
}

// Of describes t. If adjust is not nil, it may change the schema of each type that is met.
func Of(t reflect.Type, adjust func(reflect.Type, *Schema)) *Schema {
	var s *Schema
	switch {
	case t == reflect.TypeFor[model.Duration]():
		s = Duration()
	case t.Kind() == reflect.Pointer:
		return Of(t.Elem(), adjust)
	case t.Kind() == reflect.Struct:
		s = &Schema{
			Type: []string{"object", "null"}, Properties: map[string]*Schema{}, Additional: json.RawMessage("false"),
		}
		for key, field := range setting.Fields(t) {
			s.Properties[key] = Of(field, adjust)
		}
	case t.Kind() == reflect.Map:
		values, _ := json.Marshal(Of(t.Elem(), adjust)) // A Schema always encodes.
		s = &Schema{Type: []string{"object"}, Additional: values}
	case t.Kind() == reflect.Slice:
		s = &Schema{Type: []string{"array"}, Items: Of(t.Elem(), adjust)}
	case t.Kind() == reflect.Bool:
		s = &Schema{Type: []string{"boolean"}}
	case t.Kind() == reflect.Float64:
		s = &Schema{Type: []string{"number"}}
	case t.Kind() == reflect.Int:
		s = &Schema{Type: []string{"integer"}}
	default: // YAML reads any scalar as text.
		s = &Schema{Type: []string{"string", "number", "boolean"}}
	}
	if adjust != nil {
		adjust(t, s)
	}
	return s
}

// RequireFile fails unless the file at path holds s. With -update, it writes it.
func RequireFile(t *testing.T, path string, s *Schema) {
	t.Helper()
	want, err := json.MarshalIndent(s, "", "  ")
	require.NoError(t, err)
	if *update {
		require.NoError(t, os.WriteFile(path, append(want, '\n'), 0o644))
	}
	got, err := os.ReadFile(path)
	require.NoError(t, err)
	require.True(t, string(want)+"\n" == string(got),
		"run go test -p 1 ./forecasters ./internal/config -run Schema -update")
}
