package history

import (
	"testing"

	"github.com/prometheus/prometheus/model/labels"
	"github.com/stretchr/testify/require"
)

func TestMatching(t *testing.T) {
	set := labels.FromStrings
	series := set("service", "web", "zone", "a")
	for name, c := range map[string]struct {
		candidates []labels.Labels
		on         []string
		want       int
		err        error
	}{
		"shared labels": {candidates: []labels.Labels{
			set("service", "db"), set("__name__", "limit", "service", "web", "tier", "1"),
		}, want: 1},
		"a scalar matches all":   {candidates: []labels.Labels{set()}},
		"a shared label differs": {candidates: []labels.Labels{set("service", "web", "zone", "b")}, err: ErrNoMatch},
		"on ignores other labels": {
			candidates: []labels.Labels{set("service", "web", "zone", "b")}, on: []string{"service"},
		},
		"on needs its labels": {
			candidates: []labels.Labels{set("zone", "a")}, on: []string{"service"}, err: ErrNoMatch,
		},
		"several of one shape": {candidates: []labels.Labels{
			set("service", "web", "tier", "1"), set("service", "web", "tier", "2"),
		}, err: ErrAmbiguous},
		"several of unlike shapes": {
			candidates: []labels.Labels{set("service", "web"), set("zone", "a")}, err: ErrAmbiguous,
		},
		"others' twins do not harm": {candidates: []labels.Labels{
			set("service", "db", "tier", "1"), set("service", "db", "tier", "2"), set("service", "web", "tier", "1"),
		}, want: 2},
		"no candidates": {err: ErrNoMatch},
	} {
		got, err := NewIndex(c.candidates, c.on).One(series)
		require.ErrorIs(t, err, c.err, name)
		require.Equal(t, c.want, got, name)
	}
}
