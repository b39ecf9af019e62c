package cluster

import (
	"fmt"
	"math"
	"math/rand/v2"
	"time"

	"forecast_exporter/internal/prom/promtest"
)

// The synthetic cluster has been scraped for four days when the exporter starts, and runs on for a week. Its troubles
// come on the last day, which begins at hour 0.
const (
	firstHour, startHour, lastHour = -10 * 24, -6 * 24, 24
	scrapeInterval                 = 2 * time.Minute
	gib                            = 1 << 30
)

func atHour(hour float64) time.Time {
	return promtest.SynctestStart.Add(time.Duration((hour - startHour) * float64(time.Hour)))
}

type cluster struct {
	random *rand.Rand
	series []promtest.Series
}

// add scrapes a series from one hour to another, and then marks it as stale.
func (c *cluster) add(metric string, from, to float64, value func(hour float64) float64) {
	from, to = max(from, firstHour), min(to, lastHour+1)
	if from >= to {
		return
	}
	values := promtest.Values(int((to-from)/scrapeInterval.Hours()), func(i int) float64 {
		return value(from + float64(i)*scrapeInterval.Hours())
	})
	c.series = append(c.series, promtest.Series{
		Metric: metric, Start: atHour(from), Step: scrapeInterval, Values: append(values, promtest.Stale),
	})
}

func always(value float64) func(float64) float64 { return func(float64) float64 { return value } }

// addState adds a series of kube-state-metrics, which restarts twice: with an overlap, and with a gap.
func (c *cluster) addState(name, labels string, from, to float64, value func(float64) float64) {
	for i, run := range [][2]float64{{firstHour, 3.1}, {2.9, 9}, {9.15, lastHour + 1}} {
		c.add(fmt.Sprintf(`%s{%s, job="kube-state-metrics", instance="10.0.0.%d:8080"}`, name, labels, i),
			max(from, run[0]), min(to, run[1]), value)
	}
}

// addDeployment adds two pods, which are replaced at each rollout. share is what one uses of its limit at an hour and
// an age.
func (c *cluster) addDeployment(name string, rollouts []float64, share func(hour, age float64) float64) {
	starts := append([]float64{firstHour}, rollouts...)
	for i, from := range starts {
		to := float64(lastHour + 1)
		if i+1 < len(starts) {
			to = starts[i+1] + 0.1 // The old pods stay until the new ones are ready.
		}
		replicaSet := fmt.Sprintf("%s-7d9f8b6c%c%c", name, "456789bcdf"[i/10], "456789bcdf"[i%10])
		for _, suffix := range []string{"x2k4p", "q7wzn"} {
			pod := fmt.Sprintf(`namespace="shop", pod="%s-%s"`, replicaSet, suffix)
			c.addPod(pod, "ReplicaSet", replicaSet, from, to, func(hour float64) float64 {
				return share(hour, hour-from)
			})
		}
	}
}

func (c *cluster) addPod(pod, ownerKind, owner string, from, to float64, share func(hour float64) float64) {
	c.addContainer("kube_pod_container", pod, ownerKind, owner, from, to, share)
}

// addContainer takes the prefix of its metrics, which differs for a native sidecar.
func (c *cluster) addContainer(
	prefix, pod, ownerKind, owner string, from, to float64, share func(hour float64) float64,
) {
	c.add(`container_memory_working_set_bytes{container="app", `+pod+`}`, from, to, func(hour float64) float64 {
		return gib * min(share(hour)+0.004*c.random.NormFloat64(), 1)
	})
	c.addState("kube_pod_owner", fmt.Sprintf("%s, owner_kind=%q, owner_name=%q", pod, ownerKind, owner), from, to,
		always(1))
	c.addState("kube_pod_status_phase", pod+`, phase="Running"`, from, to, always(1))
	for _, name := range []string{prefix + "_resource_limits", prefix + "_resource_requests"} {
		c.addState(name, pod+`, container="app", resource="memory"`, from, to, always(gib))
	}
}

