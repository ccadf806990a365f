package tabular

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"lindley/pkg/trace/internal/decode"
)

// A table of anything has a column of times and one of numbers. These checks
// look for what sets packets apart from readings, totals and flows.

// CountsRows reports whether there are at least so many cells, and each is the whole number after the one before.
func CountsRows(cells [][]byte, least int) bool {
	for i, cell := range cells {
		if len(cell) == 0 || len(cell) > 18 || decode.LeadingDigits(cell) < len(cell) || i > 0 && Integer(cell) != Integer(cells[i-1])+1 {
			return false
		}
	}
	return len(cells) >= least
}

func isNegative(cell []byte) bool { return len(cell) > 1 && cell[0] == '-' }

// onlySigns reports whether the cells are 1 and -1, with some of the latter.
func onlySigns(cells [][]byte) bool {
	return slices.ContainsFunc(cells, isNegative) && !slices.ContainsFunc(cells, func(cell []byte) bool {
		return string(bytes.TrimSuffix(bytes.TrimLeft(cell, "+-"), []byte(".0"))) != "1"
	})
}

// trend counts how each of some values compares with the one before.
type trend struct{ up, level, down int }

func trendOf[T any](values []T, compare func(a, b T) int) (t trend) {
	for i := 1; i < len(values); i++ {
		*[...]*int{&t.down, &t.level, &t.up}[1+compare(values[i], values[i-1])]++
	}
	return t
}

// parsed returns the values of the cells up to the first bad one, which is reported with its line when that is reached.
func parsed[T any](cells [][]byte, parse func([]byte) (T, error)) (values []T) {
	for i, cell := range cells {
		if value, err := parse(cell); err == nil {
			values = append(values, value)
		} else if i > 0 { // differencing leaves the first gap empty
			break
		}
	}
	return values
}

// settleGaps refuses gaps that look like times, and times that look like gaps,
// which the reorder window would otherwise sort into nonsense.
func (c *Cells) settleGaps(top *evidence) error {
	s, times := top.session, parsed(top.times, c.ParseTime)
	if top.Names[c.Time] == "frame.time_delta" {
		if c.number = slices.Index(top.Names, "frame.number"); c.number < 0 {
			s.Warn("%s: frame.time_delta is the gap only if no display filter left out packets; export frame.time_delta_displayed or frame.time_epoch", top.in.Name)
		}
	}
	if c.Kind != NumberTimes || s.Gaps != nil {
		return nil
	}
	t := trendOf(times, decode.Instant.Compare)
	if c.Gaps && t.down == 0 && t.level < t.up {
		fault := fmt.Errorf("column %s is named as gaps, but only grows; set gaps = false if it holds times, or gaps = true", top.describe(c.Time))
		if strings.Contains(strings.ToLower(top.Names[c.Time]), "interval") && isRegular(times) { // the intervals of a count
			return fault
		} else if t.up >= 10 {
			s.Warn("%s: %v", top.in.Name, fault)
		}
	}
	if c.Gaps || s.Order == "sort" {
		return nil
	}
	late, newest := 0, decode.Instant{Sec: -1 << 62}
	for _, time := range times {
		if time.Before(newest) {
			late++
		} else {
			newest = time
		}
	}
	// Nothing but its values tells what a single column without a name holds.
	alone := len(top.Names) == 1 && ReadHeading(top.Names[0]).Role != TimeRole
	switch {
	case late >= 4 && 5*late > 3*len(times) || alone && 10*late > len(times):
		return fmt.Errorf(`%d of the first %d times step back; set gaps = true if they are gaps between packets, `+
			`order = "sort" if they are times, or time_column if the times are in another column`, late, len(times))
	case alone && t.level > 0 && t.up+t.down == 0:
		return fmt.Errorf("the first %d times are equal; set gaps = true if they are gaps between packets, or gaps = false", len(times))
	}
	return nil
}

// isRegular reports whether there are at least three times, at steps that are equal to within 2%.
func isRegular(times []decode.Instant) bool {
	if len(times) < 3 {
		return false
	}
	step := times[len(times)-1].Minus(times[0]).Seconds() / float64(len(times)-1)
	for i := 1; i < len(times); i++ {
		if math.Abs(times[i].Minus(times[i-1]).Seconds()-step) >= step/50 {
			return false
		}
	}
	return true
}

// The most bytes in an ordinary frame, a jumbo frame and an IP packet, with room for headers.
const ordinaryFrame, jumboFrame, largestPacket = 1600, 9280, 65_600

// checkPackets says what a table seems to be, if its rows do not look like packets.
func (c *Cells) checkPackets(top *evidence) error {
	s, sizes := top.session, parsed(top.sizes, c.ParseSize)
	if c.fixed > 0 || len(sizes) == 0 {
		return nil
	}
	for i := range sizes {
		sizes[i] &^= Dropped
	}
	t, sorted, times := trendOf(sizes, cmp.Compare), slices.Sorted(slices.Values(sizes)), parsed(top.times, c.ParseTime)
	name, median, most := top.Names[c.Size], sorted[len(sorted)/2], sorted[len(sorted)-1]
	unknown := name != "" && s.SizeColumn == "" && ReadHeading(name).Role != SizeRole
	counter := most > jumboFrame && t.up >= 2 && t.up >= t.level && t.down <= len(sizes)/20
	series := !c.Gaps && t.up+t.down > 0 && isRegular(times)
	warn := func(format string, args ...any) { s.Warn("%s: %s", top.in.Name, fmt.Sprintf(format, args...)) }
	switch column, packets := top.describe(c.Size), c.packetCounts(top); {
	case counter && unknown:
		return fmt.Errorf("column %s only grows, so it seems to be a running count of bytes and not the sizes of packets; "+
			"take its differences, or set size_column to it if it does hold sizes", column)
	case packets >= 0:
		warn("column %q counts packets, so the rows seem to be flows or intervals; each is taken as one burst at its time, which overstates queueing", top.Names[packets])
	case counter:
		warn("the sizes in column %s only grow, as a running count of bytes does; each is taken as one packet", column)
	case s.MTU > 0:
	case series && (most > ordinaryFrame || len(sorted) > 3 && sorted[1] == 0):
		warn("the rows are evenly spaced, so the sizes seem to be the bytes in each interval or video frame; each is taken as one packet, unless mtu cuts it")
	case series && len(times) >= 16 && times[1].Minus(times[0]).Sec >= 1 && s.Guessed:
		warn("the times go up in equal steps of a second or more, as row numbers or the intervals of a count do; if they are the times of packets, set time_unit")
	case median > largestPacket && !s.Wire:
		warn("the sizes in column %s are far above any packet's, so the rows seem to be flows, files or frames; each is taken as one packet, unless mtu cuts it", column)
	case unknown && (median < 20 || median > jumboFrame):
		warn("column %s is taken for the sizes by its place alone, and its values are unlike those of packets; set size_column to confirm or correct that", column)
	}
	return nil
}

// packetCounts returns a column that says how many packets each row stands for, or -1.
func (c *Cells) packetCounts(top *evidence) int {
	for i, name := range top.Names {
		if i == c.Time || i == c.Size || !matches(packetsWords, name) {
			continue
		}
		several := func(cell []byte) bool {
			n, err := strconv.ParseFloat(string(cell), 64)
			return err == nil && n > 1
		}
		if cells := top.Column(i); !CountsRows(cells, 3) && slices.ContainsFunc(cells, several) {
			return i
		}
	}
	return -1
}
