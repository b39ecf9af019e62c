// Package web serves the exporter's own pages. All but Explore show a snapshot and nothing else.
package web

import (
	"bytes"
	"cmp"
	"embed"
	"html/template"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"forecast_exporter/exporter/internal/explore"
	"forecast_exporter/exporter/internal/snapshot"
)

const contentSecurityPolicy = "default-src 'none'; style-src 'self'; script-src 'self'; img-src 'self'; " +
	"connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"

var (
	//go:embed templates
	templateFiles embed.FS

	overviewPage = parsePage("overview.html")
	listPage     = parsePage("list.html")
	seriesPage   = parsePage("series.html")
	planPage     = parsePage("plan.html")
	explorePage  = parsePage("explore.html")
	notFoundPage = parsePage("notfound.html")
)

// Options are what the pages need.
type Options struct {
	// Snapshot returns what may be served now. Without it, Explore is the only page.
	Snapshot func() *snapshot.Snapshot
	// Notice is a banner on every page, such as that the data is synthetic.
	Notice string
	// Explorer is nil if there is to be no Explore page.
	Explorer *explore.Explorer
	// ExternalURL is where users reach the pages, if that is known.
	ExternalURL *url.URL
}

// New returns the pages, to be mounted at /. All their links are relative, so a proxy may add any path prefix.
func New(options Options) http.Handler {
	mux := http.NewServeMux()
	if options.Snapshot == nil {
		mux.Handle("GET /{$}", options.serve(func(v visit) page { return page{Redirect: v.Root + "explore"} }))
	} else {
		mux.Handle("GET /{$}", options.serve(showOverview))
		mux.Handle("GET /series", options.serve(showList))
		mux.Handle("GET /series/{forecast}", options.serve(findSeries))
		mux.Handle("GET /series/{forecast}/{id}", options.serve(showSeries))
		mux.Handle("GET /plan", options.serve(showPlan))
	}
	mux.Handle("GET /explore", options.serve(options.showExplore))
	if options.Explorer != nil {
		mux.HandleFunc("GET /explore/metrics", options.serveCompletions)
	}
	mux.Handle("GET /",
		options.serve(func(v visit) page { return v.notFound("There is no page at this address.", "") }))
	for name, a := range assets {
		mux.Handle("GET /static/"+name, a)
	}
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Security-Policy", contentSecurityPolicy)
		w.Header().Set("X-Content-Type-Options", "nosniff")
		// Over plain HTTP, Explore recognizes its own requests by their Referer.
		w.Header().Set("Referrer-Policy", "same-origin")
		mux.ServeHTTP(w, r)
	})
}

// visit is one request, and the snapshot that answers it.
type visit struct {
	*snapshot.Snapshot
	request *http.Request
	// Root is the relative path from this page to the overview. Every link starts with it.
	Root   string
	Notice string
	// HasForecasts and HasExplore say which pages there are.
	HasForecasts, HasExplore bool
	// exploring makes the links of series lead to the Explore page, and not to their own pages.
	exploring bool
}

// page is what the layout needs, and the Body for its template.
type page struct {
	visit
	template *template.Template
	Title    string
	// Section is the entry of the menu to which the page belongs.
	Section string
	// Status is that of the reply, or zero for OK.
	Status int
	// Refresh has the browser ask again soon.
	Refresh bool
	// Redirect sends the browser on to that address, instead of a page.
	Redirect string
	Body     any
}

func (o Options) serve(show func(visit) page) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		v := visit{
			request: r, Root: rootOf(r.URL.EscapedPath()), Notice: o.Notice, HasForecasts: o.Snapshot != nil,
			HasExplore: o.Explorer != nil,
		}
		if v.HasForecasts {
			v.Snapshot = o.Snapshot()
		} else {
			v.Snapshot = &snapshot.Snapshot{Time: o.Explorer.Now()}
		}
		p := show(v)
		if p.Redirect != "" {
			// http.Redirect would make the address absolute, and so lose a proxy's prefix.
			w.Header().Set("Location", p.Redirect)
			w.WriteHeader(http.StatusFound)
			return
		}
		var html bytes.Buffer
		if err := p.template.Execute(&html, p); err != nil {
			http.Error(w, "The page cannot be drawn: "+err.Error(), http.StatusInternalServerError)
			return
		}
		w.Header().Set("Content-Type", "text/html; charset=utf-8")
		w.Header().Set("Cache-Control", "no-cache")
		w.WriteHeader(cmp.Or(p.Status, http.StatusOK))
		_, _ = html.WriteTo(w) // This fails only if the browser has gone.
	}
}

func rootOf(path string) string {
	if depth := strings.Count(path, "/") - 1; depth > 0 {
		return strings.Repeat("../", depth)
	}
	return "./"
}

// notFound is a page that gives the reason, and links to the series of forecast, or to all series if that is empty.
func (v visit) notFound(why, forecast string) page {
	return page{visit: v, template: notFoundPage, Title: "Not found", Status: http.StatusNotFound, Body: link{
		why, v.listURL(filter{Forecast: forecast}),
	}}
}

// urlWith is the address of this page with some parameters changed. Names and values alternate, and an empty value
// removes its name.
func (v visit) urlWith(changes ...string) string {
	query := v.request.URL.Query()
	for change := range slices.Chunk(changes, 2) {
		query.Set(change[0], change[1])
	}
	maps.DeleteFunc(query, func(_ string, values []string) bool { return values[0] == "" })
	return strings.TrimSuffix(v.Root+strings.TrimPrefix(v.request.URL.EscapedPath(), "/")+"?"+query.Encode(), "?")
}

type link struct{ Text, URL string }

func parsePage(name string) *template.Template {
	return template.Must(template.New("layout.html").Funcs(templateFuncs).
		ParseFS(templateFiles, "templates/layout.html", "templates/parts.html", "templates/"+name))
}

func (v visit) forecast(name string) *snapshot.Forecast {
	for _, f := range v.Forecasts {
		if f.Config.Name == name {
			return f
		}
	}
	return nil
}
