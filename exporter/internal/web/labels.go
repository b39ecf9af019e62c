package web

import (
	"slices"

	"github.com/prometheus/common/model"
	"github.com/prometheus/prometheus/model/labels"

	"forecast_exporter/internal/engine"
)

// displayLabels lists labels for display. The instance comes first, as it is what people look for.
func displayLabels(set labels.Labels) []labels.Label {
	var all []labels.Label
	set.Range(func(l labels.Label) {
		at := len(all)
		if l.Name == model.InstanceLabel {
			at = 0
		}
		all = slices.Insert(all, at, labels.Label{Name: l.Name, Value: hidePasswords(l.Value)})
	})
	return all
}

// sharedLabels names the labels that are the same on all of several series, and so only crowd a table.
func sharedLabels(series []*engine.Series) (names []string) {
	if len(series) < 2 {
		return nil
	}
	series[0].Labels.Range(func(l labels.Label) {
		if !slices.ContainsFunc(series, func(s *engine.Series) bool { return s.Labels.Get(l.Name) != l.Value }) {
			names = append(names, l.Name)
		}
	})
	return names
}

func withoutLabels(set labels.Labels, names []string) labels.Labels {
	return labels.NewBuilder(set).Del(names...).Labels()
}
