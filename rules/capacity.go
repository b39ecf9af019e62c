package rules

import (
	"cmp"
	"math"
	"time"

	"github.com/prometheus/common/model"

	"forecast_exporter/internal/metric"
	"forecast_exporter/internal/setting"
)

// Capacity plans replicas from forecasts of demand. Start from [DefaultCapacity].
type Capacity struct {
	Name string `yaml:"name"`
	// Demand lists the resources, of which the scarcest decides.
	Demand []Demand `yaml:"demand"`
	// Machines, if there are any, take the place of each demand's PerReplica. A replica is then a machine of any type.
	Machines []Machine `yaml:"machines"`
	// On names the labels by which demands and Current are matched. Without it, all shared labels are used.
	On []string `yaml:"on"`
	// Current is PromQL for the replicas that there are now, and Source is where it runs.
	Current string `yaml:"current"`
	Source  string `yaml:"source"`
	// Startup is how long a new replica takes to serve.
	Startup model.Duration `yaml:"startup"`
	// Quantile is the quantile of forecast demand to cover. It is ignored if there are Costs.
	Quantile    float64 `yaml:"quantile"`
	Costs       *Costs  `yaml:"costs"`
	MinReplicas int     `yaml:"min_replicas"`
	// MaxReplicas is zero for no limit.
	MaxReplicas int `yaml:"max_replicas"`
	// Labels are added to the plan's metrics.
	Labels model.LabelSet `yaml:"labels"`
}

// Demand is a forecast, and how much of it one replica serves.
type Demand struct {
	Forecast string `yaml:"forecast"`
	// PerReplica may be zero if there is an Objective. Otherwise it stands in until that has enough history.
	PerReplica float64    `yaml:"per_replica"`
	Objective  *Objective `yaml:"objective"`
}

// Objective is a limit on a metric that rises with the load on a replica, such as latency. The exporter learns from its
// history how much one replica serves.
type Objective struct {
	// Query is PromQL, and runs on the source of the demand's forecast.
	Query string  `yaml:"query"`
	Below float64 `yaml:"below"`
}

// Costs are in any one currency.
type Costs struct {
	// ReplicaHour is the lease of one replica for an hour.
	ReplicaHour float64 `yaml:"replica_hour"`
	// ShortfallHour is the cost of one missing replica for an hour.
	ShortfallHour float64 `yaml:"shortfall_hour"`
	// Change is the cost of adding or removing one replica.
	Change float64 `yaml:"change"`
}

// DefaultCapacity returns the defaults. The caller must still set Name and Demand.
func DefaultCapacity() Capacity {
	return Capacity{Startup: model.Duration(15 * time.Minute), Quantile: 0.95, MinReplicas: 1}
}

// UnmarshalYAML applies the defaults.
func (c *Capacity) UnmarshalYAML(unmarshal func(any) error) error {
	type capacity Capacity
	*c = DefaultCapacity()
	return unmarshal((*capacity)(c))
}

// Validate refuses impossible settings. It does not parse PromQL or look up forecasts.
func (c Capacity) Validate() error {
	switch {
	case c.Name == "":
		return setting.Errorf("name", "is required")
	case len(c.Demand) == 0:
		return setting.Errorf("demand", "is required: a list such as [{forecast: cpu_cores, per_replica: 2}]")
	case !(c.Quantile > 0 && c.Quantile < 1):
		return setting.Errorf("quantile", "must be between 0 and 1, such as 0.95")
	case c.MinReplicas < 0:
		return setting.Errorf("min_replicas", "cannot be negative")
	case c.MaxReplicas != 0 && c.MaxReplicas < max(c.MinReplicas, 1):
		return setting.Errorf("max_replicas", "%d is below min_replicas, %d", c.MaxReplicas, c.MinReplicas)
	}
	validate := c.validateReplicas
	if len(c.Machines) > 0 {
		validate = c.validateMachines
	}
	return cmp.Or(validate(), setting.Under("labels", metric.ValidateLabels(c.Labels)))
}

func (c Capacity) validateReplicas() error {
	for i, demand := range c.Demand {
		if err := c.validateDemand(demand); err != nil {
			return setting.UnderItem("demand", i, err)
		}
	}
	if c.Costs != nil {
		if err := c.Costs.validate(); err != nil {
			return setting.Under("costs", err)
		}
		if c.Costs.Change > 0 && c.Current == "" {
			return setting.Under("costs",
				setting.Errorf("change", "needs current, the query for the replicas that there are now"))
		}
	}
	return nil
}

func (c Capacity) validateDemand(d Demand) error {
	switch {
	case !positive(d.PerReplica) && (d.Objective == nil || d.PerReplica != 0):
		return setting.Errorf("per_replica", "must be a number above zero: the demand that one replica serves")
	case d.Objective == nil:
		return nil
	case !positive(d.Objective.Below):
		return setting.Under("objective",
			setting.Errorf("below", "must be a number above zero, in the unit of the query"))
	case c.Current == "":
		return setting.Errorf("objective",
			"needs the plan's current, the query for the replicas that served the demand")
	}
	return nil
}

func (c Costs) validate() error {
	switch {
	case !positive(c.ReplicaHour):
		return setting.Errorf("replica_hour", "must be a number above zero")
	case !positive(c.ShortfallHour - c.ReplicaHour):
		return setting.Errorf("shortfall_hour", "must be above replica_hour, or no replica is ever worth its lease")
	case c.Change != 0 && !positive(c.Change):
		return setting.Errorf("change", "must be zero or more")
	}
	return nil
}

// positive reports whether v is above zero and finite.
func positive(v float64) bool { return v > 0 && !math.IsInf(v, 1) }
