package cli

import (
	"context"
	"errors"

	"github.com/alecthomas/kingpin/v2"

	"forecast_exporter/rules"
)

func rulesCommand(app *kingpin.Application) (*kingpin.CmdClause, action) {
	cmd := app.Command("rules", "Print the Prometheus alerting rules for the configuration.")
	addExamples(cmd, "rules --config.file config.yaml > forecast.rules.yml",
		"rules --format operator --name shop --namespace monitoring --label release=kube-prometheus-stack | "+
			"kubectl apply -f -")
	configuration := addConfigFlags(cmd)
	format := cmd.Flag("format", "prometheus for a rule file, or operator for a PrometheusRule.").Default("prometheus").
		Enum("prometheus", "operator")
	var externalURL urlFlag
	cmd.Flag("web.external-url",
		"Where users reach the exporter. Each alert then has a forecast_url that leads to its series' page.").
		PlaceHolder("URL").SetValue(&externalURL)
	var resource rules.Resource
	cmd.Flag("name", "The PrometheusRule's name. By default it is forecast-exporter: give each team its own.").
		PlaceHolder("NAME").StringVar(&resource.Name)
	cmd.Flag("namespace", "The PrometheusRule's namespace.").PlaceHolder("NAME").StringVar(&resource.Namespace)
	labels := cmd.Flag("label", "A label of the PrometheusRule, for Prometheus's ruleSelector. Repeatable.").
		PlaceHolder("KEY=VALUE").StringMap()

	return cmd, func(_ context.Context, std streams) error {
		resource.Labels = *labels
		if *format != "operator" && (resource.Name != "" || resource.Namespace != "" || len(resource.Labels) > 0) {
			return errors.New("--name, --namespace and --label describe a PrometheusRule: add --format operator")
		}
		cfg, err := configuration.load(std)
		if err != nil {
			return err
		}
		forecasts := cfg.Rules()
		for i := range forecasts {
			forecasts[i].ExternalURL = externalURL.String()
		}
		if *format == "operator" {
			return resource.Write(std.out, forecasts)
		}
		return rules.WriteFile(std.out, forecasts)
	}
}
