package seriesfile

import (
	"encoding/csv"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"forecast_exporter/forecasters"
)

func FuzzRead(f *testing.F) {
	for _, text := range savedForms() {
		f.Add(text[:200])
	}
	f.Add(`{"status":"success","data":{"resultType":"matrix","result":[{"metric":{},"values":[[1,"1"],[2,"2"]]}]}}`)
	f.Fuzz(func(t *testing.T, text string) {
		all, err := Read("file", strings.NewReader(text), Options{})
		require.Equal(t, err == nil, len(all) > 0)
		for _, s := range all {
			if h := s.History; s.Err == nil {
				require.Positive(t, h.Step)
				require.False(t, math.IsNaN(h.Values[0]) || math.IsNaN(h.Values[len(h.Values)-1]))
			}
		}
	})
}

// FuzzRecords checks that whatever encoding/csv writes is read back, but for the space around cells.
func FuzzRecords(f *testing.F) {
	f.Add("a", `say "hi", twice`, "two\nlines")
	f.Add("", `"`, `""",`)
	f.Fuzz(func(t *testing.T, a, b, c string) {
		want := []string{a, b, c, "end"}
		var text strings.Builder
		require.NoError(t, csv.NewWriter(&text).WriteAll([][]string{want, want}))
		for i := range want {
			want[i] = strings.TrimSpace(want[i])
		}
		rows, err := records{rest: text.String(), delimiter: ','}.peek(3)
		require.NoError(t, err)
		require.Len(t, rows, 2)
		require.Equal(t, want, rows[1].cells)
	})
}

func TestLongCellsTakeLinearTime(t *testing.T) {
	for _, cell := range []string{`"` + strings.Repeat(`a"b`, 500_000), strings.Repeat("9", 1_500_000)} {
		require.ErrorContains(t, refusal("time,value\n1710280800,"+cell), "... is not a number")
	}
}

func BenchmarkRead(b *testing.B) {
	h := forecasters.History{
		Start: clean.Start, Step: 5 * time.Minute, Values: slices.Repeat([]float64{math.Pi, 1234.5}, 2016),
	}
	text := "timestamp,value\n" + strings.Join(spell(h, unixLine), "")
	b.Run("seriesfile", func(b *testing.B) {
		for b.Loop() {
			_, _ = Read("file", strings.NewReader(text), Options{})
		}
	})
	b.Run("encoding/csv, cells only", func(b *testing.B) {
		for b.Loop() {
			_, _ = csv.NewReader(strings.NewReader(text)).ReadAll()
		}
	})
}
