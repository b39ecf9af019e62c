package backtest

import (
	"math"
	"slices"
)

// Table is one kind of result, in a form that every output shares.
type Table struct {
	// Key names the table in CSV and JSON, and SubjectKey the column that holds its rows' Subject.
	Key, SubjectKey string
	Title, Note     string
	Columns         []Column
	Rows            []Row
	// Verdicts say in a sentence each what the totals show.
	Verdicts []string

	// headline sums up the verdicts in one line. It may be empty.
	headline string
	// main has the keys of the columns that a narrow screen shows.
	main []string
}

// Column is one measure in a table.
type Column struct {
	// Key names the column in CSV and JSON, and Heading in tables for people.
	Key, Heading string
	format       func(float64) string
}

// Key says whose figures a row holds.
type Key struct {
	// Forecast is empty for files, and Series for totals.
	Forecast, Series string
	// Subject is a horizon, an alert or a plan.
	Subject string
	Method  string
}

// Row has a value for each column, which is NaN where the measure does not apply.
type Row struct {
	Key
	Values []float64
	// Best marks the winner among the rows that differ only in Method.
	Best bool
	// CapSign is < or > if the cap has changed relative_mae, and says on which side the uncapped ratio lies.
	CapSign string
}

// score is what one method achieved. Those of several series add up.
type score[S any] interface {
	plus(S) S
	values() []float64
	// loss decides the winner. It is NaN for a method that does not compete.
	loss() float64
	// capSign is the CapSign of the score's [Row].
	capSign() string
}

type entry[S score[S]] struct {
	Key
	score S
}

func (s *Series) key(subject, method string) Key {
	return Key{Forecast: s.Config.Name, Series: s.Name, Subject: subject, Method: method}
}

// tabulate adds rows for the totals, and for each series if perSeries is
// set. It returns the totals, grouped into comparisons.
func tabulate[S score[S]](t *Table, entries []entry[S], perSeries bool) [][]entry[S] {
	var totals []entry[S]
	indexOf := map[Key]int{}
	for _, e := range entries {
		e.Series = ""
		if i, known := indexOf[e.Key]; known {
			totals[i].score = totals[i].score.plus(e.score)
		} else {
			indexOf[e.Key], totals = len(totals), append(totals, e)
		}
	}
	totals = groupedBy(totals, func(k Key) Key { return Key{Forecast: k.Forecast} })
	overall := comparisons(totals)
	shown := overall
	if perSeries {
		shown = slices.Concat(overall,
			comparisons(groupedBy(entries, func(k Key) Key { return Key{Forecast: k.Forecast, Series: k.Series} })))
	}
	for _, comparison := range shown {
		best := bestOf(comparison)
		for i, e := range comparison {
			t.Rows = append(t.Rows,
				Row{Key: e.Key, Values: e.score.values(), Best: i == best, CapSign: e.score.capSign()})
		}
	}
	return overall
}

// comparisons splits entries into the sets that differ only in their method.
func comparisons[S score[S]](entries []entry[S]) [][]entry[S] {
	return groups(entries, func(k Key) Key { return Key{Forecast: k.Forecast, Series: k.Series, Subject: k.Subject} })
}

func groupedBy[S score[S]](entries []entry[S], by func(Key) Key) []entry[S] {
	return slices.Concat(groups(entries, by)...)
}

// groups splits entries by a part of their key. It keeps the order in
// which groups, and the entries of each, first appear.
func groups[S score[S]](entries []entry[S], by func(Key) Key) [][]entry[S] {
	var all [][]entry[S]
	indexOf := map[Key]int{}
	for _, e := range entries {
		i, known := indexOf[by(e.Key)]
		if !known {
			i, indexOf[by(e.Key)], all = len(all), len(all), append(all, nil)
		}
		all[i] = append(all[i], e)
	}
	return all
}

// bestOf is the index of the first entry with the lowest loss, or -1 if none competes.
func bestOf[S score[S]](comparison []entry[S]) int {
	best, lowest := -1, math.Inf(1)
	for i, e := range comparison {
		if loss := e.score.loss(); loss < lowest {
			best, lowest = i, loss
		}
	}
	return best
}

func (t *Table) addVerdict(about Key, verdict string) {
	if about.Forecast != "" {
		verdict = about.Forecast + ": " + verdict
	}
	t.Verdicts = append(t.Verdicts, verdict+".")
}
