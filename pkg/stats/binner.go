package stats

import "lindley/pkg/packet"

// MaxBins is the longest series that a [Binner] keeps, at 8 bytes a bin.
const MaxBins = 1 << 22

// Measure is what a [Binner] counts.
type Measure int

// The measures of traffic.
const (
	Bytes Measure = iota
	Packets
)

// Binner counts a stream's traffic in bins of equal width. The first bin starts
// at the first packet, and a bin holds its start but not its end.
type Binner struct {
	measure Measure
	width   uint64 // in picoseconds; unsigned, so that offset plus a gap fits
	offset  uint64 // of the latest packet, within the open bin
	open    uint64 // the count in that bin
	started bool
	full    bool
	series  []float64
}

// NewBinner returns a Binner with no packets. A width below one picosecond
// counts as one.
func NewBinner(width packet.Time, measure Measure) *Binner {
	return &Binner{measure: measure, width: uint64(max(width, 1))}
}

// Add counts the stream's next packets.
func (b *Binner) Add(batch *packet.Batch) {
	if b.full || batch.Len() == 0 {
		return
	}
	if !b.started {
		b.started, b.offset = true, -uint64(batch.Gap[0]) // cancels the first gap
	}
	offset, open := b.offset, b.open
	for i, gap := range batch.Gap {
		if offset += uint64(gap); offset >= b.width {
			if b.close(open, offset/b.width); b.full {
				return
			}
			offset, open = offset%b.width, 0
		}
		if b.measure == Packets {
			open++
		} else {
			open += uint64(batch.Size[i])
		}
	}
	b.offset, b.open = offset, open
}

// close ends the given number of bins, of which all but the first are empty.
func (b *Binner) close(count, bins uint64) {
	if room := uint64(MaxBins - len(b.series)); bins > room {
		b.full, bins = true, room
	}
	if bins > 0 {
		b.series = append(b.series, float64(count))
	}
	if bins > 1 {
		b.series = append(b.series, make([]float64, bins-1)...)
	}
}

// Series returns the count in each bin so far, in memory that stays the
// Binner's. The bin of the latest packet is not yet complete, and is left out.
func (b *Binner) Series() []float64 { return b.series }

// Truncated reports whether the series has been cut off at [MaxBins].
func (b *Binner) Truncated() bool { return b.full }
