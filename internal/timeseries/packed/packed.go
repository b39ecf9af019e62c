// Package packed holds a series on a grid in about 3 bytes a point.
//
// Points lie in blocks of 64, which are fixed on the grid. A block is raw until it is rounded to multiples of a power
// of two, its quantum. Rounding moves a point by at most a millionth of the range of the next block. Zero, whole
// numbers in a range of under half a million, and a block's least and greatest values stay exact.
//
// The quantum comes from the next block so that no point's rounding depends on older points. A window thus has the same
// values whether it was read at once or has slid there, and a restart gives the same forecast.
package packed

import (
	"slices"
	"sort"

	"forecast_exporter/internal/timeseries"
)

const (
	// BlockLen is the number of points in a block. Block i begins at point i * BlockLen.
	BlockLen  = 1 << blockBits
	blockBits = 6
)

// Series never changes: each write gives a new one, which shares what it can. Its zero value has no point.
type Series struct {
	// raw holds the blocks that are not rounded yet, by ascending index. Each hides any rounded block of its index.
	// They are apart so that the write at every step copies only one.
	raw     []rawBlock
	rounded segments
}

type rawBlock struct {
	index  int64
	points *[BlockLen]float64
}

// BlockOf is the block that holds a point.
func BlockOf(point int64) int64 { return point >> blockBits }

// LastFinal is the newest block that can be rounded, once the points up to settled will not change.
func LastFinal(settled int64) int64 { return BlockOf(settled+1) - 2 }

// rawRange is the part of s.raw that has the blocks from first to last.
func (s Series) rawRange(first, last int64) (from, to int) {
	from = sort.Search(len(s.raw), func(i int) bool { return s.raw[i].index >= first })
	for to = from; to < len(s.raw) && s.raw[to].index <= last; {
		to++
	}
	return from, to
}

// rawAt is nil unless that block is raw.
func (s Series) rawAt(index int64) *[BlockLen]float64 {
	if from, to := s.rawRange(index, index); from < to {
		return s.raw[from].points
	}
	return nil
}

// Has reports whether there is a point.
func (s Series) Has(point int64) bool {
	var v [1]float64
	s.Read(v[:], point, point)
	return !timeseries.IsAbsent(v[0])
}

// Read fills dst with the points from one on, and with [timeseries.Absent] where there is none.
// oldest is the first point of the window, before which nothing may bear on the values.
func (s Series) Read(dst []float64, from, oldest int64) {
	for len(dst) > 0 {
		index, offset := BlockOf(from), int(from&(BlockLen-1))
		n := min(BlockLen-offset, len(dst))
		if raw := s.rawAt(index); raw != nil {
			copy(dst, raw[offset:])
		} else {
			s.rounded.blockAt(index).read(dst[:n], offset, index*BlockLen >= oldest)
		}
		dst, from = dst[n:], from+int64(n)
	}
}

// With is s with values from a point on.
func (s Series) With(from int64, values []float64) Series {
	if len(values) == 0 {
		return s
	}
	first, last := BlockOf(from), BlockOf(from+int64(len(values))-1)
	before, after := s.rawRange(first, last)
	raw := append(make([]rawBlock, 0, len(s.raw)-(after-before)+int(last-first+1)), s.raw[:before]...)
	for index := first; index <= last; index++ {
		points, start := new([BlockLen]float64), index*BlockLen
		if start < from || start+BlockLen > from+int64(len(values)) {
			s.Read(points[:], start, start)
		}
		copy(points[max(from-start, 0):], values[max(start-from, 0):])
		raw = append(raw, rawBlock{index, points})
	}
	return Series{raw: append(raw, s.raw[after:]...), rounded: s.rounded}
}

// Rounded is s with the blocks from first to last rounded. They and the one after them must have all the points that
// they will get.
func (s Series) Rounded(first, last int64) Series {
	from, to := s.rawRange(first, last)
	if from == to {
		return s
	}
	rounded := s.rounded.rewrite(s.raw[from].index, s.raw[to-1].index, func(dst []byte, index int64) []byte {
		if points := s.rawAt(index); points != nil {
			return appendRounded(dst, points, s.exponentBefore(index+1))
		}
		return s.rounded.blockAt(index).appendTo(dst)
	})
	return Series{raw: slices.Concat(s.raw[:from], s.raw[to:]), rounded: rounded}
}

// exponentBefore is that of the power of two to which the block before this one is rounded.
func (s Series) exponentBefore(index int64) int {
	if points := s.rawAt(index); points != nil {
		return allowedExponent(extremes(points))
	}
	return s.rounded.blockAt(index).exponentBefore()
}

// Within is s without the blocks that lie wholly outside the points from from to to.
func (s Series) Within(from, to int64) Series {
	if to < from {
		return Series{}
	}
	if before, after := s.rawRange(BlockOf(from), BlockOf(to)); after-before < len(s.raw) {
		s.raw = slices.Clone(s.raw[before:after])
	}
	s.rounded = s.rounded.within(BlockOf(from), BlockOf(to))
	return s
}

// Size is the bytes that the points of s take.
func (s Series) Size() int {
	bytes := 8 * BlockLen * len(s.raw)
	for _, segment := range s.rounded.bytes {
		bytes += cap(segment)
	}
	return bytes
}
