package seriesfile

import (
	"slices"
	"time"
)

// instants returns the earliest and latest times at which the clocks of location show wall. They
// differ only in the hour that is repeated when daylight saving time ends.
func instants(wall int64, location *time.Location) [2]int64 {
	const day = 24 * 60 * 60 * 1000
	offset := func(at int64) int64 {
		_, seconds := time.UnixMilli(at).In(location).Zone()
		return int64(seconds) * 1e3
	}
	early, late := wall-offset(wall-day), wall-offset(wall+day)
	switch {
	case early == late || late+offset(late) != wall:
		return [2]int64{early, early}
	case early+offset(early) != wall:
		return [2]int64{late, late}
	}
	return [2]int64{early, late}
}

// localize turns wall clock times into instants. The order of the rows tells the
// two passes through a repeated hour apart.
func localize(timestamps []timestamp, location *time.Location) {
	if location == time.UTC {
		return
	}
	oldestFirst := slices.All(timestamps)
	if timestamps[0].at > timestamps[len(timestamps)-1].at {
		oldestFirst = slices.Backward(timestamps)
	}
	var previous, previousGap int64
	for i, s := range oldestFirst {
		if s.local {
			at := instants(s.at, location)
			s.at = at[0]
			// A time that occurs twice in a row belongs to the second pass only if rows are as far apart as the clock
			// change.
			if previous <= at[1] && (at[0] < previous || at[0] == previous && previousGap >= at[1]-at[0]) {
				s.at = at[1]
			}
			timestamps[i].at = s.at
		}
		if s.at != previous {
			previous, previousGap = s.at, s.at-previous
		}
	}
}
