package ensemble

import (
	"context"
	"fmt"
	"strings"

	"forecast_exporter/forecasters/internal/method"
	"forecast_exporter/forecasters/internal/pool"
)

type fittedMember struct {
	Member
	fit method.Fit
}

type fit struct {
	members []fittedMember
	weights pool.Weights
	leftOut []string
}

func (f *fit) String() string {
	shares := make([]string, len(f.members))
	for i, m := range f.members {
		shares[i] = fmt.Sprintf("%.0f%% %s", 100*f.weights.Mean(i), m.Name)
	}
	text := strings.Join(shares, ", ")
	if len(f.leftOut) > 0 {
		text += "; could not fit " + strings.Join(f.leftOut, ", ")
	}
	return text
}

func (f *fit) Predict(
	ctx context.Context, s method.Series, origins []method.Origin, emit func(method.Origin, method.Prediction),
) error {
	medians, longest := make([][]float64, len(origins)), 0
	for i, origin := range origins {
		medians[i], longest = make([]float64, origin.Steps), max(longest, origin.Steps)
	}
	blends, weights := f.weights.Leads.Blends(longest), make([]float64, len(f.weights.Leads))
	for i, m := range f.members {
		if f.weights.Mean(i) == 0 {
			continue
		}
		f.weights.Of(i, weights)
		done := 0
		err := m.fit.Predict(ctx, m.view(s), origins, func(_ method.Origin, p method.Prediction) {
			for k, v := range p.Median {
				medians[done][k] += blends[k].Of(weights) * v
			}
			done++
		})
		if err != nil {
			return fmt.Errorf("%s: %w", m.Name, err)
		}
	}
	for i, origin := range origins {
		emit(origin, method.Prediction{Median: medians[i]})
	}
	return nil
}
