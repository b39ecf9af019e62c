package setting

import (
	"fmt"
	"iter"
	"reflect"
	"strings"
)

// Fields yields the YAML keys of a struct with their types, those of inlined structs included.
func Fields(t reflect.Type) iter.Seq2[string, reflect.Type] {
	return func(yield func(string, reflect.Type) bool) {
		for field := range t.Fields() {
			key, options, _ := strings.Cut(field.Tag.Get("yaml"), ",")
			switch {
			case options == "inline" && field.Type.Kind() == reflect.Struct:
				for key, inner := range Fields(field.Type) {
					if !yield(key, inner) {
						return
					}
				}
			case key != "" && key != "-" && !yield(key, field.Type):
				return
			}
		}
	}
}

// Keys lists the YAML keys of a struct.
func Keys(t reflect.Type) []string {
	var keys []string
	for key := range Fields(t) {
		keys = append(keys, key)
	}
	return keys
}

// Suggest returns the end of a message about an unknown word: the known
// word that is near it, or else a list of all of them.
func Suggest(word string, known []string) string {
	if len(known) == 0 {
		return ""
	}
	if nearest := Nearest(word, known); nearest != "" {
		return fmt.Sprintf(": did you mean %q?", nearest)
	}
	return ": use one of " + strings.Join(known, ", ")
}

// Nearest returns the known word that word may be a typo of, or an empty string.
func Nearest(word string, known []string) (nearest string) {
	const longestWord = 64
	plain := strings.NewReplacer("-", "_", " ", "_").Replace(strings.ToLower(word[:min(len(word), longestWord)]))
	least := 1 + max(1, len(plain)/3)
	for _, candidate := range known {
		if max(len(candidate)-len(plain), len(plain)-len(candidate)) >= least {
			continue
		}
		if d := editDistance(plain, strings.ToLower(candidate)); d < least {
			nearest, least = candidate, d
		}
	}
	return nearest
}

// editDistance counts the insertions, deletions, substitutions and swaps of neighbours
// that turn a into b. This is the optimal string alignment distance.
func editDistance(a, b string) int {
	d := make([][]int, len(a)+1)
	for i := range d {
		d[i] = make([]int, len(b)+1)
		for j := range d[i] {
			switch {
			case i == 0 || j == 0:
				d[i][j] = i + j
			case a[i-1] == b[j-1]:
				d[i][j] = d[i-1][j-1]
			case i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1]:
				d[i][j] = 1 + d[i-2][j-2]
			default:
				d[i][j] = 1 + min(d[i-1][j], d[i][j-1], d[i-1][j-1])
			}
		}
	}
	return d[len(a)][len(b)]
}
