package config

import (
	"fmt"

	"github.com/cespare/xxhash/v2"
)

// Shard is one of Total exporters that do not talk to each other. Its zero value owns everything.
type Shard struct {
	Index, Total int
}

// Validate refuses an index that is not one of the total.
func (s Shard) Validate() error {
	if s.Total < 0 || s.Index < 0 || s.Index >= max(s.Total, 1) {
		return fmt.Errorf("there is no shard %d of %d: the index counts from 0", s.Index, s.Total)
	}
	return nil
}

// Owns reports whether key belongs to s. It uses the jump consistent hash of Lamping and Veach: an
// added shard takes an equal share from all others, and no other key moves.
func (s Shard) Owns(key string) bool {
	state, owner := xxhash.Sum64String(key), 0
	for next := 0; next < s.Total; {
		owner = next
		state = state*2862933555777941757 + 1
		next = int(float64(owner+1) * (1 << 31) / float64(state>>33+1))
	}
	return owner == s.Index
}
