package config

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"gopkg.in/yaml.v3"
)

var (
	// reference matches ${NAME} and its escape $${NAME}. It does not match ${1}
	// or Grafana's ${__interval}, which occur in queries.
	reference = regexp.MustCompile(`\$?\$\{(?:[A-Za-z]|_[A-Za-z0-9])[^{}\n]*\}`)
	variable  = regexp.MustCompile(`^\$\{(\w+)(:-.*)?\}$`)
	errorLine = regexp.MustCompile(`line (\d+)`)
)

// references are the ${NAME}s of a file. Braces mean something in YAML, so each is replaced
// by a numbered placeholder before the file is parsed. Values are put in only afterwards, so
// none can add a key, and none is looked up for a comment.
type references struct {
	texts       []string
	placeholder *regexp.Regexp
}

func hideReferences(text []byte) ([]byte, *references) {
	prefix := "ENV"
	for n := 0; bytes.Contains(text, []byte(prefix)); n++ {
		prefix = "ENV" + strconv.Itoa(n) + "X"
	}
	r := &references{placeholder: regexp.MustCompile(prefix + `(\d+)X`)}
	return reference.ReplaceAllFunc(text, func(found []byte) []byte {
		r.texts = append(r.texts, string(found))
		return fmt.Appendf(nil, "%s%dX", prefix, len(r.texts)-1)
	}), r
}

// expand replaces the placeholders below node. The results are strings, and
// [unquoteNumbers] converts them where a number is wanted.
func (r *references) expand(node *yaml.Node, lookup func(string) (string, bool)) (err error) {
	for i, child := range node.Content {
		if node.Kind == yaml.MappingNode && i%2 == 0 && r.placeholder.MatchString(child.Value) {
			return fmt.Errorf("line %d: a variable can stand only in a value, not in a key", child.Line)
		}
		if err := r.expand(child, lookup); err != nil {
			return err
		}
	}
	if node.Kind != yaml.ScalarNode || !r.placeholder.MatchString(node.Value) {
		return nil
	}
	node.Style, node.Tag = yaml.DoubleQuotedStyle, "!!str"
	node.Value = r.placeholder.ReplaceAllStringFunc(node.Value, func(placeholder string) string {
		i, failure := strconv.Atoi(r.placeholder.FindStringSubmatch(placeholder)[1])
		if failure != nil || i >= len(r.texts) {
			return placeholder // The file's own YAML escapes happen to spell a placeholder.
		}
		value, failure := resolve(r.texts[i], lookup)
		err = cmp.Or(err, failure)
		return value
	})
	if err != nil {
		return fmt.Errorf("line %d: %w", node.Line, err)
	}
	return nil
}

func resolve(text string, lookup func(string) (string, bool)) (string, error) {
	if strings.HasPrefix(text, "$$") {
		return text[1:], nil
	}
	parts := variable.FindStringSubmatch(text)
	if parts == nil {
		return "", errors.New("write a variable as ${NAME} or ${NAME:-default}, and the text ${ as $${")
	}
	value, isSet := lookup(parts[1])
	if fallback, ok := strings.CutPrefix(parts[2], ":-"); ok {
		return cmp.Or(value, fallback), nil
	}
	if !isSet {
		return "", fmt.Errorf("the environment variable %s is not set: set it, or write ${%[1]s:-default}", parts[1])
	}
	return value, nil
}

// expandHint names no variable, as the text may be a password.
const expandHint = "${...} is taken as it stands: pass --config.expand-env to have it replaced"

// hintAtExpansion adds expandHint to an error whose line has a reference. For a syntax error the
// later lines count too, as the parser may name a line before the cause.
func hintAtExpansion(err error, text []byte) error {
	found := errorLine.FindStringSubmatch(err.Error())
	if found == nil {
		return err
	}
	first, _ := strconv.Atoi(found[1])
	for i, line := range strings.Split(string(text), "\n") {
		code, _, _ := strings.Cut(" "+line, " #")
		if (i+1 == first || i+1 > first && strings.HasPrefix(err.Error(), "yaml: ")) && reference.MatchString(code) {
			return fmt.Errorf("%w (on line %d, %s)", err, i+1, expandHint)
		}
	}
	return err
}

// warnOfUnexpanded warns of each value below node that has a reference.
func warnOfUnexpanded(node *yaml.Node) (warnings []string) {
	if reference.MatchString(node.Value) {
		return []string{fmt.Sprintf("line %d: %s", node.Line, expandHint)}
	}
	for _, child := range node.Content {
		warnings = append(warnings, warnOfUnexpanded(child)...)
	}
	return warnings
}
