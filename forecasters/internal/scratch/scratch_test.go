package scratch

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func TestSlicesDoNotOverlapAsTheSpaceGrows(t *testing.T) {
	type odd struct{ a, b, c int32 }
	for _, space := range []*Space{nil, new(Space)} {
		var all [][]odd
		for n := range 300 {
			values := Make[odd](space, n)
			require.Equal(t, n, cap(values))
			for i := range values {
				values[i] = odd{int32(n), int32(i), -1}
			}
			all = append(all, values)
		}
		for n, values := range all {
			if n > 0 {
				require.Equal(t, []odd{{int32(n), 0, -1}, {int32(n), int32(n - 1), -1}}, []odd{values[0], values[n-1]})
			}
		}
	}
}

func TestRewindingReusesOnlyWhatCameAfterTheMark(t *testing.T) {
	space := new(Space)
	kept, mark := space.Copy([]float64{1, 2}), space.Mark()
	first := space.Copy([]float64{3})
	space.Rewind(mark)
	second := space.Zeros(1)
	require.Same(t, &first[0], &second[0])
	require.Zero(t, second[0])
	require.Equal(t, []float64{1, 2}, kept)
}
