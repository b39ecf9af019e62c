package web

import (
	"math"
	"time"

	"forecast_exporter/internal/timeseries"
)

// estimateTimeLeft is in seconds. Unlike the time to breach, it also tells apart the series that outlast their
// forecast.
func (s seriesView) estimateTimeLeft() float64 {
	b := s.breach()
	switch {
	case b.Seconds == 0:
		return s.secondsAlwaysInBreach()
	case !math.IsInf(b.Seconds, 1):
		return b.Seconds
	}
	// This is the median wait if the risk stays as it is.
	atThisRisk := b.Within.Seconds() * math.Ln2 / math.Abs(math.Log1p(-b.Probability))
	return max(min(atThisRisk, s.secondsAtThisPace()), s.reach().Seconds()+1)
}

// secondsAtThisPace draws the forecast's median on to the limit. It is infinite if that hardly moves, or moves away.
func (s seriesView) secondsAtThisPace() float64 {
	median := s.series.Median
	last := median.Len() - 1
	if last < 1 || len(s.series.Bands) == 0 {
		return math.Inf(1)
	}
	band, drift := s.series.Bands[0], median.At(last)-median.At(0)
	steps := (s.breach().Limit - median.At(last)) / drift * float64(last)
	if !(steps > 0) || 4*math.Abs(drift) <= band.Upper.At(last)-band.Lower.At(last) {
		return math.Inf(1)
	}
	return s.reach().Seconds() + steps*time.Duration(s.forecast.Config.Step).Seconds()
}

// secondsAlwaysInBreach is the length of the history if the series has been past its limit all through it, and
// otherwise 0. What has been full for two weeks can wait, beside what will be full in three days.
func (s seriesView) secondsAlwaysInBreach() float64 {
	past := s.series.History
	length := time.Duration(past.Len()) * time.Duration(s.forecast.Config.Step)
	if length < 24*time.Hour ||
		!timeseries.MostlyPast(past.Last(past.Len()), s.breach().Limit, s.forecast.Config.SLAs[s.sla].Above != "") {
		return 0
	}
	return length.Seconds()
}
