package demo

import (
	"bytes"
	"math"
	"time"
)

// shopConfig forecasts the shop, and plans its replicas by its latency.
const shopConfig = `
  - name: shop_requests_per_second
    query: sum without (instance) (rate(http_requests_total{job="shop"}[$__rate_interval]))

  - name: container_memory_bytes
    query: max_over_time(container_memory_working_set_bytes[$__interval])
    slas: [{name: ContainerOverItsRequest, above: 'kube_pod_container_resource_requests{resource="memory"}',
      within: 24h}]

capacity:
  - name: shop
    current: kube_deployment_status_replicas_available{deployment="shop"}
    demand:
      - forecast: shop_requests_per_second
        objective: {query: 'http_request_duration_seconds{job="shop", quantile="0.99"}', below: 0.3}
`

// WithShop adds the forecasts and the plan of the synthetic shop to the example configuration.
func WithShop(exampleConfig []byte) []byte {
	return bytes.Replace(exampleConfig, []byte("\ncapacity:\n"), []byte(shopConfig), 1)
}

// shop is a web service with three containers. Someone scales it by the clock, which is not enough at the busiest
// hours.
func shop(start time.Time) []series {
	// One replica reaches 300 ms at 100 requests a second.
	const peak, saturation, idleLatency = 620, 120, 0.05
	n := node{
		host: host{name: "shop", load: visitors}, job: "shop", first: start.Add(-fleetAge).Truncate(scrapeInterval),
	}
	load, wobble := n.noisyLoad("requests"), noise("latency")
	replicas := func(t float64) float64 { return 4 + 2*math.Ceil(bump(t, 15, 9)) }
	requests := n.counter(load)
	n.add("http_requests_total", func(i int) float64 { return math.Floor(peak * requests(i)) })
	n.add("kube_deployment_status_replicas_available", func(i int) float64 {
		return replicas(n.time(i))
	}, "deployment", "shop")
	n.add("http_request_duration_seconds", func(i int) float64 {
		t := n.time(i)
		return idleLatency / max(1-peak*load(t)/replicas(t)/saturation, 0.02) * (1 + 0.06*wobble(t))
	}, "quantile", "0.99")

	for _, c := range []struct {
		name                string
		request, idle, busy float64
	}{{"app", 2 * gib, 1.1 * gib, 0.6 * gib}, {"cache", 8 * gib, 1.4 * gib, 0.2 * gib}, {
		"proxy", gib, 0.05 * gib, 0.04 * gib,
	}} {
		used := n.noisyLoad(c.name)
		n.add("container_memory_working_set_bytes", func(i int) float64 {
			return math.Round(c.idle + c.busy*used(n.time(i)))
		}, "container", c.name)
		n.add("kube_pod_container_resource_requests", func(int) float64 {
			return c.request
		}, "container", c.name, "resource", "memory")
	}
	return n.series
}
