package traffic

import (
	"cmp"
	"errors"
	"io"
	"math"
	"math/rand/v2"
	"slices"

	"lindley/pkg/internal/param"
	"lindley/pkg/packet"
)

// selection is a stream less its first packets, and cut short.
type selection struct {
	packet.Stream
	skip, left int64
	tooShort   func() error
	in         packet.Batch
}

func (s *selection) Read(b *packet.Batch) error {
	if s.left == 0 {
		b.Reset()
		return io.EOF
	}
	var err error
	if s.skip > 0 {
		err = s.readFirst(b)
	} else {
		err = s.Stream.Read(b)
	}
	if int64(b.Len()) > s.left {
		*b = *b.Slice(0, int(s.left))
	}
	s.left -= int64(b.Len())
	return err
}

// readFirst reads the first packets that are not skipped, which start at the origin.
func (s *selection) readFirst(b *packet.Batch) error {
	b.Reset()
	for {
		if err := s.Stream.Read(&s.in); errors.Is(err, io.EOF) {
			return s.tooShort()
		} else if err != nil {
			return err
		}
		if s.skip < int64(s.in.Len()) {
			break
		}
		s.skip -= int64(s.in.Len())
	}
	b.Append(s.in.Slice(int(s.skip), s.in.Len()))
	b.Gap[0], s.skip, s.in = 0, 0, packet.Batch{}
	return nil
}

// blockStream delivers ranges of a batch.
type blockStream struct {
	all      *packet.Batch
	blocks   int // that are left
	next     func() (from, to int)
	from, to int // what is left of the current block
}

func (s *blockStream) Read(b *packet.Batch) error {
	b.Reset()
	for b.Len() < packet.BatchSize && (s.from < s.to || s.blocks > 0) {
		if s.from == s.to {
			s.from, s.to = s.next()
			s.blocks--
		}
		end := min(s.to, s.from+packet.BatchSize-b.Len())
		b.Append(s.all.Slice(s.from, end))
		s.from = end
	}
	return endIfEmpty(b)
}

func (s *blockStream) Close() error { return nil }

func shufflePackets(all *packet.Batch, length int, r *rand.Rand) packet.Stream {
	order := r.Perm((all.Len()-1)/length + 1)
	// The time before the first packet is no gap between packets, so it stays first.
	first := order[0] * length
	all.Gap[0], all.Gap[first] = all.Gap[first], all.Gap[0]
	return &blockStream{all: all, blocks: len(order), next: func() (int, int) {
		from := order[0] * length
		order = order[1:]
		return from, min(from+length, all.Len())
	}}
}

// window is a block of time that holds packets.
type window struct {
	from, to    int
	place       int64       // counted in blocks, empty ones included
	first, last packet.Time // its first and last packets, from its start
}

func shuffleTimes(all *packet.Batch, width packet.Time, r *rand.Rand) (packet.Stream, error) {
	windows, err := cutWindows(all.Gap, width)
	if err != nil {
		return nil, err
	}
	// A Fisher-Yates shuffle of all the complete blocks, which stores only what it has moved.
	complete := windows[len(windows)-1].place
	moved := make(map[int64]int64, len(windows))
	for i := range int64(len(windows) - 1) {
		j := i + r.Int64N(complete-i)
		windows[i].place, moved[j] = j+moved[j], i+moved[i]-j
	}
	slices.SortFunc(windows, func(a, b window) int { return cmp.Compare(a.place, b.place) })
	previous := window{}
	for _, w := range windows {
		apart := min(packet.Time(w.place-previous.place), packet.MaxGap/width-1)
		all.Gap[w.from], previous = apart*width+w.first-previous.last, w
	}
	return &blockStream{all: all, blocks: len(windows), next: func() (int, int) {
		w := windows[0]
		windows = windows[1:]
		return w.from, w.to
	}}, nil
}

func cutWindows(gaps []packet.Time, width packet.Time) ([]window, error) {
	var windows []window
	open := window{to: 1}
	for _, gap := range gaps[1:] {
		offset := uint64(open.last) + uint64(gap)
		if offset < uint64(width) {
			open.to, open.last = open.to+1, packet.Time(offset)
			continue
		}
		passed, rest := offset/uint64(width), packet.Time(offset%uint64(width))
		if passed > uint64(math.MaxInt64-open.place) {
			return nil, param.Errorf("block", "%s s makes over 9e18 blocks; lengthen it", param.Format(width.Seconds()))
		}
		windows = append(windows, open)
		open = window{from: open.to, to: open.to + 1, place: open.place + int64(passed), first: rest, last: rest}
	}
	return append(windows, open), nil
}
