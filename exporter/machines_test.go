package exporter

import (
	"net/http"
	"testing"

	"github.com/stretchr/testify/require"

	"forecast_exporter/internal/prom/sourcetest"
)

func TestAMixOfMachines(t *testing.T) {
	const gib = 1 << 30
	source := sourcetest.New(t,
		lasting(`cpu{machine="x86_64"}`, level(21)), lasting(`memory`, level(70*gib)), lasting(`nodes`, level(3)),
	)
	const machines = `
  demand: [{forecast: cpu}, {forecast: memory}]
  machines:
  - {name: large, serves: {cpu: 8, memory: 32GiB}, hour: 0.25, license_hour: 0.0625, max: 2}
  - {name: 'sm"<all>', serves: {cpu: 2, memory: 4 GiB}, hour: 0.0625, license_hour: 0.0625}`
	r := newRig(t, source.URL, `
- {name: cpu, query: cpu}
- {name: memory, query: memory}
capacity:
- name: covered
  current: nodes`+machines+`
- name: priced
  costs: {shortfall_hour: 0.75}`+machines)
	r.awaitPlans()
	for selector, want := range map[string]float64{
		`predicted_required_machines{plan="covered", machine="large", exported_machine="x86_64"}`: 2,
		`predicted_required_machines{plan="covered", machine="sm\"<all>"}`:                        3,
		`predicted_required_replicas{plan="covered", machine="x86_64"}`:                           5,
		`predicted_replica_change{plan="covered"}`:                                                2,
		`predicted_cost_per_hour{plan="covered", cost_type="lease"}`:                              2*0.25 + 3*0.0625,
		`predicted_cost_per_hour{plan="covered", cost_type="license"}`:                            5 * 0.0625,
		// The last core is an eighth of a large machine, which costs less to lack than a small one does to have.
		`predicted_required_machines{plan="priced", machine="sm\"<all>"}`: 2,
		`predicted_cost_per_hour{plan="priced", cost_type="shortfall"}`:   0.75 / 8,
	} {
		require.InDelta(t, want, r.value(selector), 1e-9, selector)
	}
	page := r.request(http.MethodGet, "/plan?name=covered").Body.String()
	require.Contains(t, page, "2 × large, 3 × sm&#34;&lt;all&gt;")
	require.Contains(t, page, "as decided by cpu")
}
