package e2e

import (
	"fmt"
	"math"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"forecast_exporter/internal/prom/promtest"
)

// exploreHistory has a disk that fell below 40 GiB 12 hours before end, a steady one, and 50,000 pods.
func exploreHistory(end time.Time) []promtest.Series {
	// Samples go on past the end, as the hour may change during the test.
	const hours, ahead = 10 * 24, 2
	disk := func(name string, gibibytes func(hoursAgo float64) float64) promtest.Series {
		return promtest.Series{
			Metric: fmt.Sprintf("disk_free_bytes{disk=%q}", name), Start: end.Add(-hours * time.Hour), Step: time.Hour,
			Values: promtest.Values(hours+1+ahead, func(i int) float64 {
				return (gibibytes(float64(hours-i)) + math.Sin(float64(i*i))/20) * (1 << 30)
			}),
		}
	}
	history := []promtest.Series{
		disk("filling", func(hoursAgo float64) float64 { return 40 + (hoursAgo-12.5)/2 }),
		disk(markupLabel, func(float64) float64 { return 80 }),
	}
	for pod := range 50_000 {
		history = append(history, promtest.Series{
			Metric: fmt.Sprintf(`pod_up{pod="%d"}`, pod), Start: end, Step: time.Hour, Values: []float64{1, 1},
		})
	}
	return history
}

func startExplore(t *testing.T, sourceURL string) *process {
	t.Helper()
	p := newProcess(t, []string{"explore", "--url", sourceURL})
	p.start(t)
	eventually(t, func(t *assert.CollectT) { require.Contains(t, p.output(t), p.URL+"/explore") })
	return p
}

