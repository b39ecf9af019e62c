package cli

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/alecthomas/kingpin/v2"

	"forecast_exporter/cli/internal/dashboard"
)

var grafanaUID = regexp.MustCompile(`^[\w-]{1,40}$`)

func dashboardCommand(app *kingpin.Application) (*kingpin.CmdClause, action) {
	cmd := app.Command("dashboard", "Print a Grafana dashboard for the configuration.")
	addExamples(cmd, "dashboard --config.file config.yaml > forecasts.json")
	configuration := addConfigFlags(cmd)
	var id dashboard.Identity
	cmd.Flag("title", "The dashboard's title.").Default(dashboard.DefaultIdentity.Title).StringVar(&id.Title)
	cmd.Flag("uid", "The dashboard's identifier. An import replaces the dashboard that has the same.").
		Default(dashboard.DefaultIdentity.UID).StringVar(&id.UID)

	return cmd, func(_ context.Context, std streams) error {
		if !grafanaUID.MatchString(id.UID) {
			return fmt.Errorf("--uid: Grafana would refuse %q: use up to 40 letters, digits, - and _", id.UID)
		}
		if strings.TrimSpace(id.Title) == "" {
			return errors.New("--title cannot be empty")
		}
		cfg, err := configuration.load(std)
		if err != nil {
			return err
		}
		return dashboard.Write(std.out, cfg, id)
	}
}
