// Command forecast_exporter forecasts Prometheus series and exposes the forecasts as metrics.
package main

import (
	"os"

	"forecast_exporter/internal/cli"
)

func main() {
	os.Exit(cli.Main())
}
