package tape

import (
	"errors"
	"sync"

	"lindley/pkg/packet"
	"lindley/pkg/traffic"
)

var errLost = errors.New("there is no room for the tape")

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
			stream, err := open(d)
			if err == nil {
				err = packet.Each(stream, func(b *packet.Batch) error {
					if t.Record(b, nil); t.lost {
						return errLost
					}
					return nil
				})
			}
			if t.scratch = nil; err != nil { // which each reader then meets for itself
				t.Discard()
			}
			return t
		}))
		if t := record.(func() *Tape)(); !t.lost {
			return t.Play(nil), nil
		}
		return open(d)
	}
}
