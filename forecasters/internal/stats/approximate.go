package stats

import "math"

const mantissaBits, exponentBias = 52, 1023

// RoughLog is the natural logarithm of a positive number to within 0.006, at a fifth of the cost.
func RoughLog(v float64) float64 {
	bits := math.Float64bits(v)
	fraction := float64(int64(bits&(1<<mantissaBits-1))) / (1 << mantissaBits)
	return math.Ln2 * (float64(int64(bits>>mantissaBits)-exponentBias) + fraction + 0.3466*fraction*(1-fraction))
}

// rootsOfTwo holds 2^(i/256).
var rootsOfTwo = func() (roots [256]float64) {
	for i := range roots {
		roots[i] = math.Exp2(float64(i) / float64(len(roots)))
	}
	return roots
}()

// RoughExp is e^x to a relative error of 1e-8, at a quarter of the cost.
func RoughExp(x float64) float64 {
	const parts = len(rootsOfTwo)
	if !(math.Abs(x) < 700) {
		return math.Exp(x)
	}
	// e^x = 2^(n/parts) * e^rest, where rest is small enough for three terms of its series.
	n := int(x * (float64(parts) / math.Ln2))
	rest := x - float64(n)*(math.Ln2/float64(parts))
	power := math.Float64frombits(uint64(n>>8+exponentBias) << mantissaBits)
	return power * rootsOfTwo[n&(parts-1)] * (1 + rest + rest*rest/2)
}
