package path

import (
	"errors"
	"fmt"
	"io"

	"lindley/pkg/packet"
	"lindley/pkg/traffic"
)

// feed is the cross traffic that joins at a hop.
type feed struct {
	strand int // of its first class
	stream packet.Stream
	ended  bool
	batch  packet.Batch
	taken  int // of the batch
	now    packet.Time
	// legs are its next packets, within room.
	legs []leg
	room [block]leg
}

// refill gives the feed more legs if it has none, unless it has ended.
func (h *hop) refill() error {
	f := &h.feed
	if h.Cross == nil || len(f.legs) > 0 || f.ended {
		return nil
	}
	if f.taken == f.batch.Len() {
		if err := f.read(h.Cross, h.Run); err != nil {
			return h.blame(fmt.Errorf("source %s: %w", h.Cross.Name, err))
		}
	}
	b, classes, now := f.batch.Slice(f.taken, min(f.taken+block, f.batch.Len())), h.classOf[f.strand:], f.now
	legs, sizes := f.room[:len(b.Gap)], b.Size[:len(b.Gap)]
	for i, gap := range b.Gap {
		now += gap
		l := &legs[i]
		l.At, l.Size, l.Tag, l.Class = now, sizes[i], none, classes[0]
	}
	for i := 0; (len(classes) > 1 || h.Last > h.position) && i < len(legs); i++ {
		class := 0
		if len(classes) > 1 {
			class = int(b.Class[i])
		}
		if legs[i].Class = classes[class]; h.Last > h.position {
			id, onward := h.path.flights.take()
			legs[i].Tag, onward.Size, onward.strand, onward.last = id, sizes[i], int32(f.strand+class), int32(h.Last)
		}
	}
	f.legs, f.now, f.taken = legs, now, f.taken+len(legs)
	return nil
}

func (f *feed) read(source *traffic.Source, run traffic.Run) error {
	if f.taken = 0; f.stream == nil {
		stream, err := source.Open(run)
		if err != nil {
			return err
		}
		f.stream = stream
	}
	if err := f.stream.Read(&f.batch); !errors.Is(err, io.EOF) {
		return err
	}
	return f.close()
}

func (f *feed) close() error {
	stream := f.stream
	if f.stream, f.ended = nil, true; stream == nil {
		return nil
	}
	return stream.Close()
}
