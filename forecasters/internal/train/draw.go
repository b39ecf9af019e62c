package main

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"time"

	"forecast_exporter/forecasters/internal/simulate"
)

// writeSeries writes each history with its future, in the form that forecast_exporter predict reads.
func writeSeries(folder string, s seeds) error {
	for seed := s.first; seed < s.first+s.count; seed++ {
		series, text := simulate.Draw(seed), []byte("timestamp,value\n")
		for i, v := range series.Values {
			if !math.IsNaN(v) {
				text = fmt.Appendf(text, "%d,%g\n", series.Start.Add(time.Duration(i)*series.Step).Unix(), v)
			}
		}
		if err := os.WriteFile(filepath.Join(folder, fmt.Sprintf("synthetic_%d.csv", seed)), text, 0o644); err != nil {
			return err
		}
	}
	return nil
}
