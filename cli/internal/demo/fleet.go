package demo

import "time"

const (
	gib  = 1 << 30
	mbit = 1e6 / 8

	fleetAge = 4 * week
	// diskFullAfter is when the database's disk runs out, counted from the start of the demo.
	diskFullAfter = 9 * time.Hour
	// runawayBefore is how long before the start a log began to run away on a web server.
	runawayBefore = 2 * time.Hour
	// outageBefore is how long before the start the API lost most of its traffic, which comes back after outageLength.
	outageBefore, outageLength = 100 * time.Minute, 8 * time.Hour
)

// host is a made-up machine.
type host struct {
	name string
	age  time.Duration
	cpus int
	// load drives its processors and its network, and is about one at the peak.
	load signal
	// idleCPU and peakCPU are the busy shares at a load of zero and one.
	idleCPU, peakCPU float64
	// receive and transmit are in bytes a second, at a load of one.
	receive, transmit float64
	memory            space
	disks             []disk
}

// space is memory or a filesystem. Noise of about jitter bytes is added to what is free.
type space struct {
	size, jitter float64
	free         signal
}

type disk struct {
	device, fstype, mountpoint string
	space
}

func fleet(start time.Time) []host {
	after := func(d time.Duration) float64 { return float64(start.Add(d).Unix()) }
	root := func(jitter float64, free signal) disk {
		return disk{"/dev/nvme0n1p1", "ext4", "/", space{80 * gib, jitter, free}}
	}
	data := func(mountpoint string, s space) disk { return disk{"/dev/nvme1n1", "xfs", mountpoint, s} }
	followsLoad := func(size, idle, peak float64, load signal) space {
		return space{size, size / 200, func(t float64) float64 { return idle + (peak-idle)*load(t) }}
	}
	web := func(name string, age time.Duration, share float64, rootDisk disk) host {
		return host{
			name: name, age: age, cpus: 4, load: visitors,
			idleCPU: 0.04, peakCPU: 0.68 * share, receive: 45 * mbit * share, transmit: 380 * mbit * share,
			memory: followsLoad(16*gib, 12*gib, 7*gib, visitors), disks: []disk{rootDisk},
		}
	}
	rotatedLogs := sawtooth(52*gib, 31*gib, 0, day)
	leak := sawtooth(14*gib, 0.3*gib, after(38*time.Hour), 20*day)
	queries := func(t float64) float64 { return 0.15 + 0.8*visitors(t) + 0.3*nightlyJob(t) }
	calls := func(t float64) float64 {
		if t >= after(-outageBefore) && t < after(outageLength-outageBefore) {
			return 0.35 * visitors(t)
		}
		return visitors(t)
	}
	batch := func(t float64) float64 { return 0.06 + 0.94*nightlyJob(t) }

	return []host{
		web("web-1", fleetAge, 1, root(0.08*gib, rotatedLogs)),
		web("web-2", fleetAge, 0.85, root(0.01*gib, runaway(58*gib, 8*gib, after(-runawayBefore)))),
		web("web-3", 3*time.Hour, 0.6, root(0.01*gib, constant(71*gib))),
		{
			name: "api-1", age: fleetAge, cpus: 4, load: calls,
			idleCPU: 0.08, peakCPU: 0.52, receive: 120 * mbit, transmit: 90 * mbit,
			memory: space{16 * gib, 0.05 * gib, leak},
			disks:  []disk{root(0.05*gib, sawtooth(70*gib, 0, after(55*day), 120*day))},
		},
		{
			name: "db-1", age: fleetAge, cpus: 8, load: queries,
			idleCPU: 0.05, peakCPU: 0.45, receive: 60 * mbit, transmit: 210 * mbit,
			memory: followsLoad(64*gib, 24*gib, 17*gib, queries),
			disks: []disk{
				root(0, constant(63*gib)),
				data("/var/lib/postgresql", space{500 * gib, 0.12 * gib, fillingDisk(14*gib, after(diskFullAfter))}),
			},
		},
		{
			name: "batch-1", age: fleetAge, cpus: 4, load: batch,
			idleCPU: 0.01, peakCPU: 0.8, receive: 520 * mbit, transmit: 70 * mbit,
			memory: followsLoad(32*gib, 30*gib, 9*gib, batch),
			disks: []disk{
				root(0.02*gib, constant(66*gib)),
				data("/scratch", followsLoad(200*gib, 185*gib, 80*gib, batch)),
			},
		},
	}
}
