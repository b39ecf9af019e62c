package analyze

import (
	"encoding/json"
	"io"
	"strconv"
	"time"

	"github.com/prometheus/common/model"

	"forecast_exporter/internal/timeseries"
)

type jsonReport struct {
	Series            string         `json:"series"`
	Start             time.Time      `json:"start"`
	End               time.Time      `json:"end"`
	Step              model.Duration `json:"step"`
	Samples           int            `json:"samples"`
	Mean              number         `json:"mean"`
	CoV               number         `json:"cov"`
	Seasons           []string       `json:"seasons"`
	TrendPerDay       number         `json:"trend_per_day"`
	ACF               []number       `json:"acf"`
	PACF              []number       `json:"pacf"`
	Runs              jsonTest       `json:"runs"`
	KPSS              jsonTest       `json:"kpss"`
	LjungBox          jsonTest       `json:"ljung_box"`
	LjungBoxSquares   jsonTest       `json:"ljung_box_squares"`
	ErrorDistribution string         `json:"error_distribution"`
	ErrorSkewness     number         `json:"error_skewness"`
	Class             string         `json:"class"`
	SuggestedModel    string         `json:"suggested_model"`
	DefaultModel      string         `json:"default_model"`
	Scenarios         []jsonScenario `json:"scenarios"`
}

type jsonScenario struct {
	Weight      number `json:"weight"`
	Description string `json:"description"`
}

type jsonTest struct {
	Statistic number `json:"statistic"`
	P         number `json:"p_value"`
}

// number is a float64 that is encoded as null unless it is finite, since JSON has no NaN.
type number float64

func (n number) MarshalJSON() ([]byte, error) {
	if v := float64(n); timeseries.Finite(v) {
		return strconv.AppendFloat(nil, v, 'g', 10, 64), nil
	}
	return []byte("null"), nil
}

// WriteJSON prints a list with an object per series.
func WriteJSON(w io.Writer, reports []Report) error {
	list := make([]jsonReport, len(reports))
	for i, r := range reports {
		list[i] = jsonReport{
			Series: r.Name, Start: r.Start, End: r.End, Step: model.Duration(r.Step), Samples: r.Samples,
			Mean: number(r.Mean), CoV: number(r.CoV), Seasons: r.seasonNames(), TrendPerDay: number(r.TrendPerDay),
			ACF: numbers(r.ACF), PACF: numbers(r.PACF),
			Runs: asJSON(r.Runs), KPSS: asJSON(r.KPSS), LjungBox: asJSON(r.LjungBox),
			LjungBoxSquares:   asJSON(r.LjungBoxSquares),
			ErrorDistribution: r.ErrorDistribution, ErrorSkewness: number(r.ErrorSkewness),
			Class: r.Class, SuggestedModel: r.Suggestion, DefaultModel: r.Default, Scenarios: []jsonScenario{},
		}
		for _, s := range r.Scenarios {
			list[i].Scenarios = append(list[i].Scenarios, jsonScenario{number(s.Weight), s.Describe(formatAmount)})
		}
	}
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(list)
}

func asJSON(t testResult) jsonTest { return jsonTest{number(t.Statistic), number(t.P)} }

func numbers(values []float64) []number {
	list := make([]number, len(values))
	for i, v := range values {
		list[i] = number(v)
	}
	return list
}
