package report

import (
	_ "embed" // The page's template.
	"html/template"
	"io"
	"time"

	"forecast_exporter/internal/chart"
)

//go:embed page.html
var pageText string

var pageTemplate = template.Must(template.New("page").Funcs(template.FuncMap{"stylesheet": chart.Stylesheet}).
	Parse(pageText))

// WriteHTML writes one page that needs no other file.
func (r Report) WriteHTML(w io.Writer) error { return pageTemplate.Execute(w, r) }

// Month lists the first few of the series that are likely to run out in it, and counts the others.
type Month struct {
	Name        string
	Rows        []Row
	Count, More int
}

// Months are in the order of the rows.
func (r Report) Months() (months []*Month) {
	const listed = 5
	byName := map[string]*Month{}
	for _, row := range r.Rows[:r.count(runsOut)] {
		name := row.timeOf(row.Likely).Format("January 2006")
		if row.Likely == 0 {
			name = "Already"
		}
		if byName[name] == nil {
			byName[name] = &Month{Name: name}
			months = append(months, byName[name])
		}
		if m := byName[name]; m.Count < listed {
			m.Rows = append(m.Rows, row)
		} else {
			m.More++
		}
		byName[name].Count++
	}
	return months
}

// AsOf is the end of the newest history.
func (r Report) AsOf() (end time.Time) {
	for _, row := range r.Rows {
		if row.End.After(end) {
			end = row.End
		}
	}
	return end
}

// Tone is the class that colours a row's dates.
func (r Row) Tone() string {
	return [...]string{runsOut: "bad", alwaysOut: "warn", mayRunOut: "warn", failed: "muted"}[r.urgency()]
}
