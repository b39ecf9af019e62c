package packed

import (
	"slices"
	"sync"
)

const (
	// A segment is one allocation. It is short enough to copy whenever a block is added, and there are few enough to
	// spare the collector.
	segmentBits = 3
	segmentLen  = 1 << segmentBits
	// padding follows a segment, so that a code can be read from a whole word.
	padding = 8
)

// segments holds encoded blocks. It never changes: each write gives a new one, which shares what it can.
type segments struct {
	// first is the index of bytes[0]. Segment i begins with block i * segmentLen.
	first int64
	bytes [][]byte
}

// blockAt is followed in memory by at least the padding.
func (s segments) blockAt(index int64) block {
	i := index>>segmentBits - s.first
	if i < 0 || i >= int64(len(s.bytes)) || s.bytes[i] == nil {
		return emptyBlock
	}
	b := block(s.bytes[i])
	for range index & (segmentLen - 1) {
		b = b[b.size():]
	}
	return b
}

// within is s with only the blocks from first to last.
func (s segments) within(first, last int64) segments {
	drop := func(first, last int64) {
		for first <= last && s.blockAt(first).isEmpty() {
			first++
		}
		s = s.rewrite(first, last, func(dst []byte, _ int64) []byte { return append(dst, emptyBlock...) })
	}
	drop(s.first*segmentLen, min(first-1, s.lastBlock()))
	drop(max(last+1, s.first*segmentLen), s.lastBlock())
	return s
}

func (s segments) lastBlock() int64 { return (s.first+int64(len(s.bytes)))*segmentLen - 1 }

// rewrite replaces the blocks from first to last with what write appends for each.
func (s segments) rewrite(first, last int64, write func(dst []byte, index int64) []byte) segments {
	if last < first {
		return s
	}
	from, to := first>>segmentBits, last>>segmentBits
	out := segments{first: from}
	end := to + 1
	if len(s.bytes) > 0 {
		out.first, end = min(from, s.first), max(end, s.first+int64(len(s.bytes)))
	}
	out.bytes = make([][]byte, end-out.first)
	if len(s.bytes) > 0 {
		copy(out.bytes[s.first-out.first:], s.bytes)
	}
	buffer := buffers.Get().(*[segmentLen*exactSize + padding]byte)
	defer buffers.Put(buffer)
	for i := from; i <= to; i++ {
		segment := buffer[:0]
		for index := i * segmentLen; index < (i+1)*segmentLen; index++ {
			if index < first || index > last {
				segment = s.blockAt(index).appendTo(segment)
			} else {
				segment = write(segment, index)
			}
		}
		// An empty block takes one byte, and any other more.
		if out.bytes[i-out.first] = nil; len(segment) > segmentLen {
			out.bytes[i-out.first] = slices.Clone(segment[:len(segment)+padding])
		}
	}
	for len(out.bytes) > 0 && out.bytes[0] == nil {
		out.first, out.bytes = out.first+1, out.bytes[1:]
	}
	for len(out.bytes) > 0 && out.bytes[len(out.bytes)-1] == nil {
		out.bytes = out.bytes[:len(out.bytes)-1]
	}
	return out
}

var buffers = sync.Pool{New: func() any { return new([segmentLen*exactSize + padding]byte) }}
