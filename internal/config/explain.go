package config

import (
	"bytes"
	"errors"
	"fmt"
	"net/url"
	"reflect"
	"regexp"
	"slices"
	"sort"
	"strconv"
	"strings"
	"unicode"

	"gopkg.in/yaml.v3"

	"forecast_exporter/internal/setting"
)

const maxErrors = 10

var (
	scannerProblem = regexp.MustCompile(`^(found|did not find|could not find|mapping|block) `)
	unknownKey     = regexp.MustCompile(`(?s)^line (\d+): field (.*) not found in type .*$`)
	wrongKind      = regexp.MustCompile("(?s)^line (\\d+): cannot unmarshal (\\S+)(?: `.*`)? into (.*)$")
)

// explain rewrites the decoder's errors, which speak of Go types, may quote a secret, and may lack a line.
func explain(err error, root *yaml.Node) error {
	mismatches, ok := errors.AsType[*yaml.TypeError](err)
	if !ok {
		return locate(&setting.Error{Path: bisectFailure(root, root, err), Err: reword(err)}, root)
	}
	explained := mismatches.Errors[:min(len(mismatches.Errors), maxErrors)]
	for i, message := range explained {
		if m := unknownKey.FindStringSubmatch(message); m != nil {
			line, _ := strconv.Atoi(m[1])
			message = explainUnknownKey(root, line, m[2])
		} else if m := wrongKind.FindStringSubmatch(message); m != nil {
			message = fmt.Sprintf("line %s: expected %s, found %s", m[1], describeType(m[3]), describeTag(m[2]))
		}
		explained[i] = message
	}
	return errors.New(strings.Join(explained, "\n"))
}

func explainUnknownKey(root *yaml.Node, line int, key string) string {
	var known []string
	setting.Walk(root, reflect.TypeFor[Config](), func(node *yaml.Node, t reflect.Type) {
		if name, _ := child(node, key); name != nil && name.Line == line && t.Kind() == reflect.Struct &&
			!slices.Contains(setting.Keys(t), key) {
			known = setting.Keys(t)
		}
	})
	// Under sources the key is not quoted, as a mistake in punctuation can turn a password, or part of one, into a key.
	if name, sources := child(root, "sources"); name != nil && name.Line <= line && line <= lastLine(sources) {
		return fmt.Sprintf("line %d: unknown key%s", line, setting.Suggest(key, known))
	}
	return fmt.Sprintf("line %d: unknown key %q%s", line, key, setting.Suggest(key, known))
}

func lastLine(node *yaml.Node) int {
	if len(node.Content) == 0 {
		return node.Line
	}
	return lastLine(node.Content[len(node.Content)-1])
}

// explainSyntax adds the likely cause to a syntax error, such as an invisible character. It
// hides the name of an unknown anchor, which may be an unquoted password.
func explainSyntax(err error, text []byte) error {
	if strings.Contains(err.Error(), "unknown anchor") {
		return errors.New("a value starts with *, which YAML takes for an alias: put it in quotes")
	}
	for i, line := range bytes.Split(text, []byte("\n")) {
		switch indent := line[:len(line)-len(bytes.TrimLeft(line, " \t"))]; {
		case bytes.HasPrefix(line, []byte("```")), bytes.HasPrefix(line, []byte("~~~")):
			return fmt.Errorf("line %d: this is a Markdown code fence: keep only the YAML between the fences", i+1)
		case bytes.ContainsFunc(line, isStrayControl):
			return fmt.Errorf("%w (line %d has a control character)", err, i+1)
		case bytes.Contains(indent, []byte("\t")):
			return fmt.Errorf("%w (line %d is indented with a tab: use spaces)", err, i+1)
		case bytes.Contains(line, []byte("\u00a0")):
			return fmt.Errorf("%w (line %d has a no-break space: use a plain one)", err, i+1)
		}
	}
	// The parser leaves out the line number if it is the first line.
	if problem, ok := strings.CutPrefix(err.Error(), "yaml: "); ok && scannerProblem.MatchString(problem) {
		return errors.New("yaml: line 1: " + problem)
	}
	return err
}

func isStrayControl(r rune) bool { return unicode.IsControl(r) && !unicode.IsSpace(r) }

// bisectFailure finds the path of the value on which a library's UnmarshalYAML failed
// without naming a line. At each level it searches for the first child such that the
// file, cut off after that child, still fails in the same way.
func bisectFailure(root, node *yaml.Node, failure error) []string {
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
	return append([]string{part}, bisectFailure(root, whole[kept*width-1], failure)...)
}

func reword(err error) error {
	if _, quotesURL := errors.AsType[*url.Error](err); quotesURL {
		return errors.New("is not a URL: percent-encode any punctuation in its password")
	}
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
	case goType == "string", goType == "rules.Threshold", goType == "rules.Horizon", goType == "config.Secret",
		goType == "model.LabelValue":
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
