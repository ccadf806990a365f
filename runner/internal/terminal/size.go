package terminal

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"lindley/pkg/table"
	"lindley/runner/internal/sizing"
)

func amount(x float64, unit string) string { return show(table.Float(x), unit, 3) }

// atLeast writes a number to three digits, rounded up, since less would not do.
func atLeast(x float64, unit string) string {
	if x <= 0 {
		return amount(x, unit)
	}
	step := math.Pow10(int(math.Floor(math.Log10(x))) - 2)
	return amount(math.Ceil(x/step-1e-9)*step, unit)
}

func maybe(x *float64, unit string) string {
	if x == nil {
		return "unknown"
	}
	return amount(*x, unit)
}

// PrintSize writes the answer for a trace in plain lines.
func PrintSize(to io.Writer, trace string, a *sizing.Answer, drawn bool) error {
	w := bufio.NewWriter(to)
	sides, buffer := a.Sides, "no limit on the buffer"
	if sides == nil {
		sides = []sizing.Link{a.Link}
	}
	if a.Buffer != "inf" {
		buffer = "a buffer of " + a.Buffer
	}
	subject := filepath.Base(trace)
	if a.Growth != "" {
		subject += " with " + a.Growth + " times as many users"
	}
	wrap(w, "", clean(fmt.Sprintf("%s %s, so that %s, with %s.", subject, needs(&a.Link), inWords(a.Target), buffer)))
	for _, side := range sides {
		if fmt.Fprintln(w); len(sides) > 1 {
			wrap(w, "", clean("The traffic ("+side.Label+") "+needs(&side)+"."))
		}
		printSide(w, &side)
	}
	if a.Left != "" {
		fmt.Fprintln(w)
		wrap(w, "", a.Left+".")
	}
	if a.Growth != "" {
		fmt.Fprintln(w)
		wrap(w, "", "The added users are shifted copies of this trace, whose bursts meet only by chance. If the bursts themselves grow, more is needed.")
	}
	if fmt.Fprintln(w); drawn {
		fmt.Fprintln(w, "Report:   ", clean(filepath.Join(a.Results, "report.html")))
	}
	fmt.Fprintln(w, "Scenario: ", clean(a.Scenario), "(edit it, and run it again)")
	return w.Flush()
}

func needs(l *sizing.Link) string {
	switch {
	case l.Speed == nil && l.Status == "unreachable":
		return "has no link that is fast enough"
	case l.Speed == nil:
		return "could not be sized"
	case l.Status == "unresolved":
		return "is too short to size (unresolved), but needs at least " + amount(*l.Speed, "bit/s")
	}
	return "needs a link of " + atLeast(*l.Speed, "bit/s")
}

// inWords restates a target such as "wait_p99_s <= 0.01, loss_packets <= 0.0001".
func inWords(target string) string {
	var parts []string
	for part := range strings.SplitSeq(target, ", ") {
		column, number, _ := strings.Cut(part, " <= ")
		most, _ := strconv.ParseFloat(number, 64) // the search wrote it
		switch share := map[string]string{"wait_p50_s": "half", "wait_p90_s": "90%", "wait_p99_s": "99%", "wait_p999_s": "99.9%"}[column]; {
		case share != "":
			part = share + " of packets wait at most " + amount(most, "s")
		case column == "wait_mean_s":
			part = "the mean wait is at most " + amount(most, "s")
		case column == "wait_max_s":
			part = "no packet waits over " + amount(most, "s")
		case column == "loss_packets" && most == 0:
			part = "none of these packets is lost"
		case column == "loss_packets":
			part = "at most 1 packet in " + strconv.FormatFloat(math.Round(100/most)/100, 'f', -1, 64) + " is lost"
		}
		parts = append(parts, part)
	}
	return strings.Join(parts, " and ")
}

