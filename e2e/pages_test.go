package e2e

import (
	"flag"
	"fmt"
	"math"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
	"github.com/stretchr/testify/require"

	"forecast_exporter/internal/prom/promtest"
)

var screenshotFile = flag.String("screenshot", "", "save a picture of the demo's overview in this `file`")

const (
	markupLabel = `<img src=x onerror="console.error(1)"></script>'&amp;`
	password    = "hunter2"
)

// startPages serves three series and a failing forecast, and returns the address of a proxy that adds a path prefix.
func startPages(t *testing.T) string {
	t.Helper()
	const step, points = 5 * time.Minute, 3 * 288
	start := time.Now().Truncate(step).Add(-(points - 1) * step)
	queue := func(name string, level float64) promtest.Series {
		return promtest.Series{Metric: fmt.Sprintf("queue_bytes{queue=%q}",
			name), Start: start, Step: step, Values: promtest.Values(points, func(i int) float64 {
			return (level + math.Sin(2*math.Pi*float64(i)/288) + math.Sin(float64(i*i))/10) * (1 << 20)
		})}
	}
	source := promtest.Prometheus2(t, promtest.Options{
		History: []promtest.Series{queue(markupLabel, 20), queue("mail", 5), queue(strings.Repeat("long", 60), 3)},
	})
	p := startExporter(t, fmt.Sprintf(`
sources:
  - {name: main, url: %q}
  - {name: wrong, url: %q, params: {token: %s}}
defaults: {source: main, history: 3d, model: seasonal_naive}
forecasts:
  - name: queue_bytes
    query: last_over_time(queue_bytes[15m])
    slas: [{name: QueueFull, above: 10485760, within: 1h}]
  - {name: failing, source: wrong, query: up}
capacity:
  - {name: workers, demand: [{forecast: queue_bytes, per_replica: 1e6}], current: vector(4),
    costs: {replica_hour: 1, shortfall_hour: 9}}
`, source.URL, strings.Replace(source.URL, "://", "://admin:"+password+"@", 1)+"/wrong", password))

	proxy := httptest.NewServer(http.StripPrefix("/tools/forecasts", promtest.Forward(t, p.URL)))
	t.Cleanup(proxy.Close)
	return proxy.URL + "/tools/forecasts/"
}

func TestPages(t *testing.T) {
	b := startBrowser(t)
	root := startPages(t)
	b.do(t, chromedp.Navigate(root))
	seriesURL := evaluate[string](t, b, `document.querySelector(".series tbody a").href`)
	pages := []string{root, root + "series", seriesURL, root + "plan?name=workers"}

	run := func(name string, test func(t *testing.T)) {
		t.Run(name, func(t *testing.T) {
			b.do(t, chromedp.EmulateViewport(1280, 800))
			test(t)
			require.Empty(t, b.logged())
		})
	}

	run("markup stays text and secrets stay hidden", func(t *testing.T) {
		for _, page := range pages {
			b.do(t, chromedp.Navigate(page))
			require.Contains(t, b.text(t, "main"), markupLabel, page)
			require.Zero(t, evaluate[int](t, b, `document.querySelectorAll("main img").length`), page)
			require.NotContains(t, evaluate[string](t, b, "document.documentElement.outerHTML"), password, page)
		}
	})

	run("search leads to a series behind the prefix", func(t *testing.T) {
		b.do(t, chromedp.Navigate(root))
		require.Equal(t, "1 series is in breach, 1 forecast is failing", b.text(t, "h1"))
		require.Contains(t, b.text(t, "#forecasts"), "404")
		b.follow(t, chromedp.Click(chromedp.CSS(`nav a[href$="series"]`)))
		b.follow(t, chromedp.SendKeys(chromedp.CSS("input[name=q]"), "MAIL"+kb.Enter))
		require.Equal(t, "1–1 of 1", b.text(t, ".pager"))
		b.follow(t, chromedp.Click(chromedp.CSS(".series tbody a")))
		require.Equal(t, "queue=mail", b.text(t, ".chips"))
		b.follow(t, chromedp.Click(chromedp.CSS(".brand")))
		require.Equal(t, root, evaluate[string](t, b, "location.href"))
	})

	run("hover, touch and keys show values", func(t *testing.T) { testReadout(t, b, seriesURL) })

	run("nothing scrolls sideways", func(t *testing.T) {
		for _, page := range pages {
			b.do(t, chromedp.Navigate(page))
			for _, width := range []int64{320, 390, 768, 1024} {
				b.do(t, chromedp.EmulateViewport(width, 800))
				require.Equal(t, width, evaluate[int64](t, b, "document.documentElement.scrollWidth"), page)
			}
		}
	})

	run("colours follow the user's setting", func(t *testing.T) {
		const redOfBackground = `+getComputedStyle(document.body).backgroundColor.match(/\d+/)`
		b.prefer(t, "dark")
		require.Less(t, evaluate[int](t, b, redOfBackground), 50)
		b.prefer(t, "light")
		require.Greater(t, evaluate[int](t, b, redOfBackground), 200)
	})

	run("a missing page leads back", func(t *testing.T) {
		b.do(t, chromedp.Navigate(root+"no/such/page"))
		require.Equal(t, "Not found", b.text(t, "h1"))
		b.follow(t, chromedp.Click(chromedp.CSS("main a")))
		require.Equal(t, root, evaluate[string](t, b, "location.href"))
		logged := b.logged()
		require.Len(t, logged, 1, "only the page itself is missing")
		require.Contains(t, logged[0], "404")
	})
}

