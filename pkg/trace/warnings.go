package trace

import (
	"fmt"
	"io"
	"strings"

	"golang.org/x/text/unicode/norm"

	"lindley/pkg/packet"
	"lindley/pkg/trace/internal/decode"
	"lindley/pkg/trace/internal/tabular"
)

// conclude gives the warnings that need the whole selection. It returns io.EOF,
// or why there are no packets.
func (r *Reader) conclude() error {
	s := r.session
	for _, f := range r.files.flaws {
		if f.after < r.selection.passed || !r.selection.done || s.Order == "sort" {
			s.Warn("%s", f.text)
		}
	}
	caution := func(when bool, format string, args ...any) {
		if when {
			s.Warn("%s: %s", r.name, fmt.Sprintf(format, args...))
		}
	}
	sum := &r.summary
	caution(s.Untimed > 0, "left out %s with no timestamp", decode.Count(s.Untimed, "packet"))
	caution(s.Undecided > 0, "left out %s whose captured headers do not show what the filters ask for", decode.Count(s.Undecided, "packet"))
	if sum.Packets == 0 {
		return fmt.Errorf("%s: %s", r.name, strings.Join(append([]string{r.whyEmpty()}, s.Warnings...), "; "))
	}
	caution(s.Lost > 0, "the capture reports %s lost, so the link carried more than the trace shows", decode.Count(s.Lost, "packet"))
	caution(sum.Reordered > 0 && s.Order != "sort", "put in order %s whose time stepped back, by at most %v",
		decode.Count(sum.Reordered, "packet"), decode.Instant{}.Add(r.window.Furthest))
	caution(r.oversized > 0 && s.Wire, "found %s far above the MTU, of up to %d B; segmentation offload makes one such frame of many on the wire",
		decode.Count(r.oversized, "frame"), int64(sum.MaxSize)-int64(r.options.Overhead))
	caution(r.empty > 0, "found %s of 0 B; if the sizes leave out headers, add them with overhead", decode.Count(r.empty, "packet"))
	caution(s.DestinationNames != nil && s.DestinationNames.Spilled, "destinations past the first %d are all counted as %q", decode.MaxDestinations, decode.OtherLabel)
	if s.ClassNames != nil {
		a, b := lookAlikes(s.ClassNames.Selected)
		caution(a != "", "%q and %q are taken as different classes; if they are one, spell them alike", a, b)
	}
	caution(sum.Packets == 1, "there is only one packet, so the trace has no duration and no rate")
	caution(sum.Packets > 1 && r.clock == packet.Clock{}, "all %d packets have the same time, so the trace has no duration and no rate", sum.Packets)
	return io.EOF
}

func (r *Reader) whyEmpty() string {
	switch filtered := r.session.Filtered; {
	case r.selection.begun:
		return "no packets lie between start and the end of duration"
	case r.files.total > 0:
		return fmt.Sprintf("no packets are left after start and skip: the trace has %s and lasts %v", decode.Count(r.files.total, "packet"), r.selection.now)
	case filtered > 0:
		return fmt.Sprintf("no packets pass the filters, of %d on the interfaces [%s]", filtered, strings.Join(r.summary.Interfaces, "; "))
	}
	return "the trace has no packets"
}

// lookAlikes returns two names that differ only in case, width or punctuation, if there are any.
func lookAlikes(names []string) (a, b string) {
	seen := map[string]string{}
	for _, name := range names {
		key := strings.Join(tabular.Words(norm.NFKC.String(name)), " ")
		if other, ok := seen[key]; ok && key != "" {
			return other, name
		}
		seen[key] = name
	}
	return "", ""
}
