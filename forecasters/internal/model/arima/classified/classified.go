// Package classified tests a series and hands it to the model of its class. It
// follows figure 1 of the paper behind package acs: reach stationarity by logs or
// differences, fit ARIMA by AIC, and look at the errors.
//
//	right-tailed, with the lognormal lowest in AIC    hybrid      acs
//	squares autocorrelated, or Student's t            nonlinear   garch
//	anything else                                     linear      arima
//
// The only setting is mean, which all three models share.
package classified

import (
	"context"
	"fmt"

	"forecast_exporter/forecasters/internal/method"
	"forecast_exporter/forecasters/internal/model/arima"
	"forecast_exporter/forecasters/internal/model/arima/acs"
	"forecast_exporter/forecasters/internal/model/arima/garch"
	"forecast_exporter/internal/setting"
)

// Class is a kind of workload.
type Class string

// The values of Class.
const (
	Linear    Class = "linear"
	Nonlinear Class = "nonlinear"
	Hybrid    Class = "hybrid"
)

// Type names the type of model that suits the class.
func (c Class) Type() string {
	return map[Class]string{Linear: "arima", Nonlinear: "garch", Hybrid: "acs"}[c]
}

// Settings configures the method.
type Settings struct {
	Mean arima.Mean `yaml:"mean"`
}

// Default returns the default settings.
func Default() Settings { return Settings{Mean: arima.DefaultMean()} }

// Validate implements [method.Method].
func (c Settings) Validate() error { return setting.Under("mean", c.Mean.Validate()) }

// Fit implements [method.Method].
func (c Settings) Fit(ctx context.Context, s method.Series, horizon int) (method.Fit, error) {
	diagnosis, err := c.Diagnose(ctx, s)
	if err != nil {
		return nil, err
	}
	chosen, err := c.methodFor(diagnosis).Fit(ctx, s, horizon)
	if err != nil {
		return nil, err
	}
	return fit{Fit: chosen, class: diagnosis.Class}, nil
}

func (c Settings) methodFor(d Diagnosis) method.Method {
	switch d.Class {
	case Hybrid:
		settings := acs.Default()
		settings.Mean = c.Mean
		return settings
	case Nonlinear:
		settings := garch.Default()
		settings.Mean = c.Mean
		return settings
	}
	return arima.Settings{Mean: c.Mean, Errors: arima.AutoErrors, Log: d.needsLog}
}

type fit struct {
	method.Fit
	class Class
}

func (f fit) String() string { return fmt.Sprintf("a %s workload: %s", f.class, f.Fit) }
