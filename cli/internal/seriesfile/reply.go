package seriesfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/prometheus/common/model"

	"forecast_exporter/internal/prom/rangereply"
)

var errHistogram = errors.New("this is a native histogram: save a query such as histogram_quantile(0.99, ...) instead")

// isJSON reports whether text is JSON, and not CSV whose header starts with a label set. A reply with something before
// it, such as HTTP headers, counts as JSON, so that the error is about what stands before it.
func isJSON(text []byte) bool {
	const top = 1024
	return jsonStart.Match(text[:min(len(text), top)]) ||
		bytes.Contains(text[:min(len(text), top)], []byte(`"resultType":`))
}

var (
	jsonStart = regexp.MustCompile(`^(\{\s*"|\[\s*[{\[\]])`)
	firstKey  = regexp.MustCompile(`^\{\s*"(\w+)"`)
)

// readJSON recognizes the format by the first key. promtool and jq print only a part of a
// range reply, which is wrapped in the rest before it is decoded.
func readJSON(text []byte, o Options) ([]Series, error) {
	within := func(before, after string) io.Reader {
		return io.MultiReader(strings.NewReader(before), bytes.NewReader(text), strings.NewReader(after))
	}
	key := ""
	if match := firstKey.FindSubmatch(text); match != nil {
		key = string(match[1])
	}
	switch {
	case slices.Contains([]string{"MetricDataResults", "Messages", "NextToken", "Label", "Datapoints"}, key):
		return readCloudWatch(text, o)
	case key == "resultType" || key == "result":
		return readReply(within(`{"status":"success","data":`, "}"), o)
	case text[0] != '[':
		return readReply(bytes.NewReader(text), o)
	case bytes.ContainsRune(text, '"') && !bytes.Contains(text, []byte(`"metric"`)) ||
		bytes.HasPrefix(bytes.TrimSpace(text[1:]), []byte("[")):
		return nil,
			errors.New(
				`a JSON list must hold series with "metric" and "values", as from promtool query range -o json: save ` +
					`other data as CSV`)
	}
	return readReply(within(`{"status":"success","data":{"result":`, "}}"), o)
}

func readReply(text io.Reader, o Options) ([]Series, error) {
	var (
		all     []Series
		samples []sample
	)
	grid := gridder{step: o.Step.Milliseconds()}
	remarks, err := rangereply.Decode(text, maxSeriesPoints, func(found rangereply.Series) error {
		if len(all) == maxFileSeries {
			return errTooManySeries
		}
		rest := found.Labels.DropReserved(func(name string) bool { return name == model.MetricNameLabel })
		s := Series{Name: found.Labels.Get(model.MetricNameLabel) + rest.String(), Labels: found.Labels}
		samples = samples[:0]
		for _, point := range found.Points {
			samples = appendPresent(samples,
				sample{at: min(max(point.T, -maxUnixMillis), maxUnixMillis), value: point.V})
		}
		err := grid.fill(&s, samples)
		if found.Histograms && len(samples) == 0 {
			s.Err = errHistogram
		}
		all = append(all, s)
		return err
	})
	switch {
	case err != nil:
		return nil, fmt.Errorf("reading it as JSON: %w", err)
	case len(all) == 0:
		return nil, errNoSeries
	case remarks.Partial:
		remarks.Warnings = append(remarks.Warnings, "the reply is partial")
	}
	for _, warning := range remarks.Warnings {
		all[0].Warnings = append(all[0].Warnings, fmt.Sprintf("the server warned %q", warning))
	}
	return all, nil
}
