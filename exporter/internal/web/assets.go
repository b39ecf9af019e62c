package web

import (
	_ "embed" // for the assets
	"fmt"
	"hash/crc32"
	"io"
	"net/http"

	"forecast_exporter/internal/chart"
)

var (
	//go:embed static/pages.css
	pagesCSS string
	//go:embed static/explore.css
	exploreCSS string
	//go:embed static/explore.js
	exploreJS string
	//go:embed static/icon.svg
	iconSVG string

	assets = map[string]asset{
		"pages.css":  newAsset("text/css", string(chart.Stylesheet())+pagesCSS+exploreCSS),
		"explore.js": newAsset("text/javascript", exploreJS),
		"hover.js":   newAsset("text/javascript", string(chart.Script())),
		"icon.svg":   newAsset("image/svg+xml", iconSVG),
	}
)

type asset struct{ mediaType, content, version string }

func newAsset(mediaType, content string) asset {
	return asset{mediaType, content, fmt.Sprintf("%08x", crc32.ChecksumIEEE([]byte(content)))}
}

func (a asset) ServeHTTP(w http.ResponseWriter, _ *http.Request) {
	w.Header().Set("Content-Type", a.mediaType+"; charset=utf-8")
	w.Header().Set("Cache-Control", "max-age=86400")
	_, _ = io.WriteString(w, a.content) // This fails only if the browser has gone.
}

// Asset is a file's address. It changes with the content, so an upgrade shows at once.
func (v visit) Asset(name string) string {
	return v.Root + "static/" + name + "?v=" + assets[name].version
}
