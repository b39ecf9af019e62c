package holiday

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

func TestHolidaysAreListedOnceAndAlsoWhereObserved(t *testing.T) {
	dates := func(month time.Month, codes ...string) (days []int) {
		var c Calendar
		for _, code := range codes {
			require.NoError(t, c.Add(code))
		}
		first := time.Date(2026, month, 1, 0, 0, 0, 0, time.UTC)
		for _, d := range c.Between(first, first.AddDate(0, 1, -1)) {
			days = append(days, d.Date.Day())
		}
		return days
	}
	require.Equal(t, []int{3, 4}, dates(time.July, "US"), "the 4th is a Saturday")
	require.Equal(t, []int{1}, dates(time.January, "DE"))
	require.Equal(t, []int{1, 6}, dates(time.January, "DE", "DE-BY"))
	require.Error(t, new(Calendar).Add("XX"))
}
