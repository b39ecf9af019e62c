package web

import (
	"fmt"
	"math"
	"net/url"
	"time"

	"github.com/prometheus/prometheus/model/labels"

	"forecast_exporter/exporter/internal/snapshot"
	"forecast_exporter/internal/chart"
	"forecast_exporter/internal/config"
	"forecast_exporter/internal/engine"
)

// almostCertain is the highest chance shown of a breach that has not happened.
const almostCertain = 0.999

// table lists series. It has columns for SLAs only if some series has an assessed SLA.
type table struct {
	Rows    []row
	HasSLAs bool
	// Past is set if the forecasts are from an earlier moment.
	Past bool
}

// row is a series in a table.
type row struct {
	ID, URL, Forecast string
	// Current marks the series that the page charts.
	Current bool
	Labels  labels.Labels
	Chart   chart.Chart
	Now     string
	Badge   badge
	// Why is the reason for having no forecast.
	Why string
	// Incident describes the open one, if any.
	Incident string
	// SLA is the most pressing one, if any is assessed.
	SLA *slaRow
}

// slaRow is how a series stands against one SLA.
type slaRow struct {
	Name, Limit, Within string
	// Asked is the SLA's full window. It is set only if the series is too young to
	// be assessed that far, in which case Within is shorter.
	Asked string
	Badge badge
	// Detail says why the SLA is not assessed, in which case the fields below are empty.
	Detail          string
	Chance, AlertAt float64
	// When is the time to the breach, and At its time of day.
	When, At string
	// Runway has the earliest, likely and latest time to the breach, if the earliest lies within the forecast.
	Runway []tile
}

func (v visit) table(views []seriesView) table {
	var t table
	shared := map[*snapshot.Forecast][]string{}
	for _, s := range views {
		if _, known := shared[s.forecast]; !known {
			shared[s.forecast] = sharedLabels(s.forecast.Series)
		}
		r := v.row(s, s.thumbnail())
		r.Labels = withoutLabels(r.Labels, shared[s.forecast])
		t.Rows, t.HasSLAs = append(t.Rows, r), t.HasSLAs || r.SLA != nil
	}
	return t
}

func (v visit) row(s seriesView, c chart.Chart) row {
	r := row{
		ID:       idOf(s.series),
		URL:      v.seriesURL(s.forecast, s.series),
		Forecast: s.forecast.Config.Name,
		Labels:   s.series.Labels,
		Chart:    c,
		Now:      c.Unit.Format(s.series.Observed),
		Incident: s.incident(),
		Why:      reasonInWords(s.series.Skipped),
	}
	if s.state == ended {
		r.Why = ""
	} else if wait := v.untilFirstForecast(s.series); wait > 0 {
		r.Why += ", for " + formatDuration(wait) + " more"
	}
	if s.state != noSLA {
		r.Badge = states[s.state].badge
	}
	if r.Incident != "" && s.state > breachExpected {
		r.Badge = badge{"Anomalous", "warn"}
	}
	if s.assessed() {
		r.SLA = new(s.slaRow(c.Formatter()))
		r.Now = c.Unit.FormatTo(s.series.Observed, math.Abs(s.series.Observed-s.breach().Limit))
	}
	return r
}

func (v visit) seriesURL(f *snapshot.Forecast, s *engine.Series) string {
	if v.exploring {
		return v.urlWith("series", idOf(s))
	}
	return v.Root + "series/" + url.PathEscape(f.Config.Name) + "/" + idOf(s)
}

// idOf identifies a series in URLs. It is a hash, so it is the same after a
// restart, and keeps long or private label values out of them.
func idOf(s *engine.Series) string { return idOfLabels(s.Labels) }

func idOfLabels(set labels.Labels) string { return fmt.Sprintf("%016x", labels.StableHash(set)) }

func (s seriesView) slaRow(format func(float64) string) slaRow {
	sla, b := s.forecast.Config.SLAs[s.sla], s.breach()
	r := slaRow{Name: sla.Name, Limit: "–", Within: formatDuration(sla.Within), Badge: states[s.state].badge}
	if !math.IsNaN(b.Limit) {
		r.Limit = config.ThresholdKey(sla) + " " + format(b.Limit)
	}
	if !s.assessed() {
		r.Detail = sentence(b.Detail, underscoresToSpaces(b.State))
		return r
	}
	if b.Within < time.Duration(sla.Within) {
		r.Within, r.Asked = formatDuration(b.Within), r.Within
	}
	r.Chance, r.AlertAt = min(b.Probability, almostCertain), sla.Probability
	switch at, ok := s.breachAt(); {
	case ok:
		r.When, r.At = "in "+formatDuration(s.timeToBreach()), at.In(locationOf(s.forecast)).Format(timeLayout)
	case b.Seconds == 0:
		if r.When, r.Chance = "now", 1; s.timeLeft > 0 {
			r.At = "and all along"
		}
	default:
		r.At = "unlikely in " + formatDuration(s.reach())
		if days := s.secondsAtThisPace() / 86400; days > 1.5 && days < 365 {
			r.When = fmt.Sprintf("%.0f d at this pace", days)
		}
	}
	if b.Earliest > 0 && !math.IsInf(b.Earliest, 1) {
		outside := (1 - sla.RangeConfidence()) / 2
		r.Runway = []tile{s.breachTile("Earliest", b.Earliest, outside), s.breachTile("Likely", b.Likely,
			0.5), s.breachTile("Latest", b.Latest, 1-outside)}
	}
	return r
}

func (s seriesView) breachTile(name string, seconds, chance float64) tile {
	if math.IsInf(seconds, 1) {
		return tile{
			Name: name, Value: "over " + formatDuration(s.reach()), Notes: []string{"past the end of the forecast"},
		}
	}
	ahead := time.Duration(seconds * float64(time.Second))
	at := s.series.End.Add(ahead).In(locationOf(s.forecast)).Format(timeLayout)
	return tile{
		Name: name, Value: "in " + formatDuration(ahead),
		Notes: []string{formatConfidence(chance) + " likely by " + at},
	}
}
