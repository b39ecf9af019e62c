package config

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func withSource(keys string) string {
	return strings.Replace(minimal, "9090\n", "9090\n    "+keys+"\n", 1)
}

func withKey(key string) string  { return minimal + "    " + key }
func withSLA(keys string) string { return withKey("slas:\n      - {name: a, " + keys + "}") }

func withObjective(keys, current string) string {
	return strings.Replace(withPlan("current: '"+current+"'"), "per_replica:", "objective: {"+keys+"}, per_replica:", 1)
}

func withPlan(keys string) string {
	return minimal + "capacity:\n  - {name: p, demand: [{forecast: x, per_replica: 1}], " + keys + "}"
}

func withMachines(machines, keys string) string {
	return minimal + "capacity:\n  - {name: p, demand: [{forecast: x}], " + keys + " machines: [\n    " +
		machines + "]}"
}

const aMachine = "{name: m, serves: {x: 1}, hour: 1, max: 5}"

const twoDemands = "capacity: [{name: p, demand: [{forecast: x, per_replica: 1}, {forecast: y, per_replica: 1}]}]"

var refusals = []struct{ text, want string }{
	{"# nothing", "the file is empty"},
	{"```yaml\n" + minimal + "```\n", "line 1: this is a Markdown code fence"},
	{"Try this:\n```\n" + minimal + "```\n", "line 2: this is a Markdown code fence"},
	{"@sources: []", "line 1: found character that cannot start any token"},
	{minimal + "# \x1b[0m", "(line 6 has a control character)"},
	{withSLA(`above: 1, within: 1h, probability: "high"`), "line 7: expected a number, found text"},
	{withKey(`max_series: "1.5"`), "line 6: 1.5 is not a whole number"},
	{"hello", "line 1: expected keys with values, found text"},
	{"sources: [", "line 1: did not find expected node content"},
	{minimal + "---\nforecasts: []", "line 6: a second YAML document would be ignored"},
	{minimal + "  -\n", "line 6: this list item is empty"},
	{"forecasts: [{name: x, query: up}]", "line 1: sources: is required"},
	{"sources: [{url: 'http://a'}]", "line 1: forecasts: is required"},
	{minimal + "forcasts: []", `line 6: unknown key "forcasts": did you mean "forecasts"?`},
	{minimal + "defaults: {query: up}", `line 6: unknown key "query": use one of source, history,`},
	{minimal + "defaults:\n  step: 0s", "line 7: defaults.step: must be at least 1s (in forecasts[0])"},

	{"sources: [{}]\nforecasts: [{name: x, query: up}]", "line 1: sources[0].url: is required"},
	{withSource("protocol: grpc"), `line 3: sources[0].protocol: unknown protocol "grpc"`},
	{withSource("timeout: 1.5h"), "line 3: sources[0].timeout: unknown unit"},
	{withSource("tls_config: {ca_fil: a}"), `line 3: unknown key: did you mean "ca_file"?`},
	{withSource("basic_auth: {username: u, password:hunter2}"), "line 3: unknown key: "},
	{withSource("basic_auth: {password: a,hunter2}"), "line 3: unknown key: use one of username,"},
	{withSource("basic_auth: {password: *hunter2}"), "a value starts with *"},
	{withSource("basic_auth:\n      password: !hunter2"), "line 4: a value starts with !"},
	{withSource("proxy_url: http://u:hunter2/x@localhost:3128"), "line 3: sources[0].proxy_url: is not a URL"},
	{withSource("tls_config: {min_version: TLS9}"), "line 3: sources[0].tls_config.min_version: unknown TLS version"},
	{withSource("basic_auth: hunter2"), "line 3: expected keys with values, found text"},
	{withSource(
		"basic_auth: {password: hunter2}\n    authorization: " +
			"{credentials: hunter2}"), "line 2: sources[0]: at most one of"},
	{withSource("name: a\n  - url: http://b"), "line 4: sources[1].name: is required where there are several"},
	{withSource("name: a\n  - {name: a, url: 'http://b'}"), `line 4: sources[1].name: another source is named "a"`},
	{withSource(
		"name: a\n  - {name: b, url: 'http://b'}"), `line 6: forecasts[0].source: is required where there are ` +
		`several: one of "a", "b"`},

	{minimal + "  - query: up", "line 6: forecasts[1].name: is required"},
	{minimal + "  - name: y", "line 6: forecasts[1].query: is required"},
	{minimal + "  - {name: a.b, query: up}", `line 6: forecasts[1].name: "a.b" cannot be part of a metric's name`},
	{minimal + "  - {name: x, query: up}", `line 6: forecasts[1].name: another forecast is named "x"`},
	{minimal +
		"  - {name: x_upper, query: up}", `line 6: forecasts[1].name: the forecasts "x" and "x_upper" ` +
		`would both give ` +
		`predicted_x_upper`},
	{minimal +
		"  - {name: required_replicas, query: up}", "would give predicted_required_replicas, which is one of the " +
		"exporter's own"},
	{minimal + "  - name: y\n    query: sum(up", "line 7: forecasts[1].query: "},
	{minimal +
		"  - name: y\n    query: {job: a}", "line 7: expected text (in quotes, if it starts with { or [), found " +
		"keys with values"},
	{withKey("name: y"), `line 6: mapping key "name" already defined at line 4`},
	{withKey("horizon: 1h"), `line 6: unknown key "horizon": did you mean "horizons"?`},
	{withKey("refitInterval: 1h"), `did you mean "refit_interval"?`},
	{withKey("source: b"), `line 6: forecasts[0].source: no source is named "b"`},
	{withKey("step: 300"), "line 6: forecasts[0].step: not a valid duration string: \"300\": write whole " +
		"numbers with units"},
	{withKey("history: 30m"), "line 6: forecasts[0].history: 30m is less than 12 steps of 5m"},
	{withKey("history: 100y"), "line 6: forecasts[0].history: 100y is more than the limit of 1000000 steps"},
	{withKey("min_history: 15d"), "line 6: forecasts[0].min_history: 15d can never be reached"},
	{withKey("refit_interval: 0"), "line 6: forecasts[0].refit_interval: must be above zero"},
	{withKey("max_series: 0"), "line 6: forecasts[0].max_series: must be from 1 to 1000000"},
	{withKey("max_series: 1.9"), "line 6: 1.9 is not a whole number"},
	{withKey("model: {type: garch, mean: {d: 0.5}}"), "line 6: 0.5 is not a whole number"},
	{withSource("google_iam:"), "line 3: google_iam is empty"},
	{withKey("anomaly:"), "line 6: anomaly is empty"},
	{withKey("step:\u00a05m"), "line 6 has a no-break space"},
	{minimal + "\tstep: 5m", "line 6 is indented with a tab"},
	{withKey("horizons: 1h"), "line 6: expected a list, found text"},
	{withKey("horizons: []"), "line 6: forecasts[0].horizons: cannot be empty"},
	{withKey(
		"horizons:\n      - 1h\n      - 7m"), "line 8: forecasts[0].horizons[1]: 7m is not a multiple of the step, 5m"},
	{withKey("horizons: [soon]"), `horizons[0]: "soon" is not a duration above zero`},
	{withKey("horizons: [1d, 24h]"), "horizons[1]: 24h is listed twice"},
	{withKey("horizons: [100y]"), "horizons[0]: 100y is more than the limit of 100000 steps"},
	{withKey("confidence: [90]"), "line 6: forecasts[0].confidence[0]: 90 is not between 0 and 1"},
	{withKey("model: niave"), `line 6: unknown model type "niave": did you mean "naive"?`},
	{withKey("model: {calibrate: false}"), "line 6: the model needs a type"},
	{withKey("model: {type: holt_winters, optimiser: bees}"), `line 6: holt_winters has no setting "optimiser": did ` +
		`you mean "optimizer"?`},
	{withKey("model:\n      type: holt_winters\n      optimizer: wasps"), "line 8: forecasts[0].model.optimizer: "},
	{withKey("min: 2\n    max: 1"), "line 7: forecasts[0].max: 1 is not above min, 2"},
	{withKey("timezone: Mars/Olympus"), `line 6: forecasts[0].timezone: unknown zone "Mars/Olympus"`},
	{withKey("exclude: [{start: 2026-12-27, end: 2026-12-24}]"), "line 6: forecasts[0].exclude[0].end: 2026-12-24 is " +
		"not after the start"},
	{withKey("exclude: [{start: 24.12., end: 2026-12-24}]"), `exclude[0].start: "24.12." is not a time`},
	{withKey("inputs: [{name: u, query: users}]"), "line 6: forecasts[0].inputs: the model"},
	{withKey("labels: {horizon: a}"), "line 6: forecasts[0].labels.horizon: is a label that the exporter sets"},
	{withKey("labels: {a.b: c}"), "labels.a.b: is not a label name"},
	{withKey("anomaly: {direction: up}"), `line 6: forecasts[0].anomaly.direction: unknown direction "up"`},
	{withKey("anomaly: {horizon: 7m}"), "anomaly.horizon: 7m is not a multiple of the step"},
	{withKey("anomaly: {confidence: 1}"), "anomaly.confidence: must be between 0 and 1"},

	{withSLA("within: 1h"), "line 7: forecasts[0].slas[0]: needs either above or below"},
	{withSLA("above: 1, below: 0, within: 1h"), "slas[0]: needs either above or below"},
	{withSLA("above: .nan, within: 1h"), "slas[0].above: must be a finite number"},
	{withSLA("below: 'sum(', within: 1h"), "line 7: forecasts[0].slas[0].below: "},
	{withSLA("above: 500m, within: 1h"), `slas[0].above: "500m" has a unit`},
	{withSLA("above: 10Gi, within: 1h"), `slas[0].above: "10Gi" has a unit that is not known: use KiB to PiB`},
	{withSLA("above: 90%, within: 1h"), `slas[0].above: "90%" has a unit`},
	{
		withSLA(
			"above: 1, within: 1h, annotation_templates: {a: '{{ if }}'}"),
		"line 7: forecasts[0].slas[0].annotation_templates.a: template: a:1: missing value for if",
	},
	{withSLA(
		"above: 1, within: 1h, annotation_templates: {a: b}, " +
			"annotations: {a: b}"), "annotation_templates.a: is under annotations too"},
	{withSLA("above: 1"), "slas[0].within: is required"},
	{withSLA("above: 1, within: 1m"), "slas[0].within: 1m is shorter than the step"},
	{withSLA("above: 1, within: 100y"), "slas[0].within: 100y is more than the limit"},
	{withSLA("above: 1, within: 1h, on: [a]"), "slas[0].on: applies only to a threshold that is PromQL"},
	{withSLA("above: 1, within: 1h, probability: 80"), "slas[0].probability: must be above 0 and at most 1"},
	{withSLA("above: 1, within: 1h, probabiliyt: 1"), `line 7: unknown key "probabiliyt": did you mean "probability"?`},
	{withSLA("above: 1, within: 1h, labels: {sla: b}"), "slas[0].labels.sla: is a label that the exporter sets"},
	{withSLA("above: 1, within: 1h, annotations: {a b: c}"), `slas[0].annotations: "a b" is not an annotation's name`},
	{
		withSLA(
			"above: 1, within: 1h}\n      - {name: a, above: 2, within: 1h"),
		"line 8: forecasts[0].slas[1].name: another SLA",
	},

	{minimal + "capacity: [{name: p}]", "line 6: capacity[0].demand: is required"},
	{
		minimal +
			"capacity: [{name: p, demand: [{forecast: x}]}]",
		"capacity[0].demand[0].per_replica: must be a number above zero",
	},
	{minimal + twoDemands, `line 6: capacity[0].demand[1].forecast: no forecast is named "y"`},
	{withMachines("{name: m, hour: 1}", ""), "line 8: capacity[0].machines[0]: serves none of the demands"},
	{withMachines("{name: m, serves: {x: 0}, hour: 1}", ""), "machines[0]: serves none of the demands"},
	{withMachines("{name: m, serves: {xx: 1}, hour: 1}",
		""), `machines[0].serves.xx: is not a demand of this plan: did you mean "x"?`},
	{withMachines("{name: m, serves: {x: -1}, hour: 1}", ""), "machines[0].serves.x: must be zero or more"},
	{withMachines("{name: m, serves: {x: 500m}, hour: 1}",
		""), `line 8: capacity[0].machines[0].serves.x: "500m" is not a number, or one with a unit`},
	{withMachines("{name: m, serves: {x: 1}}", ""), "machines[0].hour: must be a number above zero"},
	{withMachines(aMachine+", "+aMachine, ""), `machines[1].name: another machine is named "m"`},
	{withMachines(aMachine, "min_replicas: 6,"), "min_replicas: 6 is more than the machines' max allow together"},
	{withMachines(aMachine, "costs: {shortfall_hour: 1},"), `costs.shortfall_hour: is the cost of one missing "m"`},
	{withMachines(aMachine,
		"costs: {shortfall_hour: 9, replica_hour: 1},"), "costs.replica_hour: does not go with machines"},
	{withMachines(aMachine,
		"current: up, costs: {shortfall_hour: 9, change: 1},"), "costs.change: does not go with machines"},
	{withPlan("machines: [" + aMachine + "]"), "demand[0].per_replica: does not go with machines"},
	{withKey("gauges: [band]"), `line 6: forecasts[0].gauges[0]: unknown kind "band": did you mean "bands"?`},
	{withSLA("above: 1, within: 1h") +
		"\n    gauges: [median]", "gauges: lacks breach, without which the SLA a could never alert"},
	{withKey("anomaly: {horizon: 1h}\n    gauges: [observed]"), "gauges: needs observed and bands"},
	{withKey("anomaly: {}\n    gauges: [bands]"), "gauges: needs observed, which"},
	{withKey("anomaly: {sensitivity: 3}"), `anomaly.sensitivity: unknown sensitivity "3"`},
	{withKey("anomaly: {min_change: -5%}"), `anomaly.min_change: "-5%" is not a percentage`},
	{withKey("anomaly: {min_change: .nan}"), `anomaly.min_change: ".nan" is not a percentage`},
	{withKey("anomaly: {sensitivity: low, confidence: 0.9}"), "sensitivity does not go with horizon or confidence"},
	{withKey("anomaly: {min_change: 1, horizon: 1h}"), "anomaly.min_change: needs the anomaly score"},
	{withKey("anomaly: {absent: true, horizon: 1h}"), "anomaly.absent: needs the anomaly score"},
	{withKey("holidays: [DE-BAY]"), `line 6: forecasts[0].holidays: there are no holidays for "DE-BAY": the nearest ` +
		`known codes are DE, DE-BB, DE-BE, DE-BW, DE-BY`},
	{withKey("events:\n      - {name: a, start: 2027-01-02, end: 2027-01-01}"), "line 7: forecasts[0].events[0].end: " +
		"2027-01-01 is not after the start"},
	{withKey(
		"events:\n      - {name: a, start: 2027-01-02, end: " +
			"2027-01-02, factr: 2}"), `line 7: unknown key "factr": did you mean "factor"?`},
	{withSLA("above: 1, within: 1h, confidence: 90"), "slas[0].confidence: must be between 0 and 1"},
	{withObjective("query: up, below: 1", ""), "demand[0].objective: needs the plan's current"},
	{withObjective("query: up", "up"), "demand[0].objective.below: must be a number above zero"},
	{withObjective("below: 1", "up"), "demand[0].objective.query: is required"},
	{withPlan("quantile: 1"), "line 7: capacity[0].quantile: must be between 0 and 1"},
	{withPlan("min_replicas: 3, max_replicas: 2"), "max_replicas: 2 is below min_replicas, 3"},
	{withPlan("costs: {replica_hour: 2, shortfall_hour: 1}"), "costs.shortfall_hour: must be above replica_hour"},
	{withPlan("costs: {replica_hour: 1, shortfall_hour: 2, change: 1}"), "costs.change: needs current"},
	{withPlan("current: 'sum('"), "line 7: capacity[0].current: "},
	{withPlan("startup: 100y"), "capacity[0].startup: 100y is more than the limit"},
	{withKey("partition_by: a\n  - {name: y, query: up}\n" + twoDemands), `"x" and "y" differ in partition_by`},
	{withKey("partition_by: a\n  - {name: y, query: up, partition_by: a}\n" +
		twoDemands), `capacity[0].on: must include "a"`},
}

func TestRefusals(t *testing.T) {
	for _, refusal := range refusals {
		t.Run(refusal.want, func(t *testing.T) {
			_, err := Parse([]byte(refusal.text), "config.yaml")
			require.ErrorContains(t, err, refusal.want)
			require.NotContains(t, err.Error(), "hunter2")
		})
	}
}

func TestWarningsAboutEvents(t *testing.T) {
	cfg, err := Parse([]byte(withKey(`holidays: NO
    events:
      - {name: week, start: 2027-01-04, end: 2027-01-08, factor: 2}
      - {name: peak, start: 2027-01-05, end: 2027-01-05, factor: 4}
      - {name: sale, start: 2027-01-08, end: 2027-01-09, factor: 3}
      - {name: summer, start: 2027-07-01, end: 2027-07-21, holiday: true}`)), "config.yaml")
	require.NoError(t, err)
	require.Len(t, cfg.Warnings, 2)
	require.Contains(t, cfg.Warnings[0], `line 10: forecasts[0].events[2]: "sale" overlaps "week", and wins there`)
	require.Contains(t, cfg.Warnings[1], `"summer" will leave little or nothing of a history of 2w`)
}
