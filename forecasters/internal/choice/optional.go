package choice

// OptionalBetween is [Between] for a setting that may be left out.
func OptionalBetween(key string, value *int, low, high int) error {
	if value == nil {
		return nil
	}
	return Between(key, *value, low, high)
}
