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
	legs, room []leg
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
	b, classes := &f.batch, h.classOf[f.strand:]
	f.room = f.room[:0]
	for end := min(f.taken+block, b.Len()); f.taken < end; f.taken++ {
		class, id := 0, int32(none)
		if len(classes) > 1 {
			class = int(b.Class[f.taken])
		}
		if h.Last > h.position {
			id, _ = h.path.flights.take(f.strand + class)
		}
		f.now += b.Gap[f.taken]
		f.room = append(f.room, leg{f.now, b.Size[f.taken], id, classes[class]})
	}
	f.legs = f.room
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
