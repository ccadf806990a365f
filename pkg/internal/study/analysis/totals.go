package analysis

import (
	"math"
	"math/bits"
	"slices"
	"strings"

	"lindley/pkg/internal/study/result"
	"lindley/pkg/packet"
	"lindley/pkg/stats"
	"lindley/pkg/table"
)

// totals gathers the row of the traffic table.
type totals struct {
	gaps, sizes tally
	runs        stats.RunsUp
}

func (t *totals) add(gaps []packet.Time, sizes []uint32) {
	addAll(&t.gaps, gaps)
	addAll(&t.sizes, sizes)
	var buffer [512]float64
	for chunk := range slices.Chunk(gaps, len(buffer)) {
		for i, gap := range chunk {
			buffer[i] = float64(gap)
		}
		t.runs.Add(buffer[:len(chunk)]...)
	}
}

const second = float64(packet.Second)

// meanGap is in seconds, and NaN if there are no gaps.
func (t *totals) meanGap() float64 { return t.gaps.mean() / second }

// report relies on table.Float, which turns the quotients by zero into nulls.
func (t *totals) report(rows *result.Rows) {
	gaps, sizes := &t.gaps, &t.sizes
	duration := gaps.sum() / second
	var span, least, most, statistic, p table.Value
	if sizes.count > 0 {
		span, least, most = table.Float(duration), table.Int(sizes.least), table.Int(sizes.most)
	}
	runs := t.runs.Result()
	if runs.OK {
		statistic, p = table.Float(runs.Statistic), table.Float(runs.P)
	}
	rows.Add(result.Traffic,
		table.Int(sizes.count), table.Int(int64(sizes.low)), span,
		table.Float(8*sizes.sum()/duration), table.Float(float64(gaps.count)/duration),
		table.Float(t.meanGap()), table.Float(gaps.deviation()/second), table.Float(gaps.deviation()/gaps.mean()),
		least, most, table.Float(sizes.mean()), table.Float(sizes.deviation()), table.Float(sizes.deviation()/sizes.mean()),
		statistic, p, notes(t.caveat(), runs.Note))
}

func (t *totals) caveat() string {
	switch {
	case t.sizes.count == 0:
		return "there are no packets"
	case t.sizes.count == 1:
		return "one packet has no gaps and no rate"
	case t.gaps.most == 0:
		return "the packets all arrive at once, so they have no rate"
	case t.sizes.most == 0:
		return "the packets are all empty"
	}
	return ""
}

// notes joins those that are not empty.
func notes(all ...string) table.Value {
	return table.Text(strings.Join(slices.DeleteFunc(all, func(s string) bool { return s == "" }), "; "))
}

// tally holds the moments of whole numbers that are not negative. Their sum is
// exact, and squares are taken about the first, so that nearly constant values
// keep their variance.
type tally struct {
	count, first, least, most int64
	high, low                 uint64 // the sum, in 128 bits
	offsets, squares          float64
}

func addAll[T packet.Time | uint32](t *tally, values []T) {
	if t.count == 0 && len(values) > 0 {
		t.first, t.least = int64(values[0]), int64(values[0])
	}
	first, least, most, high, low, offsets, squares := t.first, t.least, t.most, t.high, t.low, t.offsets, t.squares
	for _, value := range values {
		v := int64(value)
		var carry uint64
		low, carry = bits.Add64(low, uint64(v), 0)
		high, least, most = high+carry, min(least, v), max(most, v)
		d := float64(v - first)
		offsets, squares = offsets+d, squares+float64(d*d)
	}
	*t = tally{t.count + int64(len(values)), first, least, most, high, low, offsets, squares}
}

func (t *tally) sum() float64 { return math.Ldexp(float64(t.high), 64) + float64(t.low) }

func (t *tally) mean() float64 { return t.sum() / float64(t.count) }

// deviation has divisor n.
func (t *tally) deviation() float64 {
	n := float64(t.count)
	return math.Sqrt(max(0, t.squares-t.offsets*t.offsets/n) / n)
}
