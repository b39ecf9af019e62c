package dashboard

import (
	grafana "github.com/grafana/grafana-foundation-sdk/go/dashboard"

	"forecast_exporter/internal/metric"
)

func (b *board) addAccuracy() {
	relative := newChart("Error against repeating the day before",
		"Below 1, the forecast does better than yesterday's values would have.", "short", half).
		line(scraped, "{{forecast}} at {{horizon}}", "sum by (forecast, horizon) ("+metric.AbsoluteError+
			") / (sum by (forecast, horizon) ("+metric.NaiveError+") > 0)")
	coverage := newChart("Actual values inside the band", "An honest band holds the share that its confidence states.",
		"percentunit", half).
		line(scraped, "{{forecast}} at {{horizon}}, confidence {{confidence}}",
			"avg by (forecast, horizon, confidence) ("+metric.BandCoverage+")")
	b.addRow(grafana.NewRowBuilder("Accuracy"), relative.Min(0), coverage.Max(1))
}

func (b *board) addHealth() {
	series := newChart("Series", "Those with a forecast, and why the others have none.", "short", half).
		line(scraped, "{{forecast}}: {{state}} {{reason}}", "sum by (forecast, state, reason) ("+metric.Series+") > 0")
	age := newChart("Age of the forecast", "It stays below about one step while all is well.", "s", half).
		line(scraped, "{{forecast}}", "max by (forecast) (timestamp("+metric.LastSuccess+") - ("+
			metric.LastSuccess+" > 0))")
	work := newChart("Time taken by a step", "Waiting for the source, and running the models.", "s", third).
		line(scraped, "{{forecast}}: query", "max by (forecast) ("+metric.QueryDuration+")").
		line(scraped, "{{forecast}}: models", "max by (forecast) ("+metric.ModelDuration+")").
		line(scraped, "{{forecast}}: waiting for the {{resource}}", "max by (forecast, resource) (rate("+metric.Waited+
			"[1h]) * ignoring (resource) group_left "+metric.Step+")")
	failures := newChart("Failures", "The exporter's own page shows the last error of each forecast.", "short", third).
		line(scraped, "{{forecast}}: failed queries", "sum by (forecast) (increase("+metric.QueryErrors+
			"[$__rate_interval]))").
		line(scraped, "{{forecast}}: failed fits", "sum by (forecast) (increase("+metric.FailedFits+
			"[$__rate_interval]))").
		line(scraped, "{{forecast}}: skipped steps", "sum by (forecast) (increase("+metric.SkippedSteps+
			"[$__rate_interval]))").
		line(scraped, "configuration refused", "1 - min("+metric.ReloadSuccess+")")
	missing := newChart("Missing history",
		"The share of each forecast's history that could not be read. The exporter's own page says why.",
		"percentunit", third).
		line(scraped, "{{forecast}}", "max by (forecast) (sum without (reason) ("+metric.HistoryMissing+"))")
	b.addRow(grafana.NewRowBuilder("Exporter"), series.Min(0), age.Min(0), work.Min(0), failures.Min(0).AxisSoftMax(1),
		missing.Min(0).AxisSoftMax(metric.MissingShare))
}
