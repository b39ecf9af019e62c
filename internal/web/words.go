package web

import (
	"cmp"
	"fmt"
	"html/template"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/prometheus/prometheus/model/labels"

	"forecast_exporter/internal/chart"
	"forecast_exporter/internal/snapshot"
)

const momentLayout = "Mon 2 Jan 15:04 MST"

var functions = template.FuncMap{
	"count":  count,
	"redact": redact,
	"pairs":  pairs,
	"chance": chance,
	"number": chart.Plain.Format,
}

var reasonWords = map[snapshot.Reason]string{
	snapshot.ShortHistory:    "too little history",
	snapshot.NoData:          "no data",
	snapshot.Ended:           "ended",
	snapshot.DuplicateLabels: "duplicate labels",
	snapshot.NativeHistogram: "native histogram",
	snapshot.MaxSeries:       "over max_series",
	snapshot.InputMissing:    "input missing",
	snapshot.ModelFailed:     "model failed",
	snapshot.ModelTimeout:    "model timed out",
	snapshot.Expired:         "expired",
}

func reasonInWords(r snapshot.Reason) string { return cmp.Or(reasonWords[r], spaced(r)) }

func spaced[T ~string](labelValue T) string { return strings.ReplaceAll(string(labelValue), "_", " ") }

func count(n int) string { return chart.Plain.FormatTo(float64(n), 1) }

func counted(n int, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	return count(n) + " " + many
}

// chance never rounds to certainty.
func chance(p float64) string {
	switch {
	case p < 0.01:
		return "<1%"
	case p > 0.99 && p < 1:
		return ">99%"
	}
	return percent(p)
}

func percent(share float64) string { return strconv.FormatFloat(100*share, 'f', 0, 64) + "%" }

// level spells a band's confidence in full, as 99.5% is not 100%.
func level(confidence float64) string { return chart.Ratio.FormatTo(confidence, 1e-6) }

// span writes d in its two largest units.
func span(d time.Duration) string {
	seconds := int(max(d, 0).Seconds())
	for _, u := range []struct {
		large, small int
		names        [2]string
	}{{86400, 3600, [2]string{"d", "h"}}, {3600, 60, [2]string{"h", "min"}}} {
		if seconds >= u.large {
			text := fmt.Sprintf("%d %s", seconds/u.large, u.names[0])
			if rest := seconds % u.large / u.small; rest > 0 {
				text += fmt.Sprintf(" %d %s", rest, u.names[1])
			}
			return text
		}
	}
	if seconds >= 60 {
		return fmt.Sprintf("%d min", seconds/60)
	}
	return fmt.Sprintf("%d s", seconds)
}

// Ago is how long before the snapshot t was.
func (v visit) Ago(t time.Time) string {
	if t.IsZero() {
		return "never"
	}
	return span(v.Time.Sub(t)) + " ago"
}

// versusNaive compares an error with that of repeating the day before.
func versusNaive(a snapshot.Accuracy) badge {
	ratio := a.Error / a.NaiveError
	switch {
	case a.Scored == 0 || math.IsNaN(a.Error) || math.IsNaN(a.NaiveError):
		return badge{"–", "muted"}
	case a.Error == a.NaiveError || math.Abs(ratio-1) < 0.005:
		return badge{"the same", "muted"}
	case ratio < 1:
		return badge{percent(1-ratio) + " lower", "good"}
	case ratio < 10:
		return badge{percent(ratio-1) + " higher", "warn"}
	}
	return badge{"far higher", "warn"}
}

// badge is a few words, and the class that colours them.
type badge struct{ Text, Tone string }

var (
	urlCredentials = regexp.MustCompile(`://[^\s/"]*@`)
	urlParameters  = regexp.MustCompile(`(://[^\s"?]*\?)[^\s"]+`)
)

// hidePasswords is for label values and queries, where a URL's parameters may be what tells series apart.
func hidePasswords(text string) string {
	if !strings.Contains(text, "@") {
		return text
	}
	return urlCredentials.ReplaceAllLiteralString(text, "://***@")
}

// redact is for messages, which may quote a source's URL with a token among its parameters.
func redact(message string) string {
	return urlParameters.ReplaceAllString(hidePasswords(message), "${1}***")
}

func pairs(set labels.Labels) []labels.Label {
	var all []labels.Label
	set.Range(func(l labels.Label) { all = append(all, labels.Label{Name: l.Name, Value: hidePasswords(l.Value)}) })
	return all
}

// sentence capitalises and ends the first of texts that is not empty, and redacts it.
func sentence(texts ...string) string {
	text := redact(cmp.Or(texts...))
	first, rest, _ := strings.Cut(text, " ")
	// A name from the configuration or a label keeps its spelling.
	if first != "" && strings.Trim(first, "abcdefghijklmnopqrstuvwxyz") == "" {
		text = strings.TrimSpace(strings.ToUpper(first[:1]) + first[1:] + " " + rest)
	}
	return strings.TrimSuffix(text, ".") + "."
}
