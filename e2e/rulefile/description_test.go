package rulefile

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/prometheus/common/model"
	"github.com/stretchr/testify/require"

	"forecast_exporter/internal/prom/promtest"
	"forecast_exporter/rules"
)

func TestDescriptionsRoundAsAPersonWould(t *testing.T) {
	const hour, gib = 3600, 1 << 30
	var forecasts []rules.Forecast
	tests := "rule_files: [rules.yml]\ntests:\n"
	for name, c := range map[string]struct {
		chance, limit, now, seconds float64
		want                        string
	}{
		"free_bytes": {
			0.9996, 0, 3.21 * gib, 17.8 * hour,
			"over 99% likely to go below 0 B within 1d. It is at 3.21 GiB now. Time left: about 18 hours.",
		},
		"sent_bytes_per_second": {
			0.8549, 2048, 5000, 5400,
			"85% likely to go below 2 KiB/s within 1d. It is at 4.883 KiB/s now. Time left: about 90 minutes.",
		},
		"slack_seconds": {
			0.99, 0.25, 1.5, 30,
			"99% likely to go below 250ms within 1d. It is at 1.5s now. Time left: about a minute.",
		},
		"hit_ratio": {
			0.9, 0.5, 0.6123, 6000,
			"90% likely to go below 50% within 1d. It is at 61.23% now. Time left: about 2 hours.",
		},
		"free_percent": {
			0.9, 10, 12.3456, 70 * hour,
			"90% likely to go below 10% within 1d. It is at 12.35% now. Time left: about 3 days.",
		},
		"rows": {
			0.9, -1.5e10, 123456.7, math.Inf(1), "90% likely to go below -15G within 1d. It is at 123457 now.",
		},
	} {
		sla := slaOf("", "0", 24*time.Hour)
		sla.Name, sla.For, sla.AnnotationTemplates = "Low", 0, model.LabelSet{"summary": "{{ $labels.disk | toUpper }}"}
		forecasts = append(forecasts,
			rules.Forecast{Name: name, SLAs: []rules.SLA{sla}, ExternalURL: "https://example.org/forecasts/"})
		tests += strings.NewReplacer("NAME", name, "SERIES", `{forecast="`+name+`", sla="Low", disk="a&b /"}`, "+Inf",
			"Inf").Replace(fmt.Sprintf(`
  - input_series:
      - {series: 'predicted_breach_probabilitySERIES', values: '%v'}
      - {series: 'predicted_breach_thresholdSERIES', values: '%v'}
      - {series: 'observed_NAME{disk="a&b /"}', values: '%v'}
      - {series: 'predicted_time_to_breach_secondsSERIES', values: '%v'}
    alert_rule_test:
      - eval_time: 1m
        alertname: Low
        exp_alerts:
          - exp_labels: {forecast: NAME, sla: Low, disk: a&b /}
            exp_annotations:
              summary: A&B /
              description: 'NAME disk="a&b /" is %s'
              forecast_url: https://example.org/forecasts/series/NAME?disk=a%%26b+%%2F
`, c.chance, c.limit, c.now, c.seconds, c.want))
	}
	dir := t.TempDir()
	var file bytes.Buffer
	require.NoError(t, rules.WriteFile(&file, forecasts))
	require.NoError(t, os.WriteFile(filepath.Join(dir, "rules.yml"), file.Bytes(), 0o600))
	require.NoError(t, os.WriteFile(filepath.Join(dir, "tests.yml"), []byte(tests), 0o600))
	output, err := promtest.Promtool(t, dir, "", "test", "rules", "tests.yml")
	require.NoError(t, err, output)
}
