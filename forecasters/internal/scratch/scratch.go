// Package scratch lends out working memory, so that fitting thousands of series leaves little garbage.
package scratch

import (
	"runtime"
	"sync"
	"unsafe"
)

// Pool keeps released spaces for reuse. A sync.Pool loses them to collections and to goroutines that change processors,
// and growing a new one costs more than a fit.
type Pool struct {
	mutex sync.Mutex
	// idle has the warmest last.
	idle []*Space
}

var working Pool

// maxIdle allows for the spaces that one fit holds at once.
var maxIdle = 4 * runtime.GOMAXPROCS(0)

// maxKept is the size of the largest space that is kept, in values: 32 MB.
const maxKept = 4 << 20

// Space is an arena: it hands out slices that stay valid until it is released or rewound. It is not safe for concurrent
// use. A nil Space takes its slices from the heap.
type Space struct {
	block []float64
	used  int
	pool  *Pool
}

// Get returns an empty Space of working memory.
func Get() *Space { return working.Get() }

// Get returns an empty Space.
func (p *Pool) Get() *Space {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	last := len(p.idle) - 1
	if last < 0 {
		return &Space{pool: p}
	}
	s := p.idle[last]
	p.idle[last], p.idle = nil, p.idle[:last]
	return s
}

// Release gives back every slice at once. The Space must not be used again.
func (s *Space) Release() {
	s.used = 0
	s.pool.mutex.Lock()
	defer s.pool.mutex.Unlock()
	if len(s.block) <= maxKept && len(s.pool.idle) < maxIdle {
		s.pool.idle = append(s.pool.idle, s)
	}
}

// Floats returns n values of any content.
func (s *Space) Floats(n int) []float64 {
	if s == nil {
		return make([]float64, n)
	}
	// Every slice starts on a cache line, which vector instructions are much faster for.
	const perLine = 8
	from, to := s.used, s.used+(n+perLine-1)/perLine*perLine
	if to > len(s.block) {
		// Slices that are out keep the old block alive. The new one has room for them next time.
		s.block = make([]float64, max(to*3/2, 1<<13))
	}
	s.used = to
	return s.block[from : from+n : from+n]
}

// Make returns n values of any content. T must hold no pointer, as the garbage collector would not see it.
func Make[T any](s *Space, n int) []T {
	const floatSize = 8
	var item T
	floats := s.Floats((n*int(unsafe.Sizeof(item)) + floatSize - 1) / floatSize)
	return unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(floats))), n)
}

// MakeZeroed is [Make] with zero values.
func MakeZeroed[T any](s *Space, n int) []T {
	values := Make[T](s, n)
	clear(values)
	return values
}

// Zeros returns n zeros.
func (s *Space) Zeros(n int) []float64 { return MakeZeroed[float64](s, n) }

// Copy returns a copy of values.
func (s *Space) Copy(values []float64) []float64 {
	return append(s.Floats(len(values))[:0], values...)
}

// Mark is a state of a Space to go back to.
type Mark int

// Mark notes which slices are out.
func (s *Space) Mark() Mark { return Mark(s.used) }

// Rewind gives back the slices handed out since mark.
func (s *Space) Rewind(mark Mark) { s.used = int(mark) }
