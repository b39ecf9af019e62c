package promtest

import (
	"cmp"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/prometheus/common/model"
	"github.com/stretchr/testify/require"
	"gopkg.in/yaml.v3"
)

// RuleTest has promtool run a rule file over a target's scrapes.
type RuleTest struct {
	Rules string
	// Scrapes begin at Start, and are Interval apart.
	Scrapes  []Scrape
	Start    time.Time
	Interval time.Duration
	// EvaluationInterval is Interval, unless it is set.
	EvaluationInterval time.Duration

	expectations []expectation
}

// These are in the format of `promtool test rules`.
type (
	testFile struct {
		RuleFiles []string       `yaml:"rule_files"`
		Interval  model.Duration `yaml:"evaluation_interval"`
		Tests     []testGroup    `yaml:"tests"`
	}
	testGroup struct {
		Start        int64          `yaml:"start_timestamp"`
		Interval     model.Duration `yaml:"interval"`
		Input        []inputSeries  `yaml:"input_series"`
		Expectations []expectation  `yaml:"promql_expr_test"`
	}
	inputSeries struct{ Series, Values string }
	expectation struct {
		Expr    string           `yaml:"expr"`
		At      model.Duration   `yaml:"eval_time"`
		Samples []expectedSample `yaml:"exp_samples"`
	}
	expectedSample struct{ Value float64 }
)

// Expect asks that the sum of a query be want at a time. An empty result counts as zero.
func (r *RuleTest) Expect(at time.Time, expr string, want float64) {
	r.expectations = append(r.expectations,
		expectation{"sum(" + expr + ") or vector(0)", model.Duration(at.Sub(r.Start)), []expectedSample{{want}}})
}

// Run requires all that is expected, in a subtest.
func (r *RuleTest) Run(t *testing.T) {
	t.Helper()
	t.Run("promtool", r.run)
}

func (r *RuleTest) run(t *testing.T) {
	require.NotEmpty(t, r.expectations)
	interval, evaluation := model.Duration(r.Interval), model.Duration(cmp.Or(r.EvaluationInterval, r.Interval))
	text, err := yaml.Marshal(testFile{
		[]string{"rules.yml"}, evaluation, []testGroup{{r.Start.Unix(), interval, r.input(), r.expectations}},
	})
	require.NoError(t, err)
	dir := t.TempDir()
	require.NoError(t, os.WriteFile(filepath.Join(dir, "rules.yml"), []byte(r.Rules), 0o600))
	require.NoError(t, os.WriteFile(filepath.Join(dir, "test.yml"), text, 0o600))
	output, err := Promtool(t, dir, "", "test", "rules", "test.yml")
	require.NoError(t, err, output)
}

// input marks a series as stale when it leaves, as a scrape does.
func (r *RuleTest) input() (all []inputSeries) {
	values := map[string][]string{}
	for i, scrape := range r.Scrapes {
		for _, sample := range scrape {
			name := sample.Labels.String()
			missed := slices.Repeat([]string{"_"}, i-len(values[name]))
			if len(missed) > 0 && len(values[name]) > 0 {
				missed[0] = "stale"
			}
			values[name] = append(append(values[name], missed...), strconv.FormatFloat(sample.Value, 'g', -1, 64))
		}
	}
	for name, run := range values {
		all = append(all, inputSeries{name, strings.Join(run, " ") + " stale"})
	}
	return all
}
