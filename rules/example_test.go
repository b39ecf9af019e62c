package rules_test

import (
	"context"
	"fmt"
	"log"
	"time"

	"github.com/prometheus/common/model"

	"forecast_exporter/forecasters"
	"forecast_exporter/rules"
)

func ExampleSLA_Assess() {
	// A synthetic disk that has gained a point an hour for three days, and is at 90%.
	history := forecasters.History{Start: time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC), Step: time.Hour}
	for percent := 18; percent <= 90; percent++ {
		history.Values = append(history.Values, float64(percent))
	}
	var config forecasters.Config
	m, err := forecasters.New(config)
	if err != nil {
		log.Fatal(err)
	}
	tracker := forecasters.Tracker{Model: m, Steps: 24}
	forecast, err := tracker.Forecast(context.Background(), history)
	if err != nil {
		log.Fatal(err)
	}

	sla := rules.DefaultSLA()
	sla.Above, sla.Within = "99.5", model.Duration(24*time.Hour)
	outlook := rules.Outlook{Actual: 90, Forecast: forecast, Step: time.Hour, Reach: 24 * time.Hour}
	outlook.Floor, outlook.Ceiling = config.Bounds(history)
	if breach, ok := sla.Assess(outlook, 99.5); ok {
		fmt.Println(breach.Probability >= sla.Probability, time.Duration(breach.Seconds)*time.Second)
	}
	// Output: true 10h0m0s
}
