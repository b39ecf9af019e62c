package history

import (
	"slices"
	"testing"
	"time"

	"github.com/prometheus/prometheus/model/labels"
	"github.com/stretchr/testify/require"

	"forecast_exporter/internal/config"
	"forecast_exporter/query"
	"forecast_exporter/rules"
)

const step = 5 * time.Minute

var now = time.Date(2026, 3, 2, 12, 0, 0, 0, time.UTC)

// constant is a synthetic series between two numbers of steps from now, both included.
func constant(value float64, from, to int, pairs ...string) query.Window {
	return query.Window{
		Labels: labels.FromStrings(pairs...), Start: now.Add(time.Duration(from) * step),
		Values: slices.Repeat([]float64{value}, to-from+1),
	}
}

func TestTheFreshestMatchIsTheThreshold(t *testing.T) {
	f := config.DefaultForecast(step)
	f.Query, f.SLAs = "load", []rules.SLA{{Above: "limit"}}
	for name, c := range map[string]struct {
		oldTo, newFrom, newTo int
		want                  float64
		err                   error
	}{
		"the old one has stopped":    {oldTo: -1, newFrom: 0, newTo: 0, want: 2},
		"they overlap":               {oldTo: 0, newFrom: -4, newTo: 0, want: 2},
		"the new one has stopped":    {oldTo: 0, newFrom: -3, newTo: -1, want: 1},
		"both go on":                 {oldTo: 0, newFrom: -5, newTo: 0, err: ErrAmbiguous},
		"both have ended":            {oldTo: -4, newFrom: -4, newTo: -3, err: ErrNoMatch},
		"the new one is yet to come": {oldTo: -2, newFrom: 1, newTo: 5, want: 1},
	} {
		recording := Recording{
			"load":  {constant(0, -20, 0)},
			"limit": {constant(1, -20, c.oldTo, "instance", "old"), constant(2, c.newFrom, c.newTo, "instance", "new")},
		}
		batch, err := NewReader(&f, recording.Follow, nil).Read(t.Context(), now)
		require.NoError(t, err)
		limit := batch.Series[0].Limits[0]
		require.ErrorIs(t, limit.Err, c.err, name)
		if c.err == nil {
			require.Equal(t, c.want, limit.Value, name)
		}
	}
}

func TestAnInputKeepsThePastOfTheSeriesThatItReplaces(t *testing.T) {
	f := config.DefaultForecast(step)
	f.Query, f.Inputs = "load", []config.Input{{Query: "users"}}
	recording := Recording{
		"load": {constant(0, -7, 0, "id", "a")},
		"users": {
			constant(1, -20, -5, "id", "a", "instance", "1"), constant(2, -5, -1, "id", "a", "instance", "2"),
			constant(3, -1, 3, "id", "a", "instance", "3"), constant(9, -20, 0, "id", "b"),
		},
	}
	for _, r := range []Recording{recording, recording.Split(&f)[0].Recording} {
		batch, err := NewReader(&f, r.Follow, nil).Read(t.Context(), now)
		require.NoError(t, err)
		require.Equal(t, [][]float64{{1, 1, 2, 2, 2, 2, 3, 3}}, batch.Series[0].History().Inputs)
	}
}
