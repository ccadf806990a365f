// Package terminal shows a run to a person, or to a CI system: its progress, a
// short view of its results, and its checks.
package terminal

import (
	"fmt"
	"os"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"lindley/pkg/experiment"
)

// Progress is a bar on a terminal, and elsewhere a plain line now and then.
type Progress struct {
	mu   sync.Mutex
	out  *os.File
	name string
	bar  *progressbar.ProgressBar

	start time.Time
	next  time.Duration // when the next plain line is due
	over  bool
}

const barSteps = 1000

// NewProgress returns the progress of the scenario of a name.
func NewProgress(out *os.File, name string) *Progress {
	p := &Progress{out: out, name: clean(name), start: time.Now(), next: 2 * time.Second}
	if term.IsTerminal(int(out.Fd())) && os.Getenv("TERM") != "dumb" {
		p.bar = progressbar.NewOptions(barSteps, progressbar.OptionSetWriter(out), progressbar.OptionSetWidth(30),
			progressbar.OptionSetPredictTime(false), progressbar.OptionSetElapsedTime(true), progressbar.OptionClearOnFinish())
	}
	return p
}

// Show reports how far the run has come. A terminal that cannot be written to
// is no reason to stop a run, so errors are dropped.
func (p *Progress) Show(now experiment.Progress) {
	p.mu.Lock()
	defer p.mu.Unlock()
	text, over := p.name, now.Share == 1
	if !now.Computing {
		text += fmt.Sprintf(": reading, %.0f M packets", float64(now.Read)/1e6)
	} else if now.Cells > 0 { // else there is only analysis, or a search
		text += fmt.Sprintf(": %d/%d cells", now.Done, now.Cells)
	}
	switch elapsed := time.Since(p.start); {
	case p.over:
	case p.bar != nil && over:
		_ = p.bar.Finish()
	case p.bar != nil:
		p.bar.Describe(text + timeLeft(now.Left))
		_ = p.bar.Set(min(int(now.Share*barSteps), barSteps-1))
	case over || elapsed >= p.next:
		if now.Computing {
			text += fmt.Sprintf(", %.0f%% of the work", 100*now.Share)
		}
		fmt.Fprintf(p.out, "%s, %.1f s%s\n", text, elapsed.Seconds(), timeLeft(now.Left))
		p.next = elapsed + min(elapsed, time.Minute)
	}
	p.over = p.over || over
}

func timeLeft(left time.Duration) string {
	switch {
	case left == 0:
		return ""
	case left < 2*time.Minute:
		return fmt.Sprintf(", about %.0f s left", max(1, left.Seconds()))
	case left < 2*time.Hour:
		return fmt.Sprintf(", about %.0f min left", left.Minutes())
	}
	return fmt.Sprintf(", about %.0f h left", left.Hours())
}

// Clear takes the bar off the screen until the next Show.
func (p *Progress) Clear() {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.bar != nil {
		_ = p.bar.Clear()
	}
}
