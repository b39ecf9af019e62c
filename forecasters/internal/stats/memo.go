package stats

import "sync"

// Memoize remembers the first few results of a quantile function. Those of Student's
// t and the gamma are found by search, and a forecast asks for the same ones at every
// step. The result is safe for concurrent use.
func Memoize(quantile func(p float64) float64) func(p float64) float64 {
	type result struct{ p, value float64 }
	var mutex sync.Mutex
	known := make([]result, 0, 16)
	return func(p float64) float64 {
		mutex.Lock()
		defer mutex.Unlock()
		for _, r := range known {
			if r.p == p {
				return r.value
			}
		}
		value := quantile(p)
		if len(known) < cap(known) {
			known = append(known, result{p, value})
		}
		return value
	}
}
