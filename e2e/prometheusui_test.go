package e2e

import (
	"net/url"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"forecast_exporter/internal/prom/promtest"
)

// Debian's Prometheus has the classic UI. The one that the tests build has none.
func TestPrometheusDrawsTheFuture(t *testing.T) {
	b, demo := startBrowser(t), startDemo(t)
	prometheus := promtest.Prometheus2(t, promtest.Options{Config: remoteReadConfig(demo.URL)})
	b.do(t, chromedp.EmulateViewport(1280, 900), chromedp.Navigate(prometheus.URL+"/classic/graph?"+url.Values{
		"g0.expr": {`{__name__=~"predicted_busy_cpu_cores(_lower|_upper)?", horizon="curve"}`}, "g0.tab": {"0"},
		"g0.range_input": {"2d"}, "g0.end_input": {time.Now().UTC().Add(24 * time.Hour).Format("2006-01-02 15:04")},
	}.Encode()))
	// Each line starts now, which is in the middle of the chart, and runs to its right edge.
	var lines [][2]float64
	eventually(t, func(c *assert.CollectT) {
		lines = evaluate[[][2]float64](t, b, `[...document.querySelectorAll(".graph svg path.path")].map(path =>
			[path.getBBox().x, path.getBBox().x + path.getBBox().width]
				.map(x => x / path.ownerSVGElement.clientWidth))`)
		require.Len(c, lines, 3)
	})
	for _, line := range lines {
		require.InDeltaSlice(t, []float64{0.5, 1}, line[:], 0.02)
	}
}
