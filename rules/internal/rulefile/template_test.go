package rulefile

import (
	"context"
	"testing"
	"time"

	"github.com/prometheus/prometheus/model/labels"
	"github.com/prometheus/prometheus/promql"
	"github.com/prometheus/prometheus/template"
	"github.com/stretchr/testify/require"
)

// expand runs a template as Prometheus does for an alert on one disk, while the exporter has no gauges.
func expand(t *testing.T, text string) string {
	const variables = "{{$labels := .Labels}}{{$externalLabels := .ExternalLabels}}{{$value := .Value}}"
	series := labels.FromStrings("disk", `a"b`, "forecast", "free", "sla", "Full")
	data := template.AlertTemplateData(series.Map(), nil, "", promql.Sample{F: 0.9})
	nothing := func(context.Context, string, time.Time) (promql.Vector, error) { return nil, nil }
	out, err := template.NewTemplateExpander(t.Context(), variables+text, "test", data, 0, nothing, nil, nil).Expand()
	require.NoError(t, err)
	return out
}

func TestTheLayoutOfATemplateAddsNoWhiteSpace(t *testing.T) {
	sla := SLA{Name: "Full", Side: "below", Within: 3600e9}
	require.Equal(t, `free disk="a\"b" was likely to go below its limit within 1h.`, expand(t, sla.description("free")))
	require.Equal(t, `free disk="a\"b" is not behaving as usual.`, expand(t, Anomaly{}.description("free")))
	link := sla.linkTemplate(Forecast{Name: "free", ExternalURL: "https://example.org/"})
	require.Equal(t, "https://example.org/series/free?disk=a%22b", expand(t, link))
}

func TestUsersTextStaysText(t *testing.T) {
	for _, text := range []string{"{{ $value }}", "{", "}} {{- `", "a\n{{"} {
		require.Equal(t, text+`a"b`, expand(t, literalWithLabels(text+"{{ $labels.disk }}")))
	}
}