// addVolume adds a claim whose pod moves to another node at hour 5.
func (c *cluster) addVolume(claim string, free func(hour float64) float64) {
	for node, run := range [][2]float64{{firstHour, 5}, {5.1, lastHour + 1}} {
		metric := fmt.Sprintf(
			`kubelet_volume_stats_available_bytes{namespace="shop", persistentvolumeclaim=%q, node="node-%d"}`,
			claim, node)
		c.add(metric, run[0], run[1], func(hour float64) float64 {
			return gib * max(free(hour)+0.02*c.random.NormFloat64(), 0)
		})
	}
}

// addJob adds the request counters of a job whose pod is replaced at hour 4.
func (c *cluster) addJob(job string, failing func(hour float64) float64) {
	for pod, run := range [][2]float64{{firstHour, 4}, {4, lastHour + 1}} {
		for _, code := range []int{200, 500} {
			total := 0.0
			c.add(fmt.Sprintf(`http_requests_total{job=%q, pod="%d", code="%d"}`, job, pod, code), run[0], run[1],
				func(hour float64) float64 {
					share := failing(hour) * c.random.ExpFloat64()
					if code == 200 {
						share = 1 - share
					}
					total += share * 1e4 * (1 + 0.3*daily(hour))
					return total
				})
		}
	}
}

func daily(hour float64) float64 { return math.Sin(2 * math.Pi * hour / 24) }

// When the troubles would end in an outage, in hours.
const leakHitsLimit, volumeIsFull = 20, 34

func newCluster(seed uint64) []promtest.Series {
	c := &cluster{random: rand.New(rand.NewPCG(seed, 1))}
	rollouts := []float64{-200, -140, -101, -75, -30, 4, 15}
	c.addDeployment("web", rollouts, func(hour, _ float64) float64 { return 0.5 + 0.1*daily(hour) })
	c.addDeployment("cache", rollouts, func(_, age float64) float64 { return 0.8 - 0.7*math.Exp(-age/1.5) })
	// The last release leaks.
	c.addDeployment("leak", rollouts[:6], func(hour, age float64) float64 {
		if hour-age < 3.9 {
			return 0.4
		}
		return 0.4 + 0.55*age/(leakHitsLimit-4)
	})
	// From the last release on it is killed every 90 minutes.
	c.addDeployment("oom", rollouts[:6], func(hour, age float64) float64 {
		if hour-age < 3.9 {
			return 0.3
		}
		return 0.3 + 0.7*math.Mod(age, 1.5)/1.5
	})
	c.addPod(`namespace="shop", pod="db-0"`, "StatefulSet", "db", firstHour, lastHour+1, always(0.85))
	c.addPod(`namespace="shop", pod="report-29000000-b2c4d"`, "Job", "report-29000000", 6, 8,
		func(hour float64) float64 { return 0.4 * (hour - 6) })
	c.addState("kube_node_status_allocatable", `node="node-0", resource="memory"`, firstHour, lastHour+1,
		always(26*gib))
	c.addState("kube_resourcequota", `namespace="shop", resourcequota="q", resource="pods", type="used"`, firstHour,
		lastHour+1, always(9))
	c.addState("kube_resourcequota", `namespace="shop", resourcequota="q", resource="pods", type="hard"`, firstHour,
		lastHour+1, always(20))

	c.addVolume("steady", func(hour float64) float64 { return 20 + daily(hour) })
	c.addVolume("filling", func(hour float64) float64 { return 0.4 * (volumeIsFull - hour) })
	c.addOddities()
	c.addHosts()
	c.addJob("sound", always(0.0002))
	c.addJob("failing", func(hour float64) float64 {
		if hour < 2 {
			return 0.0002
		}
		return 0.005
	})
	c.addJob("recovered", func(hour float64) float64 {
		if hour > 6 && hour < 7 {
			return 0.03
		}
		return 0.0002
	})
	return c.series
}
