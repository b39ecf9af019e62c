package rules

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"regexp"
	"slices"
	"strings"

	"forecast_exporter/rules/internal/rulefile"
)

const resourceName = "forecast-exporter"

// Resource is the metadata of a PrometheusRule, the Prometheus Operator's resource. All of it is optional.
type Resource struct {
	// Name is forecast-exporter by default. Applying a resource replaces any other of that name and namespace.
	Name      string `yaml:"name"`
	Namespace string `yaml:"namespace,omitempty"`
	// Labels must match the ruleSelector of the Prometheus that is to load it.
	Labels map[string]string `yaml:"labels"`
}

// WritePrometheusRule is [Resource.Write] with the default metadata.
func WritePrometheusRule(w io.Writer, forecasts []Forecast) error {
	return Resource{}.Write(w, forecasts)
}

// Write is like [WriteFile], but wraps the rules in a PrometheusRule. It refuses metadata that Kubernetes would refuse.
func (r Resource) Write(w io.Writer, forecasts []Forecast) error {
	labels := map[string]string{"app.kubernetes.io/name": resourceName}
	maps.Copy(labels, r.Labels)
	r.Name, r.Labels = cmp.Or(r.Name, resourceName), labels
	if err := r.validate(); err != nil {
		return err
	}
	return rulefile.Write(w, forRuleFile(forecasts), new(rulefile.Metadata(r)))
}

const (
	dnsLabel  = `[a-z0-9]([-a-z0-9]*[a-z0-9])?`
	dnsName   = dnsLabel + `(\.` + dnsLabel + `)*`
	labelPart = `[A-Za-z0-9]([-\w.]{0,61}[A-Za-z0-9])?`
)

var (
	validName       = regexp.MustCompile(`^` + dnsName + `$`)
	validLabelKey   = regexp.MustCompile(`^(` + dnsName + `/)?` + labelPart + `$`)
	validLabelValue = regexp.MustCompile(`^(` + labelPart + `)?$`)
)

func (r Resource) validate() error {
	if len(r.Name) > 253 || !validName.MatchString(r.Name) {
		return fmt.Errorf("%q cannot be a resource's name: use up to 253 small letters, digits, hyphens and dots",
			r.Name)
	}
	if r.Namespace != "" &&
		(len(r.Namespace) > 63 || !validName.MatchString(r.Namespace) || strings.Contains(r.Namespace, ".")) {
		return fmt.Errorf("%q cannot be a namespace: use up to 63 small letters, digits and hyphens", r.Namespace)
	}
	for _, key := range slices.Sorted(maps.Keys(r.Labels)) {
		if !validLabelKey.MatchString(key) || !validLabelValue.MatchString(r.Labels[key]) {
			return fmt.Errorf(
				"%q cannot be a resource's label: each side takes up to 63 letters, digits, hyphens, "+
					"underscores and dots", key+"="+r.Labels[key])
		}
	}
	return nil
}
