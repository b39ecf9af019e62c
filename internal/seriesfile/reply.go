package seriesfile

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/prometheus/common/model"
	"github.com/prometheus/prometheus/model/labels"
)

// isJSON is not misled by a CSV header that starts with a label set.
func isJSON(text []byte) bool {
	return text[0] == '{' && bytes.HasPrefix(bytes.TrimSpace(text[1:]), []byte(`"`))
}

func readReply(text []byte, o Options) ([]Series, error) {
	var reply struct {
		Data struct{ Result model.Matrix }
	}
	if err := json.Unmarshal(text, &reply); err != nil {
		return nil, fmt.Errorf("this is not a query_range reply: %w", err)
	}
	var all []Series
	grid := gridder{step: o.Step.Milliseconds()}
	for _, stream := range reply.Data.Result {
		set := labels.NewBuilder(labels.EmptyLabels())
		for name, value := range stream.Metric {
			set.Set(string(name), string(value))
		}
		s := Series{Name: stream.Metric.String(), Labels: set.Labels()}
		var samples []sample
		for _, pair := range stream.Values {
			samples = appendFinite(samples, sample{at: int64(pair.Timestamp), value: float64(pair.Value)})
		}
		if err := grid.fill(&s, samples); err != nil {
			return nil, err
		}
		all = append(all, s)
	}
	if len(all) == 0 {
		return nil, errors.New("the reply holds no series")
	}
	return all, nil
}
