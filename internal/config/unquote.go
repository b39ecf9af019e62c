package config

import (
	"regexp"

	"gopkg.in/yaml.v3"
)

// plainValue leaves out numbers with leading zeros, which YAML takes for octal.
var plainValue = regexp.MustCompile(`^(-?(0|[1-9]\d*)(\.\d+)?([eE][-+]?\d+)?|true|false)$`)

// unquoteNumbers drops the quotes around numbers and booleans, which templating tools add. No text
// is lost, as the decoder gives a key that wants text the characters of a number as they stand.
func unquoteNumbers(node *yaml.Node) (changed bool) {
	for _, child := range node.Content {
		changed = unquoteNumbers(child) || changed
	}
	if (node.Style == yaml.DoubleQuotedStyle || node.Style == yaml.SingleQuotedStyle) &&
		plainValue.MatchString(node.Value) {
		node.Style, node.Tag = 0, ""
		return true
	}
	return changed
}
