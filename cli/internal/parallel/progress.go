package parallel

import (
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"time"

	"golang.org/x/term"
)

// These are the shortest times between two updates of the status: on a terminal, and in a file, where each is a line of
// its own. Work that ends sooner shows no status.
const updateInterval, lineInterval = 250 * time.Millisecond, 5 * time.Second

// Progress is a log with a line of status below it. It is safe for concurrent use.
type Progress struct {
	log               io.Writer
	enabled, terminal bool
	now               func() time.Time

	mutex   sync.Mutex
	shownAt time.Time
	width   int
}

// NewProgress returns a Progress that shows status if it is wanted.
func NewProgress(log io.Writer, wanted bool) *Progress {
	return &Progress{log: log, enabled: wanted, terminal: IsTerminal(log), now: time.Now, shownAt: time.Now()}
}

// IsTerminal reports whether a person reads w as it is written.
func IsTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

// Showf replaces the status, unless that was done a moment ago.
func (p *Progress) Showf(format string, args ...any) {
	if !p.enabled {
		return
	}
	p.mutex.Lock()
	defer p.mutex.Unlock()
	switch now := p.now(); {
	case !p.terminal && now.Sub(p.shownAt) >= lineInterval:
		p.shownAt = now
		fmt.Fprintf(p.log, format+"\n", args...)
	case p.terminal && now.Sub(p.shownAt) >= updateInterval:
		text := fmt.Sprintf("%-*s", p.width, fmt.Sprintf(format, args...))
		p.shownAt, p.width = now, len(text)
		fmt.Fprint(p.log, "\r", text)
	}
}

// While shows how long an activity has taken, until stop is called.
func (p *Progress) While(activity string) (stop func()) {
	began, ticker, stopped := p.now(), time.NewTicker(updateInterval), make(chan struct{})
	var showing sync.WaitGroup
	showing.Go(func() {
		for {
			select {
			case <-stopped:
				return
			case <-ticker.C:
				p.Showf("%s, for %s", activity, p.now().Sub(began).Round(time.Second))
			}
		}
	})
	return func() {
		ticker.Stop()
		close(stopped)
		showing.Wait()
		p.Clear()
	}
}

// Write passes whole lines to the log, in place of the status.
func (p *Progress) Write(lines []byte) (int, error) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.clear()
	return p.log.Write(lines)
}

// Clear removes the status.
func (p *Progress) Clear() {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.clear()
}

// clear overwrites the status with spaces, as not every Windows console knows escape sequences.
func (p *Progress) clear() {
	if p.width > 0 {
		fmt.Fprint(p.log, "\r", strings.Repeat(" ", p.width), "\r")
		p.width = 0
	}
}
