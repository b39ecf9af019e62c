// Package holiday knows the public holidays of countries and regions, from github.com/rickar/cal.
package holiday

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/rickar/cal/v2"
)

// Day is a date on which a holiday falls, or is observed.
type Day struct {
	Name string
	// Date is at midnight UTC.
	Date time.Time
}

// Calendar holds the holidays of some regions. It is safe for concurrent use.
type Calendar struct {
	holidays []*cal.Holiday

	mutex  sync.Mutex
	byYear map[int][]Day
}

// Add includes the holidays of the region with that ISO 3166 code. All calls of it must come before any other use of c.
func (c *Calendar) Add(code string) error {
	holidays, ok := regions[strings.ToUpper(code)]
	if !ok {
		return fmt.Errorf(
			"there are no holidays for %q: the nearest known codes are %s. Other days can be listed under "+
				"events, with "+
				"holiday: true",
			code, strings.Join(nearest(strings.ToUpper(code)), ", "))
	}
	c.holidays = append(c.holidays, holidays...)
	return nil
}

// nearest lists the codes of the same country, or else the countries that differ by a letter, or else all countries.
func nearest(code string) []string {
	// The United Kingdom's code is the one that people most often get wrong.
	country := strings.Replace((code + "  ")[:2], "UK", "GB", 1)
	var sameCountry, similar, countries []string
	for _, known := range slices.Sorted(maps.Keys(regions)) {
		if known[:2] == country {
			sameCountry = append(sameCountry, known)
		}
		if len(known) == 2 {
			countries = append(countries, known)
			if known[0] == country[0] || known[1] == country[1] {
				similar = append(similar, known)
			}
		}
	}
	switch {
	case len(sameCountry) > 0:
		return sameCountry
	case len(similar) > 0:
		return similar
	}
	return countries
}

// Between lists the holidays from the date of from to that of to, in order, and each date once.
func (c *Calendar) Between(from, to time.Time) []Day {
	if len(c.holidays) == 0 {
		return nil
	}
	c.mutex.Lock()
	defer c.mutex.Unlock()
	var days []Day
	for year := from.Year(); year <= to.Year(); year++ {
		for _, day := range c.inYear(year) {
			if !day.Date.Before(dateOf(from)) && !day.Date.After(dateOf(to)) {
				days = append(days, day)
			}
		}
	}
	return days
}

// inYear returns a year's holidays, which it caches. The caller must hold the mutex.
func (c *Calendar) inYear(year int) []Day {
	if days, ok := c.byYear[year]; ok {
		return days
	}
	var actual, observed []Day
	// New Year's Day may be observed in the year before.
	for y := year - 1; y <= year+1; y++ {
		for _, h := range c.holidays {
			fallsOn, observedOn := h.Calc(y)
			actual = append(actual, Day{h.Name, dateOf(fallsOn)})
			observed = append(observed, Day{h.Name, dateOf(observedOn)})
		}
	}
	days := slices.DeleteFunc(append(actual, observed...), func(d Day) bool { return d.Date.Year() != year })
	slices.SortStableFunc(days, func(a, b Day) int { return a.Date.Compare(b.Date) })
	days = slices.CompactFunc(days, func(a, b Day) bool { return a.Date.Equal(b.Date) })
	if c.byYear == nil {
		c.byYear = map[int][]Day{}
	}
	c.byYear[year] = days
	return days
}

func dateOf(t time.Time) time.Time {
	year, month, day := t.Date()
	return time.Date(year, month, day, 0, 0, 0, 0, time.UTC)
}
