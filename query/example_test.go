package query_test

import (
	"context"
	"fmt"
	"log"
	"net/http"
	"net/http/httptest"
	"time"

	"forecast_exporter/query"
)

func Example() {
	// This stands in for Prometheus.
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		fmt.Fprint(w, `{"status":"success","data":{"resultType":"matrix","result":[
			{"metric":{"node":"a"},"values":[[1740787200,"0.5"],[1740787500,"0.7"],[1740788100,"0.9"]]}]}}`)
	}))
	defer server.Close()

	config := query.DefaultConfig()
	config.URL = server.URL
	source, err := query.NewSource(config)
	if err != nil {
		log.Print(err)
		return
	}
	defer source.Close()

	follower := source.Follow(query.Request{Expr: "avg by (node) (load)", Step: 5 * time.Minute, History: time.Hour})
	result, err := follower.Update(context.Background(), time.Date(2025, 3, 1, 0, 17, 0, 0, time.UTC))
	if err != nil {
		log.Print(err)
		return
	}
	for _, window := range result.Windows {
		fmt.Println(window.Labels, window.Start.Format(time.RFC3339), window.Values)
	}
	// Output: {node="a"} 2025-03-01T00:00:00Z [0.5 0.7 NaN 0.9]
}
