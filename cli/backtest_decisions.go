package cli

import (
	"cmp"
	"errors"
	"fmt"
	"time"

	"github.com/alecthomas/kingpin/v2"

	"forecast_exporter/cli/internal/backtest"
	"forecast_exporter/internal/config"
	"forecast_exporter/internal/setting"
	"forecast_exporter/rules"
)

// decisionFlags describe an SLA, an anomaly and a capacity plan to try on each series. They are named after the
// configuration's keys.
type decisionFlags struct {
	sla                      rules.SLA
	anomaly                  bool
	sensitivity, minChange   string
	plan                     rules.Capacity
	costs                    rules.Costs
	perReplica, meanReplicas *float64
	// Each of these is set if any flag of its group was given. The values cannot show that, as they have defaults.
	slaFlagGiven, planFlagGiven, costFlagGiven bool
}

func addDecisionFlags(cmd *kingpin.CmdClause) *decisionFlags {
	f := &decisionFlags{sla: rules.DefaultSLA(), plan: rules.DefaultCapacity()}
	flag := func(name, help string, given *bool) *kingpin.FlagClause {
		return cmd.Flag(name, help).Action(func(*kingpin.ParseContext) error {
			*given = true
			return nil
		})
	}
	const limitHelp = "Try an SLA on going %s this limit: a number, or a percentile of the history before " +
		"--period, such as %s."
	cmd.Flag("above", fmt.Sprintf(limitHelp, "above", "p99")).PlaceHolder("X").StringVar((*string)(&f.sla.Above))
	cmd.Flag("below", fmt.Sprintf(limitHelp, "below", "p1")).PlaceHolder("X").StringVar((*string)(&f.sla.Below))
	flag("within", "How far ahead the SLA looks. By default it is 1h, or what suits the step and the history.",
		&f.slaFlagGiven).
		PlaceHolder("DURATION").SetValue((*durationFlag)(&f.sla.Within))
	flag("probability", "The chance from which the SLA alerts.", &f.slaFlagGiven).
		Default(fmt.Sprint(f.sla.Probability)).Float64Var(&f.sla.Probability)
	flag("for", "How long that chance must hold.", &f.slaFlagGiven).Default(f.sla.For.String()).SetValue(&f.sla.For)
	cmd.Flag("anomaly", "Try the anomaly alert, with its default settings.").BoolVar(&f.anomaly)
	cmd.Flag("anomaly.sensitivity", "Try it at this sensitivity: low, medium or high.").PlaceHolder("LEVEL").
		StringVar(&f.sensitivity)
	cmd.Flag("anomaly.min-change", "Try it with this least change: a percentage of the baseline, or a number.").
		PlaceHolder("X").StringVar(&f.minChange)

	cmd.Flag("per-replica", "Try a capacity plan in which a replica serves this much of each series.").
		PlaceHolder("X").SetValue(optionalNumber{&f.perReplica})
	cmd.Flag("mean-replicas", "Try a plan in which each series' mean before --period fills this many replicas.").
		PlaceHolder("N").SetValue(optionalNumber{&f.meanReplicas})
	flag("startup", "How long a new replica takes to serve.", &f.planFlagGiven).Default(f.plan.Startup.String()).
		SetValue(&f.plan.Startup)
	flag("quantile", "The demand that a plan without costs covers.", &f.planFlagGiven).
		Default(fmt.Sprint(f.plan.Quantile)).Float64Var(&f.plan.Quantile)
	flag("min-replicas", "The fewest replicas.", &f.planFlagGiven).Default(fmt.Sprint(f.plan.MinReplicas)).
		IntVar(&f.plan.MinReplicas)
	flag("max-replicas", "The most replicas.", &f.planFlagGiven).PlaceHolder("N").IntVar(&f.plan.MaxReplicas)
	flag("costs.replica-hour", "The lease of a replica for an hour.", &f.costFlagGiven).PlaceHolder("X").
		Float64Var(&f.costs.ReplicaHour)
	flag("costs.shortfall-hour", "The cost of a missing replica for an hour.", &f.costFlagGiven).PlaceHolder("X").
		Float64Var(&f.costs.ShortfallHour)
	flag("costs.change", "The cost of adding or removing a replica.", &f.costFlagGiven).PlaceHolder("X").
		Float64Var(&f.costs.Change)
	return f
}

func (f *decisionFlags) addTo(o *backtest.Options) error {
	return errors.Join(f.addSLA(o), f.addAnomaly(o), f.addPlan(o))
}

func (f *decisionFlags) addAnomaly(o *backtest.Options) error {
	o.Anomaly, o.Sensitivity, o.MinChange = f.anomaly, f.sensitivity, f.minChange
	a := rules.DefaultScoredAnomaly()
	a.Sensitivity, a.MinChange = cmp.Or(f.sensitivity, a.Sensitivity), f.minChange
	return asFlagError(setting.Under("anomaly", a.Validate(time.Hour)))
}

func (f *decisionFlags) addSLA(o *backtest.Options) error {
	side, limit := config.ThresholdKey(f.sla), f.sla.Threshold()
	_, isNumber := limit.Number()
	_, isPercentile := backtest.Percentile(limit)
	switch {
	case limit == "" && f.slaFlagGiven:
		return errors.New("--within, --probability and --for need --above or --below")
	case limit == "":
		return nil
	case f.sla.Above != "" && f.sla.Below != "":
		return errBothSides
	case !isNumber && !isPercentile:
		return fmt.Errorf("--%s: %q is neither a number nor a percentile such as p99", side, limit)
	}
	f.sla.Name, o.SLA = side+" "+string(limit), &f.sla
	complete := f.sla
	complete.Within = max(complete.Within, 1)
	return asFlagError(complete.Validate(0))
}

func (f *decisionFlags) addPlan(o *backtest.Options) error {
	name, size := "per_replica", f.perReplica
	if f.meanReplicas != nil {
		name, size, o.MeanReplicas = "mean_replicas", f.meanReplicas, *f.meanReplicas
	}
	switch {
	case size == nil && (f.planFlagGiven || f.costFlagGiven):
		return errors.New("the settings of a plan need --per-replica or --mean-replicas")
	case size == nil:
		return nil
	case f.perReplica != nil && f.meanReplicas != nil:
		return errors.New("pass --per-replica or --mean-replicas, not both")
	case *size <= 0:
		return asFlagError(setting.Errorf(name, "must be above zero"))
	case f.costFlagGiven:
		f.plan.Costs = &f.costs
	}
	// The plan needs a query for its current count to be valid. It is never run, as the replay tracks the count itself.
	f.plan.Name, f.plan.Current, f.plan.Demand = "replicas", "replayed", []rules.Demand{{PerReplica: *size}}
	o.Plan = &f.plan
	return asFlagError(f.plan.Validate())
}
