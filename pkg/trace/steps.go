package trace

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"lindley/pkg/packet"
	"lindley/pkg/trace/internal/decode"
	"lindley/pkg/trace/internal/order"
)

// Time that jumps, within a file or from one to the next.

const adviseEach = "if they are separate captures, set each = true to run every file by itself"

// advise adds the way out to an error that is a step of time.
func (r *Reader) advise(err error) error {
	step, ok := errors.AsType[*order.StepError](err)
	if !ok {
		return err
	}
	var ways []string
	seconds, several := step.Step.Seconds(), len(r.paths) > 1 && (step.NewFile || r.options.Order == "sort")
	switch {
	case several:
		ways = append(ways, adviseEach)
	case math.Abs(seconds) > packet.MaxGap.Seconds() && r.session.Guessed:
		ways = append(ways, "if the times are not in seconds, set time_unit")
	}
	switch {
	case math.Abs(seconds) > packet.MaxGap.Seconds(): // which sorting would only turn into such a gap
		if r.summary.Packets > 0 {
			ways = append(ways, fmt.Sprintf("if the clock was set there, keep the packets before that gap with limit = %d", r.summary.Packets))
		} else {
			ways = append(ways, "if the clock was set there, cut the file at that gap")
		}
	case several:
		ways = append(ways, `only if they shared one link, set order = "sort", which superimposes them`)
	case int(-seconds)/60 == 59 && r.summary.TimeColumn != "": // a spreadsheet's mm:ss.0, which sorting would scramble
		ways = append(ways, `if the times are minutes and seconds that start again each hour, save them in full, and otherwise set order = "sort"`)
	default:
		ways = append(ways, `set order = "sort" to sort the whole trace`)
	}
	return fmt.Errorf("%w; %s", err, strings.Join(ways, "; "))
}

// span is the time that one file covers.
type span struct {
	file        string
	first, last decode.Instant
	before      int64 // packets in the files before it
}

// cover extends the span of the current file over a block. Its two ends are near enough to its extremes.
func (f *files) cover(b *decode.Block) {
	if f.inFile == 0 {
		f.spans = append(f.spans, span{b.File, b.Time(0), b.Time(0), f.total})
	}
	s := &f.spans[len(f.spans)-1]
	for _, t := range [...]decode.Instant{b.Time(0), b.Time(b.Len() - 1)} {
		if t.Before(s.first) {
			s.first = t
		} else if s.last.Before(t) {
			s.last = t
		}
	}
}

// checkSpans warns of files that are not the consecutive parts of one capture.
func (r *Reader) checkSpans() {
	spans := slices.DeleteFunc(r.files.spans, func(s span) bool { return !r.reached(s.before) })
	if len(spans) < 2 {
		return
	}
	slices.SortStableFunc(spans, func(a, b span) int { return a.first.Compare(b.first) })
	var covered, idle, longest float64
	for _, s := range spans {
		covered += s.last.Minus(s.first).Seconds()
	}
	var overlap, pause string
	latest := spans[0]
	for _, s := range spans[1:] {
		gap, shorter := s.first.Minus(latest.last).Seconds(), min(s.last.Minus(s.first).Seconds(), latest.last.Minus(latest.first).Seconds())
		if -gap > shorter/10 && overlap == "" {
			overlap = fmt.Sprintf("%s and %s overlap in time, so their packets are superimposed as on one link", latest.file, s.file)
		}
		// Rotating a file takes no time, and traffic has silences of its own.
		if gap > 2 && gap > 20*covered/float64(r.files.total) {
			if idle += gap; gap > longest {
				longest, pause = gap, fmt.Sprintf("%s starts %.6g s after %s ends", s.file, gap, latest.file)
			}
		}
		if latest.last.Before(s.last) {
			latest = s
		}
	}
	if overlap != "" {
		r.session.Warn("%s; %s", overlap, adviseEach)
	}
	if idle > covered/10 {
		r.session.Warn("%s; the time between the files counts as an idle link, and is %.3g%% of the trace, which lowers its rate; %s", pause, 100*idle/(idle+covered), adviseEach)
	}
}
