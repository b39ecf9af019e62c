// Package choice refuses a model's setting that lies outside what it may be.
package choice

import (
	"slices"
	"strings"

	"forecast_exporter/internal/setting"
)

// Check refuses a value of key that is not one of allowed.
func Check[T ~string](key string, value T, allowed ...T) error {
	if slices.Contains(allowed, value) {
		return nil
	}
	names := make([]string, len(allowed))
	for i, name := range allowed {
		names[i] = string(name)
	}
	return setting.Errorf(key, "%q is not one of %s", value, strings.Join(names, ", "))
}

// Between refuses a value of key that is below low or above high.
func Between[T int | float64](key string, value, low, high T) error {
	if value >= low && value <= high {
		return nil
	}
	return setting.Errorf(key, "%v is not between %v and %v", value, low, high)
}
