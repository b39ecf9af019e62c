package web

import (
	"encoding/json"
	"errors"
	"net/http"
	"slices"
	"strconv"
	"time"

	"forecast_exporter/exporter/internal/explore"
	"forecast_exporter/exporter/internal/snapshot"
	"forecast_exporter/forecasters"
	"forecast_exporter/internal/config/draft"
	"forecast_exporter/internal/engine"
	"forecast_exporter/internal/setting"
	"forecast_exporter/query"
	"forecast_exporter/rules"
)

// maxExamples keeps a large configuration from burying the form.
const maxExamples = 8

// exploreBody is the content of the Explore page.
type exploreBody struct {
	Form *form
	// Sources and Models are the choices in the form. Sources is empty if there is only one.
	Sources, Models []string
	Examples        []example
	// Problem is why there is no chart.
	Problem  *callout
	Warnings []string
	Shown    *exploredSeries
	YAML     string
}

type example struct{ Name, Query, URL string }

type callout struct{ Title, Text, Tone string }

// exploredSeries is the chosen series in detail, and a table of all series of the query.
type exploredSeries struct {
	detail
	// Earlier holds the links to the forecast as of now and as of earlier moments.
	Earlier []tab
	// Hindsight is nil for a forecast as of now.
	Hindsight *hindsight
	Table     table
	Pager     pager
}

func (o Options) showExplore(v visit) page {
	p := page{visit: v, template: explorePage, Title: "Explore", Section: "explore"}
	if o.Explorer == nil {
		return v.notFound(
			"Explore is off. It runs queries with the exporter's credentials, so serve has it only with "+
				"--web.enable-explore.", "")
	}
	if !o.hostIsTrusted(v.request) {
		p.Status, p.Body = http.StatusForbidden, exploreBody{Problem: &callout{
			"Explore does not answer under this name",
			"Another site could have pointed " + v.request.Host +
				" here. If the name is yours, start the exporter with --web.external-url and this page's address, " +
				"without /explore.", "bad",
		}}
		return p
	}
	e := exploreBody{Form: formOf(v.request.URL.Query()), Models: forecasters.ModelTypes()}
	if sources := o.Explorer.Sources(); len(sources) > 1 {
		for _, source := range sources {
			e.Sources = append(e.Sources, source.Name)
		}
	}
	request, err := e.Form.request(v.Time)
	switch {
	case err != nil:
	case request.Query == "":
		e.Examples = v.examples()
	case !o.isUserInitiated(v.request):
		e.Problem = &callout{
			"Press Forecast to run this query",
			"The link may have come from another site, which is not allowed to run queries by itself.", "info",
		}
	default:
		err = e.run(v, o.Explorer, request)
	}
	if err != nil {
		p.Status, e.Problem = e.Form.explain(err)
	}
	p.Body = e
	return p
}

// examples offers the configured forecasts as queries to try.
func (v visit) examples() (all []example) {
	for _, f := range v.Forecasts {
		if address := v.exploreURL(f.Config); address != "" && len(all) < maxExamples {
			all = append(all, example{f.Config.Name, f.Config.Query, address})
		}
	}
	return all
}

func (e *exploreBody) run(v visit, explorer *explore.Explorer, request explore.Request) error {
	var ranked []seriesView
	var chosen seriesView
	request.Choose = func(r *explore.Result) *engine.Series {
		f := &snapshot.Forecast{Config: r.Config, Result: engine.Result{End: r.End, Series: r.Series}}
		ranked = rank([]*snapshot.Forecast{f}, func(seriesView) bool { return true })
		id := v.request.URL.Query().Get("series")
		chosen = ranked[max(slices.IndexFunc(ranked, func(s seriesView) bool { return idOf(s.series) == id }), 0)]
		return chosen.series
	}
	result, err := explorer.Forecast(v.request.Context(), request)
	if err != nil {
		return err
	}
	e.YAML, e.Warnings = result.YAML, result.Warnings
	if result.Chosen == nil {
		e.Problem = &callout{"There is nothing to forecast", sentence(result.Empty), "warn"}
		return nil
	}

	e.Shown = &exploredSeries{Earlier: v.earlierTabs(result, request.Horizon)}
	v.exploring = true
	if result.Outcomes != nil {
		v.Snapshot = &snapshot.Snapshot{Time: result.End}
	}
	e.Shown.detail = v.detailOf(chosen)
	// A limit shows that the question is a breach, beside which a baseline would only be clutter.
	if len(e.Shown.SLAs) == 0 {
		chosen.addBaseline(&e.Shown.Chart, new(rules.DefaultScoredAnomaly()))
	}
	// The limit's tiles take the place of the shorter horizons.
	if n := len(e.Shown.Tiles); n > 2 && len(e.Shown.SLAs) > 0 {
		e.Shown.Tiles = slices.Delete(e.Shown.Tiles, 1, n-1)
	}
	e.Shown.Tiles = append(e.Shown.Tiles, limitTiles(e.Shown.SLAs)...)
	if len(ranked) > 1 {
		ranked, e.Shown.Pager = paginate(ranked, v.request.URL.Query())
		e.Shown.Table = v.table(ranked)
		for i, s := range ranked {
			// All rows have the same forecast and SLA, so their names are left out.
			row := &e.Shown.Table.Rows[i]
			if row.Current = s.series == result.Chosen; !row.Labels.IsEmpty() {
				row.Forecast = ""
			}
			if row.SLA != nil {
				row.SLA.Name = ""
			}
		}
	}
	if result.Outcomes != nil {
		e.Shown.addHindsight(result, chosen, ranked)
	}
	return nil
}

