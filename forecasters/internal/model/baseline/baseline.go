// Package baseline holds the simple methods that the others are measured against, one in each file.
package baseline

import "math"

// newest returns up to n of known that are not gaps, newest first, and how many steps old each is.
func newest(known []float64, n int) (values, ages []float64) {
	for i := len(known) - 1; i >= 0 && len(values) < n; i-- {
		if !math.IsNaN(known[i]) {
			values, ages = append(values, known[i]), append(ages, float64(len(known)-1-i))
		}
	}
	return values, ages
}
