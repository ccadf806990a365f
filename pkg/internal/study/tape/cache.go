package tape

import (
	"sync"

	"lindley/pkg/packet"
	"lindley/pkg/traffic"
)

// Cache makes a source compute each of its runs once, however often it is opened.
func (s *Shelf) Cache(source *traffic.Source) {
	var runs sync.Map
	open := source.Stream
	source.Stream = func(d traffic.Draw) (packet.Stream, error) {
		run := d.Run
		if !source.Random {
			run = traffic.Run{}
		}
		record, _ := runs.LoadOrStore(run, sync.OnceValue(func() *Tape {
			t := s.New(int64(min(10*source.Packets, 1<<62)))
			// Each reader of a stream that fails then meets the fault for itself.
			if stream, err := open(d); err != nil || t.Record(stream, func(*packet.Batch) []uint32 { return nil }) != nil {
				t.discard()
			}
			return t
		}))
		if t := record.(func() *Tape)(); !t.lost {
			return t.Play(nil), nil
		}
		return open(d)
	}
}
