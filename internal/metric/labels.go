package metric

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/prometheus/common/model"
	"github.com/prometheus/prometheus/model/labels"

	"forecast_exporter/internal/setting"
)

// ValidateLabels refuses configured labels that would be invalid or would replace one of ours.
func ValidateLabels(set model.LabelSet) error {
	for _, name := range slices.Sorted(maps.Keys(set)) {
		switch name := string(name); {
		case !model.LegacyValidation.IsValidLabelName(name) || strings.HasPrefix(name, model.ReservedLabelPrefix):
			return setting.Errorf(name,
				"is not a label name: use letters, digits and _, and do not start with a digit or __")
		case slices.Contains(Reserved, name):
			return setting.Errorf(name, "is a label that the exporter sets: choose another name")
		}
	}
	return nil
}

// IsMetadata reports whether a label describes the metric, and so has no part in telling its series apart.
func IsMetadata(name string) bool {
	return name == model.MetricNameLabel || name == model.MetricTypeLabel || name == model.MetricUnitLabel
}

// OutputLabels returns the labels under which a source series is exposed. Names are reduced to the characters that
// every Prometheus accepts. A name that would collide gets the prefix "exported_", so no label is lost.
func OutputLabels(source labels.Labels, added model.LabelSet) labels.Labels {
	out := make([]labels.Label, 0, source.Len()+len(added))
	for name, value := range added {
		out = append(out, labels.Label{Name: string(name), Value: string(value)})
	}
	taken := func(name string) bool {
		return slices.Contains(Reserved, name) || strings.HasPrefix(name, model.ReservedLabelPrefix) ||
			slices.ContainsFunc(out, func(l labels.Label) bool { return l.Name == name })
	}
	source.Range(func(l labels.Label) {
		if IsMetadata(l.Name) {
			return
		}
		name := classicName(l.Name)
		for taken(name) || name != l.Name && source.Has(name) {
			name = model.ExportedLabelPrefix + name
		}
		out = append(out, labels.Label{Name: name, Value: strings.ToValidUTF8(l.Value, "\uFFFD")})
	})
	return labels.New(out...).WithoutEmpty()
}

// Yield frees a label's name for the exporter's own use, by renaming the
// exposed label of that name with the prefix "exported_".
func Yield(exposed labels.Labels, name string) labels.Labels {
	renamed := name
	for exposed.Has(renamed) {
		renamed = model.ExportedLabelPrefix + renamed
	}
	return labels.NewBuilder(exposed).Del(name).Set(renamed, exposed.Get(name)).Labels()
}

func classicName(name string) string {
	if model.LegacyValidation.IsValidLabelName(name) {
		return name
	}
	return strings.ReplaceAll(model.EscapeName(name, model.UnderscoreEscaping), ":", "_")
}

// Selector writes a PromQL selector from pairs of label name and value, with the values quoted.
func Selector(name string, pairs ...string) string {
	var matchers []string
	for pair := range slices.Chunk(pairs, 2) {
		matchers = append(matchers, fmt.Sprintf("%s=%q", pair[0], pair[1]))
	}
	return name + "{" + strings.Join(matchers, ", ") + "}"
}

// hideVariables escapes the marks of Grafana's $name and [[name]]. Grafana then
// sees no variable, and PromQL reads the original text.
var hideVariables = strings.NewReplacer("$", `\x24`, "[[", `\x5b\x5b`)

// Matcher writes name="value" so that the value stays text both to PromQL and to Grafana.
func Matcher(name, value string) string {
	return name + "=" + hideVariables.Replace(strconv.Quote(value))
}
