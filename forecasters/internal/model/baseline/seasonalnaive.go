package baseline

import (
	"context"
	"fmt"
	"math"
	"time"

	"github.com/prometheus/common/model"

	"forecast_exporter/forecasters/internal/method"
	"forecast_exporter/internal/setting"
)

// SeasonalNaive repeats the newest cycle: y(t+k) = y(t+k-L), for a season
// of L steps. Where that value is a gap or lies ahead, an earlier cycle stands in,
// and failing that the newest value.
type SeasonalNaive struct {
	Season model.Duration `yaml:"season"`
}

// DefaultSeasonalNaive returns the default settings.
func DefaultSeasonalNaive() SeasonalNaive {
	return SeasonalNaive{Season: model.Duration(24 * time.Hour)}
}

// Validate implements [method.Method].
func (c SeasonalNaive) Validate() error {
	if c.Season <= 0 {
		return setting.Errorf("season", "must be longer than zero")
	}
	return nil
}

// Fit implements [method.Method].
func (c SeasonalNaive) Fit(_ context.Context, s method.Series, _ int) (method.Fit, error) {
	words := fmt.Sprintf("the value %s earlier", c.Season)
	// A season that is not a whole number of steps is rounded anew for each cycle, so that it does not drift.
	period := max(float64(c.Season)/float64(s.Step), 1)
	if float64(len(s.Values)) < period {
		words = fmt.Sprintf("the last value, until there is %s of history to repeat", c.Season)
	}
	return method.Formula{Words: words, Forecast: func(known, median []float64) {
		latest, _ := newest(known, 1)
		for i := range median {
			median[i] = cyclesBack(known, i+1, period, latest[0])
		}
	}}, nil
}

// cyclesBack returns the newest known value that lies a whole number of periods before the step k ahead, or otherwise
// if there is none.
func cyclesBack(known []float64, k int, period, otherwise float64) float64 {
	for cycles := math.Ceil((float64(k) - 0.5) / period); ; cycles++ {
		i := len(known) - 1 + k - int(math.Round(cycles*period))
		switch {
		case i < 0:
			return otherwise
		case i < len(known) && !math.IsNaN(known[i]):
			return known[i]
		}
	}
}
