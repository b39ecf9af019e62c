package ruleeval

import (
	"testing"
	"time"

	"github.com/prometheus/common/model"
	"github.com/stretchr/testify/require"

	"forecast_exporter/internal/timeseries"
	"forecast_exporter/rules"
)

var start = time.Date(2024, 3, 4, 0, 0, 0, 0, time.UTC)

func minutes(from, to time.Duration) timeseries.Span {
	return timeseries.Span{From: start.Add(from * time.Minute), To: start.Add(to * time.Minute)}
}

func TestForAndKeepFiringFor(t *testing.T) {
	for _, c := range []struct {
		hold, step time.Duration
		condition  string
		want       []timeseries.Span
	}{
		{10 * time.Minute, 5 * time.Minute, "xx.xx.", nil},
		{10 * time.Minute, 5 * time.Minute, ".xxx.", []timeseries.Span{minutes(15, 30)}},
		{10 * time.Minute, 5 * time.Minute, "xxx.x..xxx", []timeseries.Span{minutes(10, 60)}},
		{10 * time.Minute, 5 * time.Minute, "xxx...xxx", []timeseries.Span{minutes(10, 25), minutes(40, 55)}},
		{10 * time.Minute, time.Hour, ".x.", []timeseries.Span{minutes(70, 130)}},
		{0, 5 * time.Minute, "x", []timeseries.Span{minutes(0, 15)}},
	} {
		var condition []bool
		for _, state := range c.condition + "..." {
			condition = append(condition, state == 'x')
		}
		p := New(timeseries.Span{From: start, To: start.Add(time.Duration(len(condition)) * c.step)}, c.step)
		require.Equal(t, c.want, p.PlainAlerts(rules.Alerting{For: model.Duration(c.hold)}, condition), c.condition)
	}
}

func TestKeepFiringForBridgesADipButNotAMute(t *testing.T) {
	const step = 5 * time.Minute
	probability := Gauge{1, 0, 0, 0, 1, 0, 0, 0, 0, 0, 0, 0}
	e, sla := New(minutes(0, 60), step), rules.SLA{Probability: 0.8}
	require.Len(t, e.SLAAlerts(sla, probability, nil), 2)
	sla.KeepFiringFor = model.Duration(4 * step)
	require.Len(t, e.SLAAlerts(sla, probability, nil), 1)
	require.Len(t, e.SLAAlerts(sla, probability, Gauge{0, 1, 1, 1, 0, 0, 0, 0, 0, 0, 0, 0}), 2)
}
