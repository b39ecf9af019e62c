package forecasters

import (
	"fmt"
	"strings"

	"gopkg.in/yaml.v3"

	"forecast_exporter/forecasters/internal/method"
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
	if err := decoder.Decode(&c); err != nil {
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
	var name string
	decodeSettings := noSettings
	if unmarshal(&name) != nil {
		var head struct {
			Type string               `yaml:"type"`
			Rest map[string]yaml.Node `yaml:",inline"`
		}
		if err := unmarshal(&head); err != nil {
			return err
		}
		name, decodeSettings = head.Type, unmarshal
	}
	kind, err := lookUp(name)
	if err != nil {
		var line lineOf
		_ = unmarshal(&line) // Cannot fail.
		return &yaml.TypeError{Errors: []string{fmt.Sprintf("line %d: %v", line, err)}}
	}
	*c, err = kind.decode(decodeSettings)
	return err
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
	name   string
	decode func(unmarshal func(any) error) (ModelConfig, error)
}

// modelYAML is the mapping form of a model whose settings are S.
type modelYAML[S method.Method] struct {
	Type      string `yaml:"type"`
	Calibrate bool   `yaml:"calibrate"`
	Settings  S      `yaml:",inline"`
}

func register[S method.Method](name string, defaults func() S) modelType {
	return modelType{name: name, decode: func(unmarshal func(any) error) (ModelConfig, error) {
		mapping := modelYAML[S]{Calibrate: true, Settings: defaults()}
		err := unmarshal(&mapping)
		return ModelConfig{name: name, method: mapping.Settings, uncalibrated: !mapping.Calibrate}, err
	}}
}

func lookUp(name string) (modelType, error) {
	names := make([]string, len(catalog))
	for i, kind := range catalog {
		if kind.name == name {
			return kind, nil
		}
		names[i] = kind.name
	}
	if name == "" {
		return modelType{}, fmt.Errorf("the model needs a type: one of %s", strings.Join(names, ", "))
	}
	return modelType{}, fmt.Errorf("unknown model type %q: use one of %s", name, strings.Join(names, ", "))
}