func limitTiles(slas []slaRow) []tile {
	if len(slas) == 0 {
		return nil
	}
	sla := slas[0]
	if sla.Detail != "" {
		return []tile{{Name: "Chance of a breach", Value: "–", Notes: []string{sla.Detail}}}
	}
	when := tile{Name: "Time to breach", Value: sla.When, Notes: []string{sla.At}}
	if when.Value == "" {
		when.Value = "–"
	}
	return []tile{
		{Name: "Chance of a breach", Value: chance(sla.Chance), Tone: sla.Badge.Tone, Notes: []string{
			sla.Limit + " within " + sla.Within,
		}}, when,
	}
}

// earlierTabs offers moments that are a whole number of horizons ago, so that
// the whole forecast can be checked against what happened.
func (v visit) earlierTabs(result *explore.Result, horizon time.Duration) []tab {
	step, id := time.Duration(result.Config.Step), idOf(result.Chosen)
	tabs := []tab{{link: link{"Now", v.urlWith("at", "", "series", id)}, Current: result.Outcomes == nil}}
	for _, horizons := range []time.Duration{1, 2, 3, 7} {
		at := v.Time.Add(-horizons * horizon).Unix()
		at -= at % int64(step.Seconds())
		tabs = append(tabs, tab{
			link: link{
				draft.Spell(horizons*horizon) + " ago", v.urlWith("at", strconv.FormatInt(at, 10), "series", id),
			},
			Current: at == result.End.Unix(),
		})
	}
	return tabs
}

func (f *form) explain(err error) (status int, _ *callout) {
	if refused, ok := errors.AsType[*setting.Error](err); ok {
		return http.StatusBadRequest, &callout{"This cannot be forecast", f.markInvalid(refused), "bad"}
	}
	failure, fromSource := errors.AsType[*query.Error](err)
	switch {
	case errors.Is(err, explore.ErrBusy):
		return http.StatusTooManyRequests, &callout{"Explore is busy", sentence(err.Error()), "warn"}
	case errors.Is(err, explore.ErrTimeout):
		return http.StatusGatewayTimeout, &callout{"The query was stopped", sentence(err.Error()), "bad"}
	case fromSource && (failure.Reason == "bad_query" || failure.Reason == "too_large"):
		return http.StatusBadRequest, &callout{"The source refuses the query", sentence(err.Error()), "bad"}
	case fromSource:
		return http.StatusBadGateway, &callout{"The source is failing", sentence(err.Error()), "bad"}
	}
	return http.StatusBadRequest, &callout{"This cannot be forecast", sentence(err.Error()), "bad"}
}

// serveCompletions answers the query box with a JSON list of metric names.
func (o Options) serveCompletions(w http.ResponseWriter, r *http.Request) {
	if !o.hostIsTrusted(r) || !o.isUserInitiated(r) {
		http.Error(w, "Only the Explore page may ask this.", http.StatusForbidden)
		return
	}
	// A source that has no list of names can still be queried, and the page says so if it is down.
	names, _ := o.Explorer.Complete(r.Context(), r.URL.Query().Get("source"), r.URL.Query().Get("part"))
	w.Header().Set("Content-Type", "application/json")
	_ = json.NewEncoder(w).Encode(append([]string{}, names...)) // This fails only if the browser has gone.
}
