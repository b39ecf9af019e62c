package rules

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/alecthomas/units"
)

// Amount is a number, which in YAML may have a unit of bytes: KiB to PiB, or kB to PB.
type Amount float64

// UnmarshalYAML reads numbers such as 8, 1.5e9 and 32GiB.
func (a *Amount) UnmarshalYAML(unmarshal func(any) error) error {
	var text string
	if err := unmarshal(&text); err != nil {
		return err
	}
	number, ok := parseAmount(text)
	if !ok {
		return fmt.Errorf("%q is not a number, or one with a unit such as 32GiB or 500GB", text)
	}
	*a = Amount(number)
	return nil
}

// parseAmount reads a number with an optional unit of bytes. A plain number that is too large becomes infinity.
func parseAmount(text string) (_ float64, ok bool) {
	// YAML spells infinity and NaN with a dot.
	plain := strings.NewReplacer(".inf", "inf", ".nan", "nan").Replace(strings.ToLower(strings.TrimSpace(text)))
	if number, err := strconv.ParseFloat(plain, 64); err == nil || errors.Is(err, strconv.ErrRange) {
		return number, true
	}
	bytes, err := units.ParseStrictBytes(strings.Join(strings.Fields(text), ""))
	return float64(bytes), err == nil
}
