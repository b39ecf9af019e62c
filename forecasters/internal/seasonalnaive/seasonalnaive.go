// Package seasonalnaive repeats the newest cycle: y(t+k) = y(t+k-L), for a season
// of L steps. Where that value is a gap or lies ahead, an earlier cycle stands in,
// and failing that the newest value.
package seasonalnaive

import (
	"context"
	"fmt"
	"math"
	"time"

	"github.com/prometheus/common/model"

	"forecast_exporter/forecasters/internal/method"
	"forecast_exporter/internal/setting"
)

// Settings are the keys of the model in YAML.
type Settings struct {
	Season model.Duration `yaml:"season"`
}

// Default returns the default settings.
func Default() Settings { return Settings{Season: model.Duration(24 * time.Hour)} }

// Validate implements [method.Method].
func (c Settings) Validate() error {
	if c.Season <= 0 {
		return setting.Errorf("season", "must be longer than zero")
	}
	return nil
}

// Fit implements [method.Method].
func (c Settings) Fit(_ context.Context, s method.Series, _ int) (method.Fit, error) {
	return fit{season: c.Season, step: s.Step, short: time.Duration(len(s.Values))*s.Step < time.Duration(c.Season)}, nil
}

type fit struct {
	season model.Duration
	step   time.Duration
	short  bool
}

func (f fit) String() string {
	if f.short {
		return fmt.Sprintf("the last value, until there is %s of history to repeat", f.season)
	}
	return fmt.Sprintf("the value %s earlier", f.season)
}

func (f fit) Predict(ctx context.Context, s method.Series, origins []method.Origin, emit func(method.Origin, method.Prediction)) error {
	// A season that is not a whole number of steps is rounded anew for each cycle, so that it does not drift.
	period := max(float64(f.season)/float64(f.step), 1)
	var median []float64
	for _, origin := range origins {
		if err := ctx.Err(); err != nil {
			return err
		}
		median = median[:0]
		latest := s.Latest(origin.Index)
		for k := 1; k <= origin.Steps; k++ {
			median = append(median, cyclesBack(s.Values[:origin.Index+1], k, period, latest))
		}
		emit(origin, method.Prediction{Median: median})
	}
	return ctx.Err()
}

// cyclesBack is the newest of known that lies whole cycles before k steps after its end.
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
