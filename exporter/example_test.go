package exporter_test

import (
	"log"
	"net/http"

	"forecast_exporter/exporter"
)

func Example() {
	e, err := exporter.Start(exporter.Options{ConfigFile: "config.yaml"})
	if err != nil {
		log.Fatal(err)
	}
	defer e.Close()
	log.Print(http.ListenAndServe("127.0.0.1:9797", e))
}
