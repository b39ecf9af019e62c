package config

import (
	"strings"
	"testing"

	"github.com/prometheus/common/model"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/simplifiedchinese"
)

func TestNumbersMayBeQuoted(t *testing.T) {
	c, err := Parse([]byte(`
sources: [{"url":"http://localhost:9090","validate_queries":"false"}]
forecasts:
  - name: x
    query: up
    labels: {size: "é1", v: "1.50", code: "007", on: "true"}
    model: {type: knn, calibrate: 'false'}
    max_series: "5"
    confidence: [&p "0.8", '0.9']
    slas: [{name: "1", above: "1e3", within: 1h, probability: *p}]
`), "config.yaml")
	require.NoError(t, err)
	f := c.Forecasts[0]
	require.False(t, c.Sources[0].ValidateQueries)
	require.Equal(t, model.LabelSet{"size": "é1", "v": "1.50", "code": "007", "on": "true"}, f.Labels)
	require.Equal(t, 5, f.MaxSeries)
	require.Equal(t, []float64{0.8, 0.9}, f.Confidence)
	require.Equal(t, 0.8, f.SLAs[0].Probability)
	require.EqualValues(t, "1e3", f.SLAs[0].Above)
}

func TestACodePageIsWarnedOf(t *testing.T) {
	for text, page := range map[string]encoding.Encoding{
		"Диск полон": charmap.Windows1251, "磁盘已满": simplifiedchinese.GBK, "ディスクが満杯": japanese.ShiftJIS,
	} {
		file := withSLA("above: 1, within: 1h, annotations: {summary: '" + text + "'}")
		c, err := Parse([]byte(file), "config.yaml")
		require.NoError(t, err)
		require.Empty(t, c.Warnings)

		encoded, err := page.NewEncoder().Bytes([]byte(file))
		require.NoError(t, err)
		c, err = Parse(encoded, "config.yaml")
		require.NoError(t, err)
		require.Len(t, c.Warnings, 1)
		require.Contains(t, c.Warnings[0], "line 7: the text is not UTF-8")
	}
}

func TestAnnotationsThatMayNotDoWhatIsMeant(t *testing.T) {
	for keys, want := range map[string]string{
		"annotations: {a: 'see {{ $labels.job }}'}":            "",
		"annotation_templates: {a: '{{ $value | humanize }}'}": "",
		"annotations: {a: '{{ $value }}'}": "line 7: forecasts[0].slas[0].annotations.a: " +
			"looks like a template",
		"annotation_templates: {a: '{{ $value | humanise }}'}": `function "humanise" not defined`,
	} {
		c, err := Parse([]byte(withSLA("above: 1, within: 1h, "+keys)), "config.yaml")
		require.NoError(t, err)
		require.Equal(t, want == "", len(c.Warnings) == 0, keys)
		require.Contains(t, strings.Join(c.Warnings, ""), want)
	}
}
