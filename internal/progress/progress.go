// Package progress keeps a line of status on a terminal, and writes none anywhere else.
package progress

import (
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"time"

	"golang.org/x/term"
)

// interval is also how long work may take before it counts as long.
const interval = 250 * time.Millisecond

// Line is a log with a line of status below it. It is safe for concurrent use.
type Line struct {
	log     io.Writer
	enabled bool
	now     func() time.Time

	mutex   sync.Mutex
	shownAt time.Time
	width   int
}

// New returns a Line that shows status if it is wanted and log is a terminal.
func New(log io.Writer, wanted bool) *Line {
	return &Line{log: log, enabled: wanted && IsTerminal(log), now: time.Now, shownAt: time.Now()}
}

// IsTerminal reports whether a person reads w as it is written.
func IsTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

// Showf replaces the status, unless that was done a moment ago.
func (l *Line) Showf(format string, args ...any) {
	if !l.enabled {
		return
	}
	l.mutex.Lock()
	defer l.mutex.Unlock()
	if now := l.now(); now.Sub(l.shownAt) >= interval {
		text := fmt.Sprintf("%-*s", l.width, fmt.Sprintf(format, args...))
		l.shownAt, l.width = now, len(text)
		fmt.Fprint(l.log, "\r", text)
	}
}

// Write passes whole lines to the log, in place of the status.
func (l *Line) Write(lines []byte) (int, error) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	l.clear()
	return l.log.Write(lines)
}

// Clear removes the status.
func (l *Line) Clear() {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	l.clear()
}

// clear uses spaces, as not every Windows console knows escape sequences.
func (l *Line) clear() {
	if l.width > 0 {
		fmt.Fprint(l.log, "\r", strings.Repeat(" ", l.width), "\r")
		l.width = 0
	}
}
