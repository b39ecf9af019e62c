package packed

import (
	"encoding/binary"
	"math"
	"math/bits"
	"slices"

	"forecast_exporter/internal/timeseries"
)

// block begins with the width of its points in bits. At 0 it has none, and at 64 they follow as they are.
// Otherwise it goes on with its header, and a code of that width for each point.
type block []byte

var emptyBlock = block{0}

const (
	exactWidth = 64
	exactSize  = 1 + 8*BlockLen
	// A header has the exponents of the block's own quantum and of that which it sets for the block before, and its
	// least and greatest value.
	ownAt, previousAt, lowAt, highAt, codesAt = 1, 3, 5, 13, 21

	// tolerance is the most that rounding may move a point, as a share of the next block's range.
	tolerance = 1e-6
	// exact is the exponent of a quantum that rounds nothing. Past maxExponent, scaling could overflow.
	exact, maxExponent = math.MinInt16, 1000
	// maxCode keeps sums of codes exact in a float64.
	maxCode = 1 << 52
)

// The first codes stand for these. Later ones count quanta from the least value.
const (
	absentCode = iota
	nanCode
	aboveAllCode
	belowAllCode
	lowCode
	highCode
	firstCode
)

var order = binary.LittleEndian

func (b block) isEmpty() bool { return b[0] == 0 }
func (b block) isExact() bool { return b[0] == exactWidth }

func (b block) size() int {
	switch {
	case b.isEmpty():
		return 1
	case b.isExact():
		return exactSize
	}
	return codesAt + int(b[0])*BlockLen/8
}

func (b block) appendTo(dst []byte) []byte { return append(dst, b[:b.size()]...) }

func (b block) floatAt(at int) float64 { return math.Float64frombits(order.Uint64(b[at:])) }
func (b block) exponentAt(at int) int  { return int(int16(order.Uint16(b[at:]))) }

// read fills dst from the point at offset on. Unless the block is whole, its extremes are
// rounded like any other value, as which points those are depends on ones that have left the window.
func (b block) read(dst []float64, offset int, whole bool) {
	switch {
	case b.isEmpty():
		for i := range dst {
			dst[i] = timeseries.Absent()
		}
		return
	case b.isExact():
		for i := range dst {
			dst[i] = b.floatAt(1 + 8*(offset+i))
		}
		return
	}
	quantum := math.Ldexp(1, b.exponentAt(ownAt))
	special := [firstCode]float64{
		timeseries.Absent(), math.NaN(), math.Inf(1), math.Inf(-1), b.floatAt(lowAt), b.floatAt(highAt),
	}
	least := math.RoundToEven(special[lowCode] / quantum)
	if !whole {
		special[lowCode], special[highCode] = least*quantum, math.RoundToEven(special[highCode]/quantum)*quantum
	}
	width, codes := uint(b[0]), b[codesAt:]
	mask, bit := uint64(1)<<width-1, uint(offset)*width
	for i := range dst {
		code := order.Uint64(codes[bit/8:bit/8+8]) >> (bit % 8) & mask
		if bit += width; code < firstCode {
			dst[i] = special[code]
		} else {
			dst[i] = (least + float64(int64(code-firstCode))) * quantum
		}
	}
}

// extremes are 0 if there is no finite value.
func extremes(points *[BlockLen]float64) (low, high float64) {
	low, high = math.MaxFloat64, -math.MaxFloat64
	for _, v := range points {
		// No comparison with NaN holds.
		if v < low && v >= -math.MaxFloat64 {
			low = v
		}
		if v > high && v <= math.MaxFloat64 {
			high = v
		}
	}
	if low > high {
		return 0, 0
	}
	return low, high
}

// exponentBefore is that of the power of two to which the block before b is rounded.
func (b block) exponentBefore() int {
	if !b.isEmpty() && !b.isExact() {
		return b.exponentAt(previousAt)
	}
	var points [BlockLen]float64
	b.read(points[:], 0, true)
	return allowedExponent(extremes(&points))
}

// allowedExponent is that of the greatest quantum which keeps within the tolerance, for a block of that range.
func allowedExponent(low, high float64) int {
	// Rounding moves a value by up to half a quantum.
	if allowed := 2 * tolerance * (high - low); allowed > 0 && timeseries.Finite(allowed) {
		return math.Ilogb(allowed)
	}
	return exact
}

func appendExact(dst []byte, points *[BlockLen]float64) []byte {
	dst = append(dst, exactWidth)
	for _, v := range points {
		dst = order.AppendUint64(dst, math.Float64bits(v))
	}
	return dst
}

// commonExponent is that of the greatest power of two of which all finite points are multiples.
func commonExponent(points *[BlockLen]float64) int {
	const mantissaBits, bias = 52, 1023
	common := maxExponent
	for _, v := range points {
		if all := math.Float64bits(math.Abs(v)); v != 0 && timeseries.Finite(v) {
			common = min(common, int(all>>mantissaBits)-bias-mantissaBits+bits.TrailingZeros64(all|1<<mantissaBits))
		}
	}
	return common
}

// appendRounded rounds points to multiples of 2 to that exponent. If they lie too many of those apart, they stay exact.
func appendRounded(dst []byte, points *[BlockLen]float64, exponent int) []byte {
	if !slices.ContainsFunc(points[:], func(v float64) bool { return !timeseries.IsAbsent(v) }) {
		return append(dst, emptyBlock...)
	}
	exponent = min(max(exponent, commonExponent(points)), maxExponent)
	low, high := extremes(points)
	inverse := math.Ldexp(1, -exponent)
	least, most := math.RoundToEven(low*inverse), math.RoundToEven(high*inverse)
	if exponent < -maxExponent || !(most-least < maxCode) || max(-low, high) > math.MaxFloat64/2 {
		return appendExact(dst, points)
	}

	width := uint(bits.Len64(uint64(most-least) + firstCode))
	dst = order.AppendUint16(order.AppendUint16(append(dst, byte(width)), uint16(exponent)),
		uint16(allowedExponent(low, high)))
	dst = order.AppendUint64(order.AppendUint64(dst, math.Float64bits(low)), math.Float64bits(high))
	var pending uint64
	filled := uint(0)
	for _, v := range points {
		var code uint64
		switch quanta := math.RoundToEven(v * inverse); {
		case timeseries.IsAbsent(v):
			code = absentCode
		case math.IsNaN(v):
			code = nanCode
		case math.IsInf(v, 1):
			code = aboveAllCode
		case math.IsInf(v, -1):
			code = belowAllCode
		// No value may be rounded past an extreme.
		case v == low, quanta < low*inverse:
			code = lowCode
		case v == high, quanta > high*inverse:
			code = highCode
		default:
			code = uint64(quanta-least) + firstCode
		}
		for pending, filled = pending|code<<filled, filled+width; filled >= 8; pending, filled = pending>>8, filled-8 {
			dst = append(dst, byte(pending))
		}
	}
	return dst
}