func TestExplore(t *testing.T) {
	end := time.Now().Truncate(time.Hour)
	source := promtest.Prometheus(t, promtest.Options{History: exploreHistory(end)})
	root := startExplore(t, strings.Replace(source.URL, "://", "://admin:"+password+"@", 1)).URL
	b := startBrowser(t)
	input := func(name string) chromedp.CSS { return chromedp.CSS("form [name=" + name + "]") }
	address := func(query string) string { return root + "/explore?step=1h&query=" + url.QueryEscape(query) }
	// run allows the browser to log the status of a page that reports a failure, and nothing else.
	run := func(name string, status int, test func(t *testing.T)) {
		t.Run(name, func(t *testing.T) {
			b.do(t, chromedp.EmulateViewport(1280, 800))
			test(t)
			require.NotContains(t, evaluate[string](t, b, "document.documentElement.outerHTML"), password)
			for _, line := range b.logged() {
				require.Contains(t, line, fmt.Sprint("status of ", status))
			}
		})
	}

	run("from an empty page to a chart, back in time, and on to serve", http.StatusOK, func(t *testing.T) {
		b.do(t, chromedp.Navigate(root), chromedp.SendKeys(input("query"), "free"),
			chromedp.WaitVisible(chromedp.CSS("#completions li")))
		b.do(t, chromedp.KeyEvent(kb.Tab), chromedp.SendKeys(input("step"), "1h"),
			chromedp.SendKeys(input("below"), "42949672960"))
		b.follow(t, chromedp.SendKeys(input("query"), kb.Enter))
		require.Equal(t, "?query=disk_free_bytes&step=1h&below=42949672960", evaluate[string](t, b, "location.search"))
		require.Regexp(t, `(?s)disk=filling.*In breach.*Actual.*Forecast.*90% band.*below 40 GiB`, b.text(t, "#chart"))
		require.Regexp(t, `Falling (12|11\.9|12\.1) GiB a day`, b.text(t, "main"))

		b.follow(t, chromedp.Click(chromedp.CSS("#earlier a:nth-of-type(2)")))
		require.Contains(t, b.text(t, "#chart"), "What happened")
		require.Regexp(t, `(?s)Chance of a breach\s+>99%.*Time to breach\s+in 1[12] h`, b.text(t, ".tiles"))
		hindsight := b.text(t, "#hindsight")
		require.Contains(t, hindsight,
			"It went past the limit on "+end.Add(-12*time.Hour).UTC().Format("Mon 2 Jan 15:04"))
		require.Regexp(t, `(?s)The forecast.*Fired 2\d h[^\n]* before.*predict_linear.*Fired \d+ h[^\n]* before`,
			hindsight)

		earlier := evaluate[string](t, b, `document.forms[0].elements.at.value`)
		b.follow(t, chromedp.MouseClickXY(b.onChart(t, 0.5)))
		require.Less(t, evaluate[string](t, b, `document.forms[0].elements.at.value`), earlier)
		b.follow(t, chromedp.Click(chromedp.CSS("#earlier a:nth-of-type(1)")))

		yaml := b.text(t, "#yaml")
		require.Contains(t, runCommand(t, yaml, "check"), "is valid")
		// Both are read anew should the hour change between them.
		eventually(t, func(c *assert.CollectT) {
			served := startExporter(t, yaml)
			_, list := served.get(c, "/series?q=filling")
			b.do(t, chromedp.Navigate(served.URL+"/"+submatches(`href="\./(series/disk_free_bytes/\w+)"`, list)[0]))
			const drawn = `document.querySelector(".chart-plot script").textContent`
			want := evaluate[string](t, b, drawn)
			b.do(t, chromedp.Navigate(address("disk_free_bytes")+"&below=42949672960"))
			require.Equal(c, want, evaluate[string](t, b, drawn))
		})
	})

	run("markup stays text", http.StatusOK, func(t *testing.T) {
		b.do(t, chromedp.Navigate(address(fmt.Sprintf("disk_free_bytes{disk!=%q} # </textarea>", markupLabel+"x"))+
			"&below=1&at=1d"))
		b.follow(t, chromedp.Click(chromedp.CSS(".series tr:not([aria-current]) th a")))
		require.Contains(t, b.text(t, "#chart h2")+b.text(t, ".series"), markupLabel)
		require.Contains(t, b.text(t, "#yaml"), "</textarea>")
		require.Zero(t, evaluate[int](t, b, `document.querySelectorAll("main img").length`))
		for _, width := range []int64{320, 390, 768, 1024} {
			b.do(t, chromedp.EmulateViewport(width, 800))
			require.Equal(t, width, evaluate[int64](t, b, "document.documentElement.scrollWidth"))
		}
	})

	run("a link from another site waits for a click", http.StatusOK, func(t *testing.T) {
		other := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
			fmt.Fprintf(w, `<!doctype html><a href="%s">A forecast</a>`, address("disk_free_bytes"))
		}))
		t.Cleanup(other.Close)
		b.do(t, chromedp.Navigate(other.URL))
		b.follow(t, chromedp.Click(chromedp.CSS("a")))
		require.Contains(t, b.text(t, "#problem"), "Press Forecast")
		b.follow(t, chromedp.Click(chromedp.CSS(".primary")))
		require.Contains(t, b.text(t, "#chart"), "90% band")
	})

	run("over plain HTTP, a pasted address waits for a click", http.StatusOK, func(t *testing.T) {
		b.do(t, chromedp.Navigate(strings.Replace(address("disk_free_bytes"), "127.0.0.1", plainHost, 1)))
		require.Contains(t, b.text(t, "#problem"), "Press Forecast")
		b.follow(t, chromedp.Click(chromedp.CSS(".primary")))
		b.follow(t, chromedp.Click(chromedp.CSS("#earlier a:nth-of-type(2)")))
		require.Contains(t, b.text(t, "#chart"), "What happened")
	})

	problem := func(name string, status int, query, want string) {
		run(name, status, func(t *testing.T) {
			b.do(t, chromedp.Navigate(address(query)))
			require.Contains(t, b.text(t, "#problem"), want)
			require.Equal(t, query, evaluate[string](t, b, "document.forms[0].elements.query.value"))
		})
	}
	problem("an invalid query", http.StatusBadRequest, "sum(disk_free_bytes",
		"Query: 1:20: parse error: unclosed left parenthesis")
	problem("an empty result", http.StatusOK, "disk_fre_bytes", "did you mean disk_free_bytes?")
	problem("50,000 series", http.StatusBadRequest, "pod_up", "has 50,000 series, and the limit here is 200")
	source.Stop()
	problem("a source that is down", http.StatusBadGateway, "up", "Cannot reach "+source.URL)
}

func TestServeHasExploreOnlyWithItsFlag(t *testing.T) {
	t.Parallel()
	config := sourceAt(promtest.Prometheus(t, promtest.Options{}).URL) + quickForecast
	status, _ := startExporter(t, config).get(t, "/explore?query=vector(1)")
	require.Equal(t, http.StatusNotFound, status)
	status, page := startExporter(t, config, "--web.enable-explore").get(t, "/explore?query=vector(1)")
	require.Equal(t, http.StatusOK, status)
	require.Contains(t, page, "90% band")
}
