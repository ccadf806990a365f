package analysis

import (
	"math"
	"math/bits"

	"lindley/pkg/internal/study/result"
	"lindley/pkg/packet"
	"lindley/pkg/table"
	"lindley/pkg/traffic"
)

// shapes gathers a source's rows of the distributions table.
type shapes struct {
	gaps, sizes, on, off histogram

	slot packet.Time // 0 if the source is not slotted
	// run counts the slots of the open ON run. The first and last ON runs may be
	// cut short by the ends of the stream, and are left out.
	run   uint64
	whole bool // whether the open run began after an OFF run
}

func newShapes(slots *traffic.Slots) *shapes {
	if slots == nil {
		return &shapes{}
	}
	return &shapes{slot: slots.Length}
}

func (s *shapes) add(gaps []packet.Time, sizes []uint32) {
	for _, gap := range gaps {
		s.gaps.add(uint64(gap))
	}
	for _, size := range sizes {
		s.sizes.add(uint64(size))
	}
	if s.slot > 0 {
		s.addRuns(gaps)
	}
}

// addRuns counts a slot as ON if any packet arrives in it.
func (s *shapes) addRuns(gaps []packet.Time) {
	for _, gap := range gaps {
		slots := uint64(gap / s.slot)
		if slots <= 1 {
			s.run += slots
			continue
		}
		if s.whole {
			s.on.add(s.run)
		}
		s.off.add(slots - 1)
		s.run, s.whole = 1, true
	}
}

func (s *shapes) report(rows *result.Rows, meanGap float64) {
	s.gaps.report(rows, "gap_s", second, meanGap)
	s.sizes.report(rows, "size_bytes", 1, 0)
	s.on.report(rows, "on_slots", 1, 0)
	s.off.report(rows, "off_slots", 1, 0)
}

// fineBits sets a histogram's resolution: values below 64 have a bucket each,
// and every octave above has 32.
const fineBits = 5

// histogram counts whole numbers. A bucket is reported at the greatest value
// that fell in it, so every tail is exact, and so is the whole distribution if
// its values lie 3.2% apart.
type histogram [(65 - fineBits) << fineBits]struct{ count, most uint64 }

func (h *histogram) add(v uint64) {
	shift := max(0, bits.Len64(v)-fineBits-1)
	bucket := &h[shift<<fineBits+int(v>>shift)]
	bucket.count, bucket.most = bucket.count+1, max(bucket.most, v)
}

// report divides values by perUnit. If mean is positive, it also gives the tail
// of the exponential law with that mean.
func (h *histogram) report(rows *result.Rows, quantity string, perUnit, mean float64) {
	var total uint64
	for _, bucket := range h {
		total += bucket.count
	}
	above := total
	for _, bucket := range h {
		if bucket.count == 0 {
			continue
		}
		above -= bucket.count
		x := float64(bucket.most) / perUnit
		var exponential table.Value
		if mean > 0 {
			exponential = table.Float(math.Exp(-x / mean))
		}
		rows.Add(result.Distributions, table.Text(quantity), table.Float(x),
			table.Float(float64(bucket.count)/float64(total)), table.Float(float64(above)/float64(total)), exponential)
	}
}
