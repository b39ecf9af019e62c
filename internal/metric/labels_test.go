package metric

import (
	"testing"

	"github.com/prometheus/common/model"
	"github.com/prometheus/prometheus/model/labels"
	"github.com/stretchr/testify/require"
)

func TestOutputLabels(t *testing.T) {
	for want, source := range map[string][]string{
		`{job="a", team="ours"}`:                                       {"__name__", "up", "job", "a"},
		`{exported_horizon="a", exported_sla="b", team="ours"}`:        {"horizon", "a", "sla", "b"},
		`{exported_team="theirs", team="ours"}`:                        {"team", "theirs"},
		`{exported_exported_plan="a", exported_plan="b", team="ours"}`: {"plan", "a", "exported_plan", "b"},
		`{exported_x_y="dotted", service_name="s", team="ours", x_y="plain"}`: {
			"x.y", "dotted", "x_y", "plain", "service.name", "s",
		},
		`{exported___tenant__="a", team="ours"}`: {"__tenant__", "a"},
		`{a="b�", team="ours"}`:                  {"a", "b\xff"},
	} {
		require.Equal(t, want, OutputLabels(labels.FromStrings(source...), model.LabelSet{"team": "ours"}).String())
	}
}
