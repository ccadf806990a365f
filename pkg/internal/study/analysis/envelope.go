package analysis

import (
	"math"
	"slices"

	"lindley/pkg/internal/study/result"
	"lindley/pkg/packet"
	"lindley/pkg/table"
)

// maxRates is the most rates in one envelope.
const maxRates = 1000

// envelope finds the least token bucket at each of some rates. A bucket is short of
// full by what a queue that drains at its rate would hold, so that queue's peak is the answer.
type envelope struct {
	rates []float64
	// Each is padded to a multiple of four. Drains are in bytes a picosecond.
	drains, levels, peaks []float64
}

func newEnvelope(o Options, mean float64) *envelope {
	rates := o.Rates
	if len(rates) == 0 {
		rates = append(roundRates(mean), o.Links...)
	}
	rates = slices.Compact(slices.Sorted(slices.Values(rates)))
	n := (len(rates) + 3) &^ 3
	e := &envelope{rates: rates, drains: make([]float64, n), levels: make([]float64, n), peaks: make([]float64, n)}
	for i, rate := range rates {
		e.drains[i] = rate / 8 / second
	}
	return e
}

// roundRates returns six rates a decade, from a source's own to a thousand times it.
func roundRates(mean float64) (rates []float64) {
	if !(mean > 0) {
		mean = 1e6
	}
	for exponent := -4; exponent < 18; exponent++ {
		for _, digits := range [...]float64{10, 15, 20, 30, 50, 70} {
			if rate := digits * math.Pow10(exponent); rate >= mean && rate < 1000*mean {
				rates = append(rates, rate)
			}
		}
	}
	return rates
}

// add runs four rates at a time, so that none waits for its own last step.
func (e *envelope) add(b *packet.Batch) {
	sizes := b.Size[:len(b.Gap)]
	for at := 0; at < len(e.drains); at += 4 {
		drains, levels, peaks := (*[4]float64)(e.drains[at:]), (*[4]float64)(e.levels[at:]), (*[4]float64)(e.peaks[at:])
		l0, l1, l2, l3 := levels[0], levels[1], levels[2], levels[3]
		for i, gap := range b.Gap {
			t, size := float64(gap), float64(sizes[i])
			l0, l1 = positive(l0-float64(t*drains[0]))+size, positive(l1-float64(t*drains[1]))+size
			l2, l3 = positive(l2-float64(t*drains[2]))+size, positive(l3-float64(t*drains[3]))+size
			if l0 > peaks[0] || l1 > peaks[1] || l2 > peaks[2] || l3 > peaks[3] {
				*peaks = [4]float64{max(peaks[0], l0), max(peaks[1], l1), max(peaks[2], l2), max(peaks[3], l3)}
			}
		}
		*levels = [4]float64{l0, l1, l2, l3}
	}
}

// positive is max(x, 0), with no branch for the processor to guess.
func positive(x float64) float64 {
	bits := math.Float64bits(x)
	return math.Float64frombits(bits &^ uint64(int64(bits)>>63))
}

// report adds a row for each rate. The source's own is in bit/s.
func (e *envelope) report(rows *result.Rows, own float64) {
	for i, rate := range e.rates {
		note := ""
		if rate < own && !math.IsInf(own, 0) {
			note = "below the source's rate: a longer run would need more"
		}
		rows.Add(result.Envelope, table.Float(rate), table.Float(e.peaks[i]), notes(note))
	}
}
