package e2e

import (
	"context"
	"fmt"
	"os"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/require"

	"forecast_exporter/internal/prom/promtest"
)

// plainHost is a name for loopback that the browser does not trust as it does localhost.
const plainHost = "monitor"

// browser is a tab in headless Chromium.
type browser struct {
	ctx context.Context

	mu sync.Mutex
	// console has all that the tab has logged, which includes failed and blocked requests.
	console []string
}

func startBrowser(t *testing.T) *browser {
	t.Helper()
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(promtest.Installed(t, "chromium")),
		chromedp.DisableGPU,
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true),
		chromedp.Flag("hide-scrollbars", true),
		chromedp.Flag("host-resolver-rules", "MAP "+plainHost+" 127.0.0.1"), chromedp.Flag("disable-lcd-text", true),
		chromedp.Flag("no-sandbox", os.Geteuid() == 0))
	ctx, stop := context.WithTimeout(context.Background(), 5*time.Minute)
	t.Cleanup(stop)
	ctx, stop = chromedp.NewExecAllocator(ctx, options...)
	t.Cleanup(stop)
	ctx, stop = chromedp.NewContext(ctx)
	t.Cleanup(stop)

	b := &browser{ctx: ctx}
	require.NoError(t, chromedp.Listen(ctx, b.record))
	return b
}

func (b *browser) record(event any) {
	b.mu.Lock()
	defer b.mu.Unlock()
	switch e := event.(type) {
	case *log.EventEntryAdded:
		b.console = append(b.console, e.Entry.Text+" "+e.Entry.URL)
	case *runtime.EventExceptionThrown:
		b.console = append(b.console, fmt.Sprintf("%s %+v", e.ExceptionDetails.Text, e.ExceptionDetails.Exception))
	case *runtime.EventConsoleAPICalled:
		b.console = append(b.console, "console."+string(e.Type))
	}
}

// logged takes what has been logged since it was last called.
func (b *browser) logged() []string {
	b.mu.Lock()
	defer b.mu.Unlock()
	console := b.console
	b.console = nil
	return console
}

func (b *browser) do(t *testing.T, steps ...chromedp.Action[chromedp.Void]) {
	t.Helper()
	require.NoError(t, chromedp.Do(b.ctx, steps...))
}

// follow waits for the page to which steps lead.
func (b *browser) follow(t *testing.T, steps ...chromedp.Action[chromedp.Void]) {
	t.Helper()
	_, err := chromedp.RunResponse(b.ctx, steps...)
	require.NoError(t, err)
}

func (b *browser) prefer(t *testing.T, colorScheme string) {
	t.Helper()
	_, err := chromedp.Call(b.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{
		Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: colorScheme}},
	})
	require.NoError(t, err)
}

// text is the visible text of the first element that selector finds.
func (b *browser) text(t *testing.T, selector string) string {
	t.Helper()
	return evaluate[string](t, b, fmt.Sprintf("document.querySelector(%q).innerText", selector))
}

// onChart is the point at that share of the first chart's width.
func (b *browser) onChart(t *testing.T, share float64) (x, y float64) {
	t.Helper()
	box := evaluate[struct {
		X float64 `json:"x"`
		Y float64 `json:"y"`
		W float64 `json:"width"`
	}](t, b, `document.querySelector(".chart-plot").scrollIntoView({block: "nearest"}),
		document.querySelector(".chart-plot").getBoundingClientRect().toJSON()`)
	return box.X + share*box.W, box.Y + 100
}

func evaluate[T any](t *testing.T, b *browser, script string) T {
	t.Helper()
	value, err := chromedp.Run(b.ctx, chromedp.Evaluate[T](script))
	require.NoError(t, err)
	return value
}
