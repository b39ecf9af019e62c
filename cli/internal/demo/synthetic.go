package demo

import (
	"math"
	"strconv"
	"sync"
	"time"

	"github.com/prometheus/common/model"
	"github.com/prometheus/prometheus/model/labels"
	"github.com/prometheus/prometheus/storage"
)

const (
	scrapeInterval = time.Minute
	pageBytes      = 4096
)

// Synthetic returns node_exporter's metrics for six made-up hosts, and those of a shop, from four weeks before start
// until now. Two of their disks run out, 5 and 9 hours after start, and one has lost most of its traffic.
func Synthetic(start time.Time, now func() time.Time) storage.Queryable {
	all := shop(start)
	for _, h := range fleet(start) {
		n := node{host: h, job: "node", first: start.Add(-h.age).Truncate(scrapeInterval)}
		n.add("up", func(int) float64 { return 1 })
		n.addSpace("node_memory_MemTotal_bytes", "node_memory_MemAvailable_bytes", h.memory)
		for _, d := range h.disks {
			n.addSpace("node_filesystem_size_bytes", "node_filesystem_avail_bytes", d.space,
				"device", d.device, "fstype", d.fstype, "mountpoint", d.mountpoint)
		}
		n.addCPUs()
		n.addTraffic("node_network_receive_bytes_total", h.receive)
		n.addTraffic("node_network_transmit_bytes_total", h.transmit)
		all = append(all, n.series...)
	}
	return upToNow(all, now)
}

// node turns a host into series.
type node struct {
	host
	job    string
	first  time.Time
	series []series
}

func (n *node) add(name string, value func(i int) float64, pairs ...string) {
	set := labels.FromStrings(append([]string{
		model.MetricNameLabel, name, model.JobLabel, n.job, model.InstanceLabel, "synthetic-" + n.name,
		"synthetic", "true",
	}, pairs...)...)
	n.series = append(n.series, series{labels: set, first: n.first, step: scrapeInterval, value: value})
}

// time is the Unix time of scrape i.
func (n *node) time(i int) float64 {
	return float64(n.first.Unix()) + float64(i)*scrapeInterval.Seconds()
}

func (n *node) addSpace(sizeName, freeName string, s space, pairs ...string) {
	wobble := noise(n.name + labels.FromStrings(pairs...).String())
	n.add(sizeName, func(int) float64 { return s.size }, pairs...)
	n.add(freeName, func(i int) float64 {
		free := s.free(n.time(i))
		if free <= 0 {
			return 0
		}
		return math.Round(min(max(free+s.jitter*wobble(n.time(i)), 0), s.size)/pageBytes) * pageBytes
	}, pairs...)
}

// noisyLoad adds noise in proportion to the load. Half of it is common to all hosts, as they share their visitors.
func (n *node) noisyLoad(name string) signal {
	common, own := noise("visitors"), noise(n.name+name)
	return func(t float64) float64 { return n.load(t) * (1 + 0.035*common(t) + 0.035*own(t)) }
}

func (n *node) addTraffic(name string, peak float64) {
	load := n.noisyLoad(name)
	total := n.counter(load)
	n.add(name, func(i int) float64 { return math.Floor(peak * total(i)) }, "device", "eth0")
}

func (n *node) addCPUs() {
	load := n.noisyLoad("cpu")
	busy := n.counter(func(t float64) float64 { return min(n.idleCPU+(n.peakCPU-n.idleCPU)*load(t), 0.95) })
	modes := []struct {
		name  string
		share float64
	}{{"user", 0.74}, {"system", 0.21}, {"iowait", 0.05}}
	for cpu := range n.cpus {
		add := func(mode string, seconds func(i int) float64) {
			n.add("node_cpu_seconds_total", seconds, "cpu", strconv.Itoa(cpu), "mode", mode)
		}
		weight := 1.04 - 0.08*float64(cpu)/float64(n.cpus-1)
		add("idle", func(i int) float64 { return float64(i)*scrapeInterval.Seconds() - weight*busy(i) })
		for _, mode := range modes {
			add(mode.name, func(i int) float64 { return mode.share * weight * busy(i) })
		}
	}
}

// counter returns the integral of a rate up to scrape i. It caches the sums, as each depends on all before it.
func (n *node) counter(rate signal) func(i int) float64 {
	var mu sync.Mutex
	sums := []float64{0}
	return func(i int) float64 {
		mu.Lock()
		defer mu.Unlock()
		for next := len(sums); next <= i; next++ {
			sums = append(sums, sums[next-1]+rate(n.time(next))*scrapeInterval.Seconds())
		}
		return sums[i]
	}
}
