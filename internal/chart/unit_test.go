package chart

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestFormat(t *testing.T) {
	for _, c := range []struct {
		name  string
		value float64
		want  string
	}{
		{"requests", 0, "0"},
		{"requests", 12, "12"},
		{"requests", -1234.56, "-1,235"},
		{"requests", -123.456, "-123"},
		{"requests", 0.012345, "0.0123"},
		{"requests", 2.5e6, "2.5M"},
		{"requests", 1.5e-9, "1.5e-09"},
		{"requests", math.NaN(), "–"},
		{"requests", math.Inf(1), "+∞"},
		{"free_bytes", 0, "0 B"},
		{"free_bytes", 1.5 * (1 << 30), "1.5 GiB"},
		{"sent_bytes_per_second", 2048, "2 KiB/s"},
		{"latency_seconds", 0.25, "250 ms"},
		{"latency_seconds", 0, "0 s"},
		{"age_seconds", 5400, "1.5 h"},
		{"used_ratio", 0.9123, "91.2%"},
		{"percent", 40, "40%"},
		{"megabytes", 2048, "2,048"},
	} {
		require.Equal(t, c.want, UnitOf(c.name).Format(c.value), "%s %g", c.name, c.value)
	}
}

func TestFormatToShowsSmallDifferences(t *testing.T) {
	require.Equal(t, "1,000,000,000,001", Plain.FormatTo(1e12+1, 1))
	require.Equal(t, "99.995%", Ratio.FormatTo(0.99995, 1e-5))
	require.Equal(t, "1T", Plain.FormatTo(1e12+1, 0))
}
