package web

import "net/url"

// filter is what the list is narrowed to.
type filter struct{ Search, Forecast, State string }

func (v visit) listURL(f filter) string {
	query := url.Values{}
	for name, value := range map[string]string{"q": f.Search, "forecast": f.Forecast, "state": f.State} {
		if value != "" {
			query.Set(name, value)
		}
	}
	if len(query) == 0 {
		return v.Root + "series"
	}
	return v.Root + "series?" + query.Encode()
}

type list struct {
	Filter    filter
	SearchErr error
	Tabs      []tab
	Table     table
	Pager     pager
}

// tab is one of a row of links, such as those that narrow the list to one state.
type tab struct {
	link
	Count   int
	Current bool
}

func showList(v visit) page {
	query := v.request.URL.Query()
	l := list{Filter: filter{Search: query.Get("q"), Forecast: query.Get("forecast"), State: query.Get("state")}}
	var found []seriesView
	var counts [len(states)]int
	anomalous := 0
	matches, err := parseSearch(l.Filter.Search)
	if l.SearchErr = err; err == nil {
		found = rank(v.Forecasts, func(s seriesView) bool {
			if l.Filter.Forecast != "" && l.Filter.Forecast != s.forecast.Config.Name || !matches(s) {
				return false
			}
			counts[s.state]++
			if s.series.Anomaly.IsOpen() {
				if anomalous++; l.Filter.State == anomalousFilter {
					return true
				}
			}
			return l.Filter.State == "" && s.state != ended || l.Filter.State == states[s.state].Value
		})
	}
	l.Tabs = v.tabs(l.Filter, counts[:], anomalous)
	found, l.Pager = paginate(found, query)
	l.Table = v.table(found)
	return page{visit: v, template: listPage, Title: "Series", Section: "series", Body: l}
}

func (v visit) tabs(current filter, counts []int, anomalous int) []tab {
	tabTo := func(text, state string, count int) tab {
		return tab{
			link{text, v.listURL(filter{current.Search, current.Forecast, state})}, count, state == current.State,
		}
	}
	tabs := []tab{tabTo("All", "", 0)}
	for i, s := range states {
		if state(i) != ended {
			tabs[0].Count += counts[i]
		}
		if counts[i] > 0 || s.Value == current.State {
			tabs = append(tabs, tabTo(s.Text, s.Value, counts[i]))
		}
	}
	if anomalous > 0 || current.State == anomalousFilter {
		tabs = append(tabs, tabTo("Anomalous", anomalousFilter, anomalous))
	}
	return tabs
}
