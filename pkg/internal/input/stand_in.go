package input

import (
	"cmp"
	"fmt"
	"io"
	"math"

	"lindley/pkg/internal/param"
	"lindley/pkg/packet"
	"lindley/pkg/traffic"
)

// standIn makes one realisation of a model behave as the missing trace would:
// the same in every replication, with the rate that it really has, and cut by
// skip and limit.
func standIn(r Request, missing *missingError) (*Input, error) {
	model, err := r.StandIn.Build()
	if err != nil {
		return nil, param.Under("stand_in", err)
	}
	model.Name, model.Seed = r.Name, r.Seed
	s := &traffic.Source{Model: r.Trace, Memory: model.Memory, Classes: model.Classes, Notes: model.Notes}
	s.Stream = func(traffic.Draw) (packet.Stream, error) {
		stream, err := model.Open(traffic.Run{})
		return &excerpt{Stream: stream, skip: r.Skip, left: cmp.Or(r.Limit, math.MaxInt64)}, err
	}
	profile, err := s.Profile()
	if err != nil {
		return nil, param.Under("stand_in", err)
	} else if profile.Packets == 0 {
		return nil, param.Errorf("stand_in", "has no packets after the %d skipped; make it longer", r.Skip)
	}
	s.BitRate, s.Packets = profile.BitRate(), float64(profile.Packets)
	brief := fmt.Sprintf("source %s is a synthetic stand-in, and expectations on it are skipped: %s was not found", r.Name, missing.name)
	return &Input{
		Source: s, Fingerprint: "stand-in", StandIn: true,
		Brief: brief, Notice: brief + ". For the real data, " + r.howToGet(r.URL != ""),
	}, nil
}

// excerpt passes over some packets of a stream and stops after some more.
type excerpt struct {
	packet.Stream
	skip, left int64
	whole      packet.Batch
}

func (e *excerpt) Read(b *packet.Batch) error {
	for b.Reset(); b.Len() == 0; {
		if e.left == 0 {
			return io.EOF
		}
		if err := e.Stream.Read(&e.whole); err != nil {
			return err
		}
		from := min(e.skip, int64(e.whole.Len()))
		n := min(e.left, int64(e.whole.Len())-from)
		b.Append(e.whole.Slice(int(from), int(from+n)))
		e.skip, e.left = e.skip-from, e.left-n
	}
	return nil
}
