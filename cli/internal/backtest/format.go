package backtest

import (
	"math"
	"strconv"
	"time"

	"github.com/prometheus/common/model"

	"forecast_exporter/internal/chart"
	"forecast_exporter/internal/timeseries"
)

// Format words a value for people.
func (c Column) Format(v float64) string {
	if !timeseries.Finite(v) {
		return "-"
	}
	return c.format(v)
}

func asCount(v float64) string { return strconv.FormatFloat(v, 'f', 0, 64) }

func asRatio(v float64) string { return strconv.FormatFloat(v, 'f', 3, 64) }

func asMilliseconds(v float64) string { return strconv.FormatFloat(v, 'f', 2, 64) }

func asShare(v float64) string {
	switch percent := 100 * v; {
	case math.Abs(percent) >= 1000:
		return asNumber(percent) + "%"
	case math.Abs(percent) < 10:
		return strconv.FormatFloat(percent, 'f', 2, 64) + "%"
	default:
		return strconv.FormatFloat(percent, 'f', 1, 64) + "%"
	}
}

func asNumber(v float64) string {
	switch size := math.Abs(v); {
	case size >= 1e6:
		return chart.Plain.Format(v)
	case size >= 1000:
		return asCount(v)
	}
	return strconv.FormatFloat(v, 'g', 4, 64)
}

func asDuration(seconds float64) string {
	return model.Duration(time.Duration(seconds) * time.Second).String()
}
