package calendar

import (
	"math"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"forecast_exporter/forecasters/internal/method"
)

var monday = time.Date(2026, 1, 5, 0, 0, 0, 0, time.UTC)

// fourWeeks is synthetic and hourly, and is quiet on Fridays and Saturdays.
func fourWeeks() method.Series {
	s := method.Series{Start: monday, Step: time.Hour, Values: make([]float64, 28*24)}
	for i := range s.Values {
		if s.Values[i] = 2 + math.Sin(2*math.Pi*float64(i)/24); i/24%7 == 4 || i/24%7 == 5 {
			s.Values[i] /= 2
		}
	}
	return s
}

func TestTheWeekendIsFoundInTheData(t *testing.T) {
	require.Equal(t, [7]bool{4: true, 5: true}, Weekend(fourWeeks()))
}

func TestAnEventLearnsItsFactorFromTheLastOne(t *testing.T) {
	sale := func(day int) Span {
		return Span{Kind: Event, Name: "sale", Start: monday.AddDate(0, 0, day), End: monday.AddDate(0, 0, day+1)}
	}
	s, noon := fourWeeks(), 15*24+12
	for i := range 24 {
		s.Values[15*24+i] *= 3
	}
	days := New(s, []Span{sale(15), sale(29)}, 72)
	require.InEpsilon(t, s.Values[noon]/3, days.Ordinary().Values[noon], 0.02)
	ahead := days.Ahead(72)
	require.True(t, ahead[12].Ordinary())
	require.InEpsilon(t, 6, ahead[36].Apply(2), 0.1)
	require.InDelta(t, 2, ahead[36].Undo(ahead[36].Apply(2)), 1e-9)
	require.Nil(t, New(s, []Span{sale(99)}, 72))
}
