package config

import (
	"encoding/json"
	"os"
	"reflect"
	"regexp"
	"strings"
	"testing"

	commonconfig "github.com/prometheus/common/config"
	"github.com/stretchr/testify/require"

	"forecast_exporter/forecasters"
	"forecast_exporter/internal/setting"
	"forecast_exporter/internal/setting/schema"
	"forecast_exporter/query"
	"forecast_exporter/rules"
)

var keyRow = regexp.MustCompile("(?m)^\\| `(\\w+)` \\| (.*?) ?\\| (.*) \\|$")

// describeKeys takes the descriptions of s's keys, and which are required, from that section of the manual.
func describeKeys(t *testing.T, s *schema.Schema, section string) {
	manual, err := os.ReadFile("../../docs/configuration.md")
	require.NoError(t, err)
	_, text, _ := strings.Cut(string(manual), "# "+section+"\n")
	text, _, _ = strings.Cut(text, "\n##")
	for _, row := range keyRow.FindAllStringSubmatch(text, -1) {
		key, byDefault, meaning := row[1], row[2], row[3]
		require.Contains(t, s.Properties, key, "the manual's section %s", section)
		s.Properties[key].Description = regexp.MustCompile(`\[([^]]+)\]\([^)]+\)`).ReplaceAllString(meaning, "$1") + "."
		if byDefault == "required" {
			s.Required = append(s.Required, key)
		} else if byDefault != "" {
			s.Properties[key].Description += " Default: " + byDefault + "."
		}
	}
	for _, key := range setting.Keys(reflect.TypeFor[commonconfig.HTTPClientConfig]()) {
		if property, ok := s.Properties[key]; ok && property.Description == "" {
			property.Description = "As in Prometheus's scrape configuration."
		}
	}
	for key, property := range s.Properties {
		require.NotEmpty(t, property.Description, "the manual's section %s lacks %s", section, key)
	}
}

func TestSchemaFollowsTheCodeAndTheManual(t *testing.T) {
	var models schema.Schema
	text, err := os.ReadFile("../../forecasters/testdata/model.schema.json")
	require.NoError(t, err)
	require.NoError(t, json.Unmarshal(text, &models))

	sections := map[reflect.Type]string{
		reflect.TypeFor[query.Config](): "Sources", reflect.TypeFor[Forecast](): "Forecasts",
		reflect.TypeFor[rules.SLA]():     "SLAs",
		reflect.TypeFor[rules.Anomaly](): "Anomalies", reflect.TypeFor[rules.Capacity](): "Capacity",
		reflect.TypeFor[forecasters.Event](): "Events", reflect.TypeFor[rules.Machine](): "Machines",
		reflect.TypeFor[rules.Demand](): "Demands",
	}
	root := schema.Of(reflect.TypeFor[Config](), func(of reflect.Type, s *schema.Schema) {
		switch of {
		case reflect.TypeFor[forecasters.ModelConfig]():
			*s = schema.Schema{Ref: "#/definitions/model"}
		case reflect.TypeFor[forecasters.Regions](), reflect.TypeFor[rules.Amount]():
			s.Type = append(s.Type, "string")
		case reflect.TypeFor[rules.Horizon]():
			*s = *schema.Duration()
		case reflect.TypeFor[query.Params](), reflect.TypeFor[commonconfig.Headers]():
			*s = schema.Schema{Type: []string{"object"}}
		case reflect.TypeFor[commonconfig.URL]():
			*s = schema.Schema{Type: []string{"string"}}
		}
		if section, ok := sections[of]; ok {
			describeKeys(t, s, section)
		}
	})
	root.Dialect, root.Required = "http://json-schema.org/draft-07/schema#", []string{"sources"}
	root.Definitions = map[string]*schema.Schema{"model": &models}
	for key := range root.Properties["defaults"].Properties {
		root.Properties["defaults"].Properties[key] = &schema.Schema{
			Ref: "#/properties/forecasts/items/properties/" + key,
		}
	}
	schema.RequireFile(t, "../../config.schema.json", root)
}