func testReadout(t *testing.T, b *browser, seriesURL string) {
	const (
		tip    = ".chart-tip"
		past   = `(?s)^\w+ \d+ \w+ \d\d:\d\d UTC\s+Actual\s+[\d.]+ MiB$`
		future = `(?s)UTC\s+Forecast\s+[\d.]+ MiB\s+90% band\s+[\d.]+ MiB – [\d.]+ MiB$`
	)
	b.do(t, chromedp.Navigate(seriesURL))
	require.Empty(t, b.text(t, tip))
	x, y := b.onChart(t, 0.3)
	b.do(t, chromedp.MouseEvent("mouseMoved", x, y))
	require.Regexp(t, past, b.text(t, tip))
	b.do(t, chromedp.MouseEvent("mouseMoved", 1, 1))
	require.Empty(t, b.text(t, tip))

	b.do(t, chromedp.Focus(chromedp.CSS(".chart-plot")), chromedp.KeyEvent(kb.End))
	last := b.text(t, tip)
	require.Regexp(t, future, last)
	b.do(t, chromedp.KeyEvent(kb.ArrowLeft))
	require.NotEqual(t, last, b.text(t, tip))
	b.do(t, chromedp.KeyEvent(kb.Escape))
	require.Empty(t, b.text(t, tip))

	b.do(t, chromedp.EmulateViewport(390, 800, chromedp.EmulateMobile, chromedp.EmulateTouch),
		chromedp.Navigate(seriesURL))
	b.do(t, chromedp.TapXY(b.onChart(t, 0.95)))
	require.Regexp(t, future, b.text(t, tip))
	require.Equal(t, 390, evaluate[int](t, b, "document.documentElement.scrollWidth"))
}

func TestDemoPages(t *testing.T) {
	b := startBrowser(t)
	b.do(t, chromedp.EmulateViewport(1240, 884), chromedp.Navigate(startDemo(t).URL))
	require.Contains(t, b.text(t, ".notice"), "synthetic")
	require.Contains(t, b.text(t, ".featured"), "disk_free_bytes")
	require.Empty(t, b.logged())

	if *screenshotFile != "" {
		picture, err := chromedp.Run(b.ctx, chromedp.CaptureScreenshot())
		require.NoError(t, err)
		require.NoError(t, os.WriteFile(*screenshotFile, picture, 0o644))
	}

	b.follow(t, chromedp.Click(chromedp.CSS(`nav a[href$="series"]`)))
	b.follow(t, chromedp.SendKeys(chromedp.CSS("input[name=q]"), "disk_free_bytes synthetic-web-2"+kb.Enter))
	b.follow(t, chromedp.Click(chromedp.CSS(".series tbody a")))
	require.Regexp(t, `It has been falling by [78][\d.]* GiB an hour for .+, and goes on\.`, b.text(t, ".scenarios"))

	b.follow(t, chromedp.Click(chromedp.CSS(`nav a[href$="explore"]`)))
	b.follow(t, chromedp.Click(chromedp.CSS(".examples a")))
	require.Regexp(t, `(?s)Chance of a breach\s+>99%`, b.text(t, ".tiles"))
	require.Empty(t, b.logged())
}

func TestBacktestReportFitsItsWindow(t *testing.T) {
	var file strings.Builder
	fmt.Fprintf(&file, "time,%s,b\n", strings.Repeat("long", 40))
	for hour := range 200 {
		wave := 100 + 50*math.Sin(2*math.Pi*float64(hour)/24) + math.Sin(float64(hour*hour))
		fmt.Fprintf(&file, "%d,%v,%v\n", 1_700_002_800+3600*hour, 1234.5*wave, wave)
	}
	dir := t.TempDir()
	data, report := filepath.Join(dir, "load.csv"), filepath.Join(dir, "report.html")
	require.NoError(t, os.WriteFile(data, []byte(file.String()), 0o600))
	runCommand(t, "", "backtest", data, "--report", report, "--per-series", "--above=p95", "--mean-replicas=5",
		"--model=naive", "--model={type: moving_average, calibrate: false}")

	b := startBrowser(t)
	b.do(t, chromedp.Navigate("file://"+report))
	for _, width := range []int64{360, 768, 1400} {
		b.do(t, chromedp.EmulateViewport(width, 800))
		require.Equal(t, width, evaluate[int64](t, b, "document.documentElement.scrollWidth"))
		require.Zero(t, evaluate[int](t, b,
			`[...document.querySelectorAll(".scroll")].filter((e) => e.scrollWidth > e.clientWidth).length`), width)
		require.Less(t,
			evaluate[float64](t, b, `document.querySelector(".chart").getBoundingClientRect().bottom`), 800.0)
	}
	require.Contains(t, b.text(t, "h1"), "warned ahead of")
	require.Empty(t, b.logged())
}
