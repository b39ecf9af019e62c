package parallel

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

func TestProgress(t *testing.T) {
	for terminal, want := range map[bool]string{false: "warning\n", true: "\r10%\r9% \r   \rwarning\n\r99%\r   \r"} {
		var log strings.Builder
		line := NewProgress(&log, true)
		require.False(t, line.enabled)
		now := line.shownAt
		line.enabled, line.now = terminal, func() time.Time { return now }
		showLater := func(percent int) {
			now = now.Add(updateInterval)
			line.Showf("%d%%", percent)
		}

		line.Showf("too soon")
		showLater(10)
		showLater(9)
		fmt.Fprintln(line, "warning")
		showLater(99)
		line.Clear()
		require.Equal(t, want, log.String())
	}
}
