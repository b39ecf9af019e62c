package cluster

import (
	"fmt"
	"math"
)

const end = lastHour + 1

// leak is level up to hour 4, and then moves evenly to the limit at that hour.
func leak(level, limit, hitsAt float64) func(float64) float64 {
	return func(hour float64) float64 { return level + (limit-level)*max(hour-4, 0)/(hitsAt-4) }
}

// addOddities adds what ordinary clusters have, and a tidy one does not.
func (c *cluster) addOddities() {
	claim := func(name string) string { return fmt.Sprintf(`namespace="shop", persistentvolumeclaim=%q`, name) }
	for name, used := range map[string]float64{"block": 0, "read-only": gib, "excluded": gib} {
		for metric, value := range map[string]float64{"available": 0, "used": used, "capacity": gib} {
			c.add("kubelet_volume_stats_"+metric+"_bytes{"+claim(name)+"}", firstHour, end, always(value))
		}
	}
	c.addState("kube_persistentvolumeclaim_access_mode", claim("read-only")+`, access_mode="ReadOnlyMany"`, firstHour,
		end, always(1))
	c.addState("kube_persistentvolumeclaim_labels", claim("excluded")+`, label_excluded_from_alerts="true"`, firstHour,
		end, always(1))

	c.addContainer("kube_pod_init_container", `namespace="shop", pod="mesh-0"`, "StatefulSet", "mesh", firstHour, end,
		leak(0.4, 0.95, leakHitsLimit))
	c.addPod(`namespace="shop", pod="bare"`, "", "", firstHour, end, always(0.5))
	for _, hour := range []float64{-50, -20, 3} {
		c.addPod(fmt.Sprintf(`namespace="shop", pod="flow%v-step"`, hour), "Workflow", fmt.Sprint("flow", hour), hour,
			hour+2, always(0.97))
	}
	for _, kind := range []string{"used", "hard"} {
		c.addState("kube_resourcequota",
			`namespace="shop", resourcequota="q", resource="services.loadbalancers", type="`+kind+
				`"`, firstHour, end, always(1))
	}

	// The only worker's processors are 97% requested from hour 10 on, beside an idle control plane.
	for node, cores := range map[string]float64{"node-0": 8, "control": 8} {
		c.addState("kube_node_status_allocatable", `node="`+node+`", resource="cpu"`, firstHour, end, always(cores))
	}
	c.addState("kube_node_spec_taint",
		`node="control", key="node-role.kubernetes.io/control-plane", effect="NoSchedule"`, firstHour, end, always(1))
	c.addState("kube_pod_container_resource_requests",
		`namespace="shop", pod="db-0", container="app", node="node-0", resource="cpu"`, firstHour, end,
		func(hour float64) float64 {
			return map[bool]float64{true: 4, false: 7.76}[hour < 10]
		})
}

// addFilesystem has 100 GiB, of which free are left.
func (c *cluster) addFilesystem(labels string, free func(hour float64) float64) {
	c.add("node_filesystem_readonly{"+labels+"}", firstHour, end, always(0))
	c.add("node_filesystem_size_bytes{"+labels+"}", firstHour, end, always(100*gib))
	c.add("node_filesystem_avail_bytes{"+labels+"}", firstHour, end, func(hour float64) float64 {
		return gib * max(free(hour), 0)
	})
}

// When a node evicts its pods, and when the pools are full, in hours.
const nodeEvicts, poolsAreFull = 22, 34

func (c *cluster) addHosts() {
	root := func(node string) string {
		return fmt.Sprintf(`instance=%q, pod="node-exporter-%[1]s", device="/dev/sda1", fstype="ext4", mountpoint="/"`,
			node)
	}
	c.addFilesystem(root("evicting"), func(hour float64) float64 { return min(10+0.3*(nodeEvicts-hour), 25) })
	// The kubelet looks every 5 minutes, and deletes images from 15% free back to 20%.
	free, pace := 18.0, 0.0
	c.addFilesystem(root("collecting"), func(hour float64) float64 {
		if c.random.Float64() < 0.02 {
			pace = (20 + 30*c.random.Float64()) / 24 * scrapeInterval.Hours()
		}
		if free -= pace; free < 15 && math.Mod(hour+1000, 0.1) < 0.05 {
			free = 20
		}
		return free
	})

	pool := func(hour float64) float64 { return 0.25 * (poolsAreFull - hour) }
	for i := range 20 {
		c.addFilesystem(fmt.Sprintf(`instance="nas", device="tank/%d", fstype="zfs", mountpoint="/tank/%[1]d"`, i),
			pool)
	}
	for i := range 5 {
		c.addFilesystem(fmt.Sprintf(`instance="nas", device="/dev/sdb", fstype="btrfs", mountpoint="/data/%d"`, i),
			pool)
	}
	for _, path := range []string{"/srv", "/home/shared", "/var/www/uploads"} {
		c.addFilesystem(fmt.Sprintf(`instance="nas", device="/dev/sdc1", fstype="ext4", mountpoint=%q`, path), pool)
	}
	for metric, value := range map[string]float64{
		"node_uname_info": 1, "node_memory_MemTotal_bytes": 64 * gib, "node_memory_MemAvailable_bytes": 2 * gib,
		"node_zfs_arc_size": 50 * gib, "node_zfs_arc_c_min": 2 * gib,
	} {
		c.add(metric+`{instance="nas"}`, firstHour, end, always(value))
	}
}
