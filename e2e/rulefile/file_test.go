// Package rulefile runs the printed rules in promtool.
package rulefile

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/prometheus/common/model"
	"github.com/stretchr/testify/require"
	"gopkg.in/yaml.v3"

	"forecast_exporter/internal/prom/promtest"
	"forecast_exporter/rules"
)

func slaOf(above, below rules.Threshold, within time.Duration) rules.SLA {
	sla := rules.DefaultSLA()
	sla.Above, sla.Below, sla.Within = above, below, model.Duration(within)
	return sla
}

// testForecasts are those that the promtool cases in testdata speak of.
func testForecasts() []rules.Forecast {
	full := slaOf("100", "", time.Hour)
	full.Name, full.Labels = "DiskFull", model.LabelSet{"severity": "page"}

	odd := slaOf("", "0", time.Hour)
	odd.Name, odd.Alert, odd.For = `a"} or {{ $value }} \`, `Odd: "name"`, 0
	odd.Labels = model.LabelSet{"team": "{{ query `up` }} #: {"}
	odd.Annotations = model.LabelSet{
		"summary": "{{ broken\n- x", "description": "{{{ $labels.disk }}} and {{ $value }}",
	}

	anomaly, scored := rules.DefaultAnomaly(), rules.DefaultScoredAnomaly()
	scored.Alert, scored.Labels = "Unusual", model.LabelSet{"severity": "info"}
	return []rules.Forecast{
		{Name: "disk", Confidence: []float64{0.9}, SLAs: []rules.SLA{full, odd}},
		{Name: "requests", Confidence: []float64{0.9, 0.5}, Anomaly: &anomaly, Step: 5 * time.Minute},
		{Name: "orders", Anomaly: &scored},
	}
}

func TestRulesInPromtool(t *testing.T) {
	dir := t.TempDir()
	var file bytes.Buffer
	require.NoError(t, rules.WriteFile(&file, testForecasts()))
	require.NoError(t, os.WriteFile(filepath.Join(dir, "rules.yml"), file.Bytes(), 0o600))
	require.NoError(t, os.CopyFS(dir, os.DirFS("testdata")))

	for _, args := range [][]string{
		{"check", "rules", "--lint-fatal", "rules.yml"},
		{"test", "rules", "sla.yml"},
		{"test", "rules", "anomaly.yml"},
		{"test", "rules", "health.yml"},
	} {
		output, err := promtest.Promtool(t, dir, "", args...)
		require.NoError(t, err, output)
	}
}

// vmalert adds a label to ALERTS, as Prometheus does for a group that has it. e2e/backends runs the real one.
func TestAnAlertHoldsWhenTheRulerAddsItsGroup(t *testing.T) {
	var file bytes.Buffer
	require.NoError(t, rules.WriteFile(&file, testForecasts()))
	test := promtest.RuleTest{
		Rules: strings.Replace(file.String(), "    rules:\n",
			"    labels: {alertgroup: predicted_disk}\n    rules:\n", 1),
		Start: time.Unix(0, 0), Interval: time.Minute,
	}
	for _, chance := range slices.Concat(slices.Repeat([]string{"0.85"}, 15), slices.Repeat([]string{"0.7"}, 45)) {
		test.Scrapes = append(test.Scrapes,
			promtest.ParseScrape(t, `predicted_breach_probability{forecast="disk",sla="DiskFull"} `+chance+"\n"))
	}
	test.Expect(test.Start.Add(55*time.Minute),
		`ALERTS{alertname="DiskFull", alertstate="firing", alertgroup="predicted_disk"}`, 1)
	test.Run(t)
}

func TestAnSLAWithoutARuleIsReported(t *testing.T) {
	var ours, theirs bytes.Buffer
	require.NoError(t, rules.WriteFile(&ours, testForecasts()))
	require.NoError(t, rules.WriteFile(&theirs, []rules.Forecast{{Name: "queue", SLAs: testForecasts()[0].SLAs}}))
	_, theirGroups, _ := strings.Cut(strings.Replace(theirs.String(), "name: forecast_exporter\n", "name: theirs\n", 1),
		"groups:\n")
	test := promtest.RuleTest{Rules: ours.String() + theirGroups, Start: time.Unix(0, 0), Interval: time.Minute}
	test.Scrapes = slices.Repeat(
		[]promtest.Scrape{promtest.ParseScrape(t, `forecast_exporter_sla_series{forecast="disk",sla="DiskFull"} 1
forecast_exporter_sla_series{forecast="disk",sla="Added"} 1
forecast_exporter_sla_series{forecast="queue",sla="DiskFull"} 1
`)}, 20)
	test.Expect(test.Start.Add(18*time.Minute),
		`ALERTS{alertname="ForecastRuleMissing", alertstate="firing", sla="Added"}`, 1)
	test.Expect(test.Start.Add(18*time.Minute), `ALERTS{alertname="ForecastRuleMissing", sla!="Added"}`, 0)
	test.Run(t)
}

func TestPrometheusRuleHoldsTheSameGroups(t *testing.T) {
	var plain, wrapped bytes.Buffer
	require.NoError(t, rules.WriteFile(&plain, testForecasts()))
	require.NoError(t, rules.WritePrometheusRule(&wrapped, testForecasts()))
	type file struct {
		Groups []struct {
			Name  string
			Rules []struct {
				Alert, Record, Expr, For string
				Labels, Annotations      model.LabelSet
			}
		}
	}
	var want file
	var got struct {
		Kind string
		Spec file
	}
	require.NoError(t, yaml.Unmarshal(plain.Bytes(), &want))
	require.NoError(t, yaml.Unmarshal(wrapped.Bytes(), &got))
	require.Len(t, want.Groups, 4)
	require.Equal(t, want, got.Spec)
	require.Equal(t, "PrometheusRule", got.Kind)
}

func TestTheFileCanBeReviewed(t *testing.T) {
	var file strings.Builder
	require.NoError(t, rules.WriteFile(&file, testForecasts()))
	for line := range strings.Lines(file.String()) {
		require.Less(t, len(line), 240, line)
	}
}

func TestAnAlertHoldsWithLabelsNamedLikePromQLsWords(t *testing.T) {
	sla := slaOf("100", "", time.Hour)
	sla.Name, sla.For, sla.Labels = "Full", 0, model.LabelSet{
		"inf": "a", "NaN": "b", "without": "c", "by": "d", "offset": "e", "bool": "f", "start": "g",
	}
	var file bytes.Buffer
	require.NoError(t,
		rules.WriteFile(&file, []rules.Forecast{{Name: "disk", Step: 15 * time.Second, SLAs: []rules.SLA{sla}}}))
	test := promtest.RuleTest{Rules: file.String(), Start: time.Unix(0, 0), Interval: 15 * time.Second}
	for _, chance := range slices.Concat([]string{"0.85"}, slices.Repeat([]string{"0.7"}, 79),
		slices.Repeat([]string{"0"}, 8)) {
		test.Scrapes = append(test.Scrapes,
			promtest.ParseScrape(t, `predicted_breach_probability{forecast="disk",sla="Full"} `+chance+"\n"))
	}
	test.Expect(test.Start.Add(20*time.Minute), `ALERTS{alertstate="firing", inf="a"}`, 1)
	// At this step the hold after recovery is a minute.
	test.Expect(test.Start.Add(21*time.Minute), `ALERTS{alertstate="firing", inf="a"}`, 0)
	test.Run(t)

	require.ErrorContains(t, rules.WriteFile(&file,
		[]rules.Forecast{{Name: "a b", Anomaly: new(rules.DefaultAnomaly())}}), "is not valid PromQL")
}
