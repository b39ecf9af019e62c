package web

import (
	"math"
	"time"

	"github.com/prometheus/common/model"
)

const wholeHistory = time.Duration(math.MaxInt64)

// chartRanges are offered where they are shorter than the history, and hold enough steps to show a shape.
var chartRanges = []string{"15m", "1h", "6h", "24h", "7d", "30d", "180d"}

// chosenRange is how much history the address asks to see, or zero.
func (v visit) chosenRange() time.Duration {
	text := v.request.URL.Query().Get("range")
	if text == "all" {
		return wholeHistory
	}
	length, _ := model.ParseDuration(text)
	return time.Duration(length)
}

func (v visit) rangeTabs(s seriesView) []tab {
	if s.series.History.Len() == 0 {
		return nil
	}
	chosen, step := v.chosenRange(), time.Duration(s.forecast.Config.Step)
	tabs := []tab{{link: link{"Auto", v.urlWith("range", "")}, Current: chosen == 0}}
	for _, text := range chartRanges {
		parsed, _ := model.ParseDuration(text)
		if length := time.Duration(parsed); length > minChartSteps*step && int(length/step) < s.series.History.Len() {
			tabs = append(tabs, tab{link: link{text, v.urlWith("range", text)}, Current: chosen == length})
		}
	}
	return append(tabs, tab{link: link{"All", v.urlWith("range", "all")}, Current: chosen == wholeHistory})
}
