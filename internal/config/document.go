package config

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"reflect"
	"slices"
	"strings"

	"gopkg.in/yaml.v3"

	"forecast_exporter/internal/setting"
	"forecast_exporter/internal/textenc"
)

// document is one file, decoded but not yet checked.
type document struct {
	Config
	path string
	// parent is the configuration that lists it under forecast_files, or nil.
	parent *document
	root   *yaml.Node
	// defaults is the value of the key `defaults`, or an empty node.
	defaults yaml.Node
	// unexpanded is the file's text if its variables were not expanded, and otherwise nil.
	unexpanded []byte
}

// locate gives a validation error its line, and its file if that is not the configuration itself.
func (d *document) locate(err error) error {
	if err == nil {
		return nil
	}
	return d.name(hintAtExpansion(locate(err, d.root), d.unexpanded))
}

func (d *document) name(err error) error {
	if d.parent == nil {
		return err
	}
	return fmt.Errorf("%s: %w", d.path, err)
}

func (d *document) decode(text []byte, lookupEnv func(string) (string, bool)) error {
	if len(text) > maxFileBytes {
		return fmt.Errorf("the file is larger than the limit of %d MiB", maxFileBytes>>20)
	}
	encodingWarning := textenc.Warning(text)
	text, err := textenc.Decode(text)
	if err != nil {
		return err
	}
	if err = d.parse(text, lookupEnv); err == nil {
		if err = d.decodeTree(); err != nil && unquoteNumbers(d.root) {
			err = d.decodeTree()
		}
	}
	if err != nil {
		return errors.Join(hintAtExpansion(explainSyntax(err, text), d.unexpanded), encodingWarning)
	}
	if encodingWarning != nil {
		d.Warnings = append(d.Warnings, encodingWarning.Error())
	}
	if _, sources := child(d.root, "sources"); sources != nil && lookupEnv == nil {
		d.Warnings = append(d.Warnings, warnOfUnexpanded(sources)...)
	}
	return nil
}

func (d *document) parse(text []byte, lookupEnv func(string) (string, bool)) (err error) {
	if lookupEnv == nil {
		d.unexpanded = text
		d.root, err = parseTree(text)
		return err
	}
	text, references := hideReferences(text)
	if d.root, err = parseTree(text); err != nil {
		return err
	}
	return references.expand(d.root, lookupEnv)
}

func (d *document) decodeTree() error {
	d.Config = Config{Defaults: defaultSettings}
	strict := yaml.NewDecoder(strings.NewReader("{}"))
	strict.KnownFields(true)
	if err := cmp.Or(strict.Decode(&treeDecoder{d}),
		setting.RefuseFractions(d.root, reflect.TypeFor[Config]())); err != nil {
		return explain(err, d.root)
	}
	return d.applyDefaults()
}

// treeDecoder makes a yaml.Decoder decode a document's tree in place of its own input.
// This is needed because only a Decoder can refuse unknown keys, and it reads only text,
// whereas the tree has been edited since it was parsed.
type treeDecoder struct{ *document }

func (g treeDecoder) UnmarshalYAML(unmarshal func(any) error) error {
	return cmp.Or(unmarshal(&nodeReplacer{g.root}), unmarshal(&g.Config))
}

// nodeReplacer overwrites the node that is decoded into it.
type nodeReplacer struct{ with *yaml.Node }

func (r nodeReplacer) UnmarshalYAML(node *yaml.Node) error {
	*node = *r.with
	return nil
}

// parseTree returns the top of the file's only document.
func parseTree(text []byte) (*yaml.Node, error) {
	decoder := yaml.NewDecoder(bytes.NewReader(text))
	var first, second yaml.Node
	if err := decoder.Decode(&first); errors.Is(err, io.EOF) {
		return nil, errEmpty
	} else if err != nil {
		return nil, err
	}
	if err := decoder.Decode(&second); err == nil && second.Content[0].ShortTag() != nullTag {
		return nil, fmt.Errorf("line %d: a second YAML document would be ignored: remove the ---", second.Line)
	} else if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	budget := maxNodes
	return first.Content[0], checkTree(first.Content[0], 0, &budget)
}

const nullTag = "!!null"

var errEmpty = errors.New("the file is empty: it needs sources and forecasts")

// checkTree refuses a tree that is too large or too deep to decode, and values that the decoder
// would silently drop. budget is the number of nodes that may still be visited.
func checkTree(node *yaml.Node, depth int, budget *int) error {
	if depth > maxDepth {
		return fmt.Errorf("line %d: with its aliases expanded, the file is nested more than %d deep",
			node.Line, maxDepth)
	}
	if *budget--; *budget < 0 {
		return fmt.Errorf("line %d: with its aliases expanded, the file has more than the limit of %d values",
			node.Line, maxNodes)
	}
	if node.Kind == yaml.AliasNode {
		return checkTree(node.Alias, depth, budget)
	}
	if !strings.HasPrefix(node.ShortTag(), "!!") {
		return fmt.Errorf("line %d: a value starts with !, which YAML takes for a tag: put it in quotes", node.Line)
	}
	// These keys turn something on even with no settings. A bare key is null and
	// would turn nothing on, which is unlikely to be meant.
	for _, name := range [...]string{"anomaly", "sigv4", "azuread", "google_iam"} {
		if key, value := child(node, name); key != nil && value.ShortTag() == nullTag && value.Value == "" {
			return fmt.Errorf("line %d: %s is empty: write {} to take its defaults, or null to have none",
				key.Line, name)
		}
	}
	for _, item := range node.Content {
		if node.Kind == yaml.SequenceNode && item.ShortTag() == nullTag {
			return fmt.Errorf("line %d: this list item is empty", item.Line)
		}
		if err := checkTree(item, depth+1, budget); err != nil {
			return err
		}
	}
	return nil
}

// applyDefaults decodes each forecast again, on top of its own copy of the parent's defaults and the file's.
func (d *document) applyDefaults() error {
	var nodes struct {
		Defaults  yaml.Node   `yaml:"defaults"`
		Forecasts []yaml.Node `yaml:"forecasts"`
	}
	if err := d.root.Decode(&nodes); err != nil {
		return err
	}
	d.defaults = nodes.Defaults
	var inherited yaml.Node
	if d.parent != nil {
		inherited = d.parent.defaults
	}
	for i, node := range nodes.Forecasts {
		f := Forecast{Settings: defaultSettings}
		f.Confidence = slices.Clone(f.Confidence)
		if err := errors.Join(inherited.Decode(&f.Settings), d.defaults.Decode(&f.Settings),
			node.Decode(&f)); err != nil {
			return err
		}
		d.Forecasts[i] = f
	}
	return nil
}
