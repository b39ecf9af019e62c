package cli

import (
	"strings"

	"github.com/alecthomas/kingpin/v2"

	"forecast_exporter/forecasters"
)

// usageTemplate is kingpin's own, with a command's examples below its flags and a first step below the commands.
var usageTemplate = kingpin.DefaultUsageTemplate + `{{with .Context.SelectedCommand}}{{with .HelpLong}}Examples:
{{.}}{{end}}{{else}}Examples:
  ` + program + ` demo
  ` + program + ` explore --url http://localhost:9090
  ` + program + ` init --url http://localhost:9090 > config.yaml
  ` + program + ` COMMAND --help
{{end}}`

// helpFlagHelp is the help of --help. It names two flags that kingpin supports but does not list.
const helpFlagHelp = "Show this help.\n\n--help-long shows that of all commands.\n\n--help-man prints it as a man page."

// addExamples adds example command lines to the help of cmd. They are written without the program's name.
func addExamples(cmd *kingpin.CmdClause, lines ...string) {
	var text strings.Builder
	for _, line := range lines {
		text.WriteString("  " + program + " " + line + "\n")
	}
	cmd.HelpLong(text.String())
}

var modelHelp = "A type of model, or inline YAML such as '{type: acs, link: log}'. By default it is auto. " +
	"The types are " +
	strings.Join(forecasters.ModelTypes(), ", ") + "."
