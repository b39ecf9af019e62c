package forecasters_test

import (
	"context"
	"fmt"
	"log"
	"time"

	"forecast_exporter/forecasters"
)

// A synthetic disk is 80% full after a week of filling by 2 points a day.
func Example() {
	history := forecasters.History{Start: time.Date(2026, time.May, 4, 0, 0, 0, 0, time.UTC), Step: time.Hour}
	for hour := range 7*24 + 1 {
		history.Values = append(history.Values, 66+2*float64(hour)/24)
	}

	model, err := forecasters.New(forecasters.Config{})
	if err != nil {
		log.Fatal(err)
	}
	fitted, err := model.Fit(context.Background(), history, 7*24)
	if err != nil {
		log.Fatal(err)
	}
	forecast, err := fitted.Forecast(context.Background(), history)
	if err != nil {
		log.Fatal(err)
	}

	fmt.Println(fitted)
	fmt.Printf("tomorrow: %.0f%%\n", forecast.Quantile(24, 0.5))
	chances := forecast.ChanceAbove(90)
	fmt.Printf("chance of passing 90%%: %.1f within 4 days, %.1f within 6\n", chances[4*24-1], chances[6*24-1])
	// Output:
	// rising 2 a day
	// tomorrow: 82%
	// chance of passing 90%: 0.0 within 4 days, 1.0 within 6
}
