package exposition

import (
	"compress/gzip"
	"io"
	"math"
	"strconv"
	"strings"
	"testing"
	"unicode/utf8"

	dto "github.com/prometheus/client_model/go"
	"github.com/prometheus/common/expfmt"
	"github.com/prometheus/prometheus/model/labels"
	"github.com/stretchr/testify/require"
)

func FuzzEqualsTheLibrary(f *testing.F) {
	f.Add("help", "a", "b", 1.5)
	f.Add("a\\b\n\"", "\"} 1\nup{a=\"", "\\", math.Inf(1))
	f.Add("é", "", "\x00\r", math.Copysign(0, -1))
	f.Add("", "", "", math.NaN())
	f.Fuzz(func(t *testing.T, help, job, sla string, value float64) {
		if !utf8.ValidString(help + " " + job + " " + sla) {
			t.Skip("labels are made valid before they get here")
		}
		var theirs strings.Builder
		family := Family{Name: "x", Help: help}
		family.Add(Identity(labels.FromStrings("job", job, "a", "b")), Pair("sla", sla), value)

		pair := func(name, value string) *dto.LabelPair { return &dto.LabelPair{Name: &name, Value: &value} }
		_, err := expfmt.MetricFamilyToText(&theirs, &dto.MetricFamily{
			Name: new("x"), Help: &help, Type: dto.MetricType_GAUGE.Enum(),
			Metric: []*dto.Metric{{
				Label: []*dto.LabelPair{pair("instance", ""), pair("job", job), pair("a", "b"), pair("sla", sla)},
				Gauge: &dto.Gauge{Value: &value},
			}},
		})
		require.NoError(t, err)
		require.Equal(t, theirs.String(), written(t, Plain, Seal(family)))
	})
}

func TestFamiliesOfOneNameAreJoined(t *testing.T) {
	families := []Family{{Name: "b", Help: "B."}, {Name: "a", Help: "A."}, {Name: "b", Help: "B."}, {Name: "empty"}}
	for i := range 3 {
		families[i].Add(Pair("n", "xyz"[i:i+1]), "", float64(i))
	}
	require.Equal(t, `# HELP a A.
# TYPE a gauge
a{n="y"} 1
# HELP b B.
# TYPE b gauge
b{n="x"} 0
b{n="z"} 2
`, written(t, Plain, families))
}

func written(t *testing.T, encoding func(io.Writer) Writer, families []Family) string {
	var body strings.Builder
	w := encoding(&body)
	require.NoError(t, Write(w, families))
	require.NoError(t, w.Close())
	return body.String()
}

func TestSealedFamiliesGiveTheSameTextInBothEncodings(t *testing.T) {
	var families []Family
	for i, samples := range []int{3, 5000, 1000, 2, 0, 40_000, 7} {
		f := Family{Name: "abc"[i/3:][:1], Help: "Help."}
		for n := range samples {
			f.Add(Pair("n", strconv.Itoa(n)), "", math.Sqrt(float64(i+n)))
		}
		families = append(families, f)
	}
	want := written(t, Plain, families)
	families = Seal(families...)
	require.Less(t, len(families[1].deflated.blocks), families[1].deflated.size/2)
	require.Equal(t, want, written(t, Plain, families))

	// The standard library checks the size and the checksum.
	unzipped, err := gzip.NewReader(strings.NewReader(written(t, Gzip, families)))
	require.NoError(t, err)
	unzipped.Multistream(false)
	text, err := io.ReadAll(unzipped)
	require.NoError(t, err)
	require.Equal(t, want, string(text))
}
