package parallel

import (
	"fmt"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"
)

func TestProgress(t *testing.T) {
	for terminal, want := range map[bool]string{
		false: "10%\n9%\nwarning\n99%\n", true: "\r10%\r9% \r   \rwarning\n\r99%\r   \r",
	} {
		var log strings.Builder
		line := NewProgress(&log, true)
		require.False(t, line.terminal)
		now := line.shownAt
		line.terminal, line.now = terminal, func() time.Time { return now }
		showLater := func(percent int) {
			now = now.Add(lineInterval)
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

func TestALongWaitShowsInALog(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var log strings.Builder
		stop := NewProgress(&log, true).While("reading")
		time.Sleep(12 * time.Second)
		stop()
		require.Equal(t, "reading, for 5s\nreading, for 10s\n", log.String())
	})
}