func printSide(w io.Writer, l *sizing.Link) {
	line := func(name, format string, args ...any) {
		wrap(w, fmt.Sprintf("  %-11s", name), clean(fmt.Sprintf(format, args...)))
	}
	mean := fmt.Sprintf("%s, in %d packets over %s", amount(l.Mean, "bit/s"), l.Packets, amount(l.Duration, "s"))
	if l.Speed != nil && l.Mean > 0 {
		mean += fmt.Sprintf("; the link is %s times that", amount(*l.Speed/l.Mean, ""))
	}
	line("Mean rate", "%s", mean)
	switch {
	case l.Poisson != nil && l.PoissonStatus == "unresolved":
		line("Poisson", "a Poisson model of it would claim at least %s (unresolved)", amount(*l.Poisson, "bit/s"))
	case l.Poisson != nil:
		line("Poisson", "a Poisson model of it would claim that %s is enough", atLeast(*l.Poisson, "bit/s"))
	}
	line("How sure", "%s", strings.TrimPrefix(l.Note+"; the answer is for these packets, and another capture may need more", "; "))
	at := l.Speed
	if g := l.Given; g != nil {
		at = &g.Speed
		fmt.Fprintf(w, "\n  On %s, at load %s:\n", amount(g.Speed, "bit/s"), show(table.Float(g.Load), "", 2))
		line("Delay", "packets wait %s on average, 99%% at most %s, and the worst %s", maybe(g.WaitMean, "s"), maybe(g.WaitP99, "s"), maybe(g.WaitMax, "s"))
		if g.Loss != nil && g.Dropped > 0 {
			line("Loss", "%s, which is %s", plural(int(g.Dropped), "packet"), percent(*g.Loss))
		} else if g.Loss != nil {
			line("Loss", "none of these packets")
		}
		if g.Lossless != nil {
			line("Buffer", "%s is needed to lose none", atLeast(*g.Lossless, "B"))
		}
		printGrowth(line, l)
		// The search has told of the source's own caveats.
		notes := slices.DeleteFunc(strings.Split(g.Note, "; "), func(note string) bool { return strings.Contains(l.Note, note) })
		if len(notes) > 0 {
			line("Note", "%s", strings.Join(notes, "; "))
		}
	}
	if at != nil && len(l.Bursts) > 0 {
		printBursts(w, l.Bursts, map[bool]string{true: amount(*at, "bit/s"), false: "that link"}[l.Given != nil])
	}
}

func printGrowth(line func(name, format string, args ...any), l *sizing.Link) {
	switch growth := l.Given.Growth; {
	case growth == nil:
	case *growth < 1:
		line("Growth", "none: the link is below what the traffic needs already")
	case l.Status == "unresolved":
		line("Growth", "%s times at the very most (unresolved)", amount(*growth, ""))
	default:
		line("Growth", "%s times, if the bursts grow too; more users may fit, which --growth tries", amount(math.Floor(*growth*100)/100, ""))
	}
}

func printBursts(w io.Writer, bursts []sizing.Burst, link string) {
	fmt.Fprintf(w, "\n  The worst bursts on %s:\n", link)
	for i, b := range bursts[:min(3, len(bursts))] {
		when := strconv.FormatFloat(b.Start, 'f', 3, 64) + " s in"
		if b.Clock != "" {
			when = strings.Replace(b.Clock[:len("2006-01-02T15:04:05.000")], "T", " ", 1) + " UTC (" + when + ")"
		}
		text := fmt.Sprintf("%s: %s queued, for %s", when, amount(b.Peak, "B"), amount(b.Duration, "s"))
		if b.Dropped > 0 {
			text += fmt.Sprintf(", %d lost", b.Dropped)
		}
		for j, t := range b.Talkers {
			if j == 0 || j < 3 && t.Share >= 0.1 {
				text += fmt.Sprintf("; %.0f%% from %s", 100*t.Share, t.Class)
			}
		}
		if wrap(w, fmt.Sprintf("  %d. ", i+1), clean(strings.TrimSuffix(text+"; "+b.Note, "; "))); i == 0 && b.Filter != "" && b.Clock != "" {
			fmt.Fprintf(w, "     In Wireshark:\n%s\n", clean(b.Filter)) // unbroken, to be pasted
		}
	}
}
