package trace

import (
	"fmt"
	"io"
	"math"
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
		if r.reached(f.after) {
			s.Warn("%s", f.text)
		}
	}
	r.checkSpans()
	caution := func(when bool, format string, args ...any) {
		if when {
			s.Warn("%s: %s", r.name, fmt.Sprintf(format, args...))
		}
	}
	sum := &r.summary
	caution(s.Untimed > 0, "left out %s with no timestamp", decode.Count(s.Untimed, "packet"))
	caution(s.Undecided > 0, "left out %s whose captured headers do not show what the filters ask for, or wrap it in a way that is not decoded", decode.Count(s.Undecided, "packet"))
	caution(s.Tunnelled > 0, "left out %s of tunnels, since filters see only the outermost IP header", decode.Count(s.Tunnelled, "packet"))
	if sum.Packets == 0 {
		return fmt.Errorf("%s: %s", r.name, strings.Join(append([]string{r.whyEmpty()}, s.Warnings...), "; "))
	}
	caution(s.Lost > 0, "the capture reports %s lost, so the link carried more than the trace shows", decode.Count(s.Lost, "packet"))
	caution(sum.Reordered > 0 && s.Order != "sort", "put in order %s whose time stepped back, by at most %v",
		decode.Count(sum.Reordered, "packet"), decode.Instant{}.Add(r.window.Furthest))
	caution(r.oversized > 0 && s.Wire, "found %s far above the MTU, of up to %d B; segmentation offload makes one such frame of many on the wire, and mtu cuts it again",
		decode.Count(r.oversized, "frame"), int64(sum.MaxSize)-int64(r.options.Overhead))
	caution(r.empty > 0, "found %s of 0 B; if the sizes leave out headers, add them with overhead", decode.Count(r.empty, "packet"))
	caution(s.Wrapped > 0, "the sizes of %s include a header of the capturing program, which was not captured whole; capture with a longer snap length",
		decode.Count(s.Wrapped, "packet"))
	if oneWay := s.Direction == "in" || s.Direction == "out"; len(s.Devices) > 1 && s.Class != "interface" && !oneWay {
		caution(true, "the cooked headers name %d interfaces (%s), whose packets are mixed as on one link, and a forwarded packet counts twice; "+
			"choose one, as with interface = %s", len(s.Devices), strings.Join(s.Devices, ", "), s.Devices[0])
	} else {
		caution(s.Forwarded && len(s.Devices) < 2, `the cooked headers show packets that come in and go out again, which count twice; set direction to "in" or "out"`)
	}
	tied, step := r.resolution.result()
	caution(tied >= manyTied && r.resolution.ties >= minTies && step > 0, "%.0f%% of the packets have equal times with the one before, and the shortest step is %v; "+
		"if that is the clock's, it is too coarse, and waits and losses come out too large", 100*tied, decode.Instant{}.Add(step))
	if last := math.Abs(r.origin().Plus(r.selection.first).Seconds() + r.clock.Seconds()); s.Single > 0 && sum.Packets > 1 {
		x := float32(last / s.Single)
		spacing := float64(math.Nextafter32(x, math.MaxFloat32)-x) * s.Single
		caution(spacing > r.clock.Seconds()/float64(sum.Packets)/100, "the times are stored as float32, which at %.4g s tells apart only steps of %.2g s; "+
			"that is coarse beside the gaps, so waits come out too large; store them as float64 or integers", last, spacing)
	}
	caution(r.destinations.spilled, "destinations past the first %d are all counted as %q", maxDestinations, decode.Other)
	caution(r.classes.spilled, "there are too many classes to rank, so those that came after the limit of %d are all counted as %q; filter the trace", decode.MaxNames, decode.Other)
	if s.ClassColumn != "" {
		a, b := lookAlikes(sum.Classes)
		caution(a != "", "%q and %q are taken as different classes; if they are one, spell them alike", a, b)
	}
	caution(sum.Packets == 1, "there is only one packet, so the trace has no duration and no rate")
	caution(sum.Packets > 1 && r.clock == packet.Clock{}, "all %d packets have the same time, so the trace has no duration and no rate", sum.Packets)
	return io.EOF
}

// reached reports whether the selection may go past so many packets of the files.
func (r *Reader) reached(packets int64) bool {
	return packets < r.selection.passed || !r.selection.done || r.options.Order == "sort"
}

func (r *Reader) whyEmpty() string {
	switch filtered := r.session.Filtered; {
	case r.selection.begun:
		return "no packets lie between start and the end of duration"
	case r.files.total > 0:
		return fmt.Sprintf("no packets are left after start and skip: the trace has %s and lasts %v", decode.Count(r.files.total, "packet"), r.selection.now)
	case filtered > 0 && len(r.summary.Interfaces) == 0:
		return fmt.Sprintf("none of the %d packets passes the filters", filtered)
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
