package forecasters

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"

	"gopkg.in/yaml.v3"

	"forecast_exporter/forecasters/internal/method"
	"forecast_exporter/internal/setting"
)

// ModelConfig is a type of model with its settings. In YAML it is the type's
// name, or a mapping of `type` and the settings. Its zero value is the default model.
type ModelConfig struct {
	name         string
	method       method.Method
	uncalibrated bool
}

// ParseModel reads a ModelConfig from YAML text, such as "naive" or "{type: acs, link: log}".
func ParseModel(text string) (ModelConfig, error) {
	var c ModelConfig
	if strings.TrimSpace(text) == "" {
		return c, nil
	}
	decoder := yaml.NewDecoder(strings.NewReader(text))
	decoder.KnownFields(true)
	err := decoder.Decode(&c)
	if mismatches, ok := errors.AsType[*yaml.TypeError](err); ok {
		return c, errors.New(strings.TrimPrefix(strings.Join(mismatches.Errors, "; "), "line 1: "))
	}
	if err != nil {
		return c, err
	}
	return c, c.orDefault().method.Validate()
}

// Type is the name of the model's type.
func (c ModelConfig) Type() string { return c.orDefault().name }

// TakesInputs reports whether the model uses [History.Inputs].
func (c ModelConfig) TakesInputs() bool {
	taker, ok := c.orDefault().method.(method.InputTaker)
	return ok && taker.TakesInputs()
}

// UnmarshalYAML has the older signature because only that one keeps the decoder strict.
func (c *ModelConfig) UnmarshalYAML(unmarshal func(any) error) error {
	var whole capturedNode
	_ = unmarshal(&whole) // Cannot fail.
	var head struct {
		Type     string               `yaml:"type"`
		Settings map[string]yaml.Node `yaml:",inline"`
	}
	decodeSettings := noSettings
	if unmarshal(&head.Type) != nil {
		if err := unmarshal(&head); err != nil {
			return err
		}
		decodeSettings = unmarshal
	}
	kind, err := lookUp(head.Type)
	if err != nil {
		return errorAt(whole.Line, err.Error())
	}
	for _, key := range slices.Sorted(maps.Keys(head.Settings)) {
		if known := setting.Keys(kind.mapping); !slices.Contains(known, key) {
			return errorAt(head.Settings[key].Line,
				fmt.Sprintf("%s has no setting %q%s", kind.name, key, setting.Suggest(key, known)))
		}
	}
	*c, err = kind.decode(decodeSettings)
	return cmp.Or(err, setting.RefuseFractions(whole.Node, kind.mapping))
}

// MarshalYAML writes the mapping form with every setting, and null for the zero value.
func (c ModelConfig) MarshalYAML() (any, error) {
	if c.method == nil {
		return nil, nil
	}
	kind, err := lookUp(c.name)
	if err != nil {
		return nil, err
	}
	return kind.encode(c), nil
}

// MarshalJSON writes the same keys as YAML has.
func (c ModelConfig) MarshalJSON() ([]byte, error) {
	var (
		node    yaml.Node
		mapping map[string]any
	)
	if err := node.Encode(c); err != nil {
		return nil, err
	}
	if err := node.Decode(&mapping); err != nil {
		return nil, err
	}
	return json.Marshal(mapping)
}

// UnmarshalJSON reads what [ParseModel] does. An empty object is the zero value.
func (c *ModelConfig) UnmarshalJSON(text []byte) (err error) {
	if string(text) == "{}" {
		text = nil
	}
	*c, err = ParseModel(string(text))
	return err
}

// errorAt is in the form of the decoder's own errors, which it collects.
func errorAt(line int, message string) error {
	return &yaml.TypeError{Errors: []string{fmt.Sprintf("line %d: %s", line, message)}}
}

// capturedNode gets at the node behind an unmarshal function.
type capturedNode struct{ *yaml.Node }

func (c *capturedNode) UnmarshalYAML(node *yaml.Node) error {
	c.Node = node
	return nil
}

func (c ModelConfig) orDefault() ModelConfig {
	if c.method == nil {
		kind, _ := lookUp(defaultType)
		c, _ = kind.decode(noSettings)
	}
	return c
}

func noSettings(any) error { return nil }

type modelType struct {
	name string
	// mapping is the type into which its YAML is decoded.
	mapping reflect.Type
	decode  func(unmarshal func(any) error) (ModelConfig, error)
	encode  func(ModelConfig) any
}

// modelYAML is the mapping form of a model whose settings are S.
type modelYAML[S method.Method] struct {
	Type      string `yaml:"type"`
	Calibrate bool   `yaml:"calibrate"`
	Settings  S      `yaml:",inline"`
}

func register[S method.Method](name string, defaults func() S) modelType {
	return modelType{
		name:    name,
		mapping: reflect.TypeFor[modelYAML[S]](),
		decode: func(unmarshal func(any) error) (ModelConfig, error) {
			mapping := modelYAML[S]{Calibrate: true, Settings: defaults()}
			err := unmarshal(&mapping)
			return ModelConfig{name: name, method: mapping.Settings, uncalibrated: !mapping.Calibrate}, err
		},
		encode: func(c ModelConfig) any {
			return modelYAML[S]{Type: name, Calibrate: !c.uncalibrated, Settings: c.method.(S)}
		},
	}
}

func lookUp(name string) (modelType, error) {
	names := ModelTypes()
	if i := slices.Index(names, name); i >= 0 {
		return catalog[i], nil
	}
	if name == "" {
		return modelType{}, fmt.Errorf("the model needs a type: one of %s", strings.Join(names, ", "))
	}
	return modelType{}, fmt.Errorf("unknown model type %q%s", name, setting.Suggest(name, names))
}
