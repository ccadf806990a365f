package input

import (
	"fmt"
	"io"

	"lindley/pkg/internal/param"
	"lindley/pkg/packet"
	"lindley/pkg/trace"
	"lindley/pkg/traffic"
)

// standIn makes one realisation of a model behave as the missing trace would:
// the same in every replication, with the rate that it really has, and cut by
// start, skip, duration and limit.
func standIn(r Request, missing *missingError) (*Input, error) {
	model, err := r.StandIn.Build()
	if err != nil {
		return nil, param.Under("stand_in", err)
	}
	model.Name, model.Seed = r.Name, r.Seed
	s := &traffic.Source{Model: r.Trace, Memory: model.Memory, Classes: model.Classes, Notes: model.Notes}
	s.Stream = func(traffic.Draw) (packet.Stream, error) {
		stream, err := model.Open(traffic.Run{})
		return &excerpt{Stream: stream, Options: r.Options}, err
	}
	profile, err := s.Profile()
	if err != nil {
		return nil, param.Under("stand_in", err)
	} else if profile.Packets == 0 {
		return nil, param.Errorf("stand_in", "has no packets after start and skip; make it longer")
	}
	s.BitRate, s.Packets = profile.BitRate(), float64(profile.Packets)
	brief := fmt.Sprintf("source %s is a synthetic stand-in, and expectations on it are skipped: %s was not found", r.Name, missing.name)
	return &Input{
		Source: s, Fingerprint: "stand-in", StandIn: true,
		Brief: brief, Notice: brief + ". For the real data, " + r.howToGet(r.URL != ""),
	}, nil
}

// excerpt selects packets from a stream as a trace's options do from a file.
type excerpt struct {
	packet.Stream
	trace.Options
	whole               packet.Batch
	seen, skipped, kept int64
	// now counts from the first packet, and end is where duration runs out.
	now, end packet.Clock
	done     bool
}

func (e *excerpt) Read(b *packet.Batch) error {
	for b.Reset(); b.Len() == 0; {
		if e.done {
			return io.EOF
		}
		if err := e.Stream.Read(&e.whole); err != nil {
			return err
		}
		from, to := e.choose()
		b.Append(e.whole.Slice(from, to))
	}
	for i, size := range b.Size {
		b.Size[i] = uint32(max(0, min(int64(size)+int64(e.Overhead), packet.MaxSize)))
	}
	return nil
}

// choose returns the part of the latest batch that is selected.
func (e *excerpt) choose() (from, to int) {
	start := packet.ClockAt(e.Start)
	for i, gap := range e.whole.Gap {
		if e.seen++; e.seen > 1 {
			e.now.Add(gap)
		}
		switch {
		case e.now.Before(start):
			from = i + 1
			continue
		case e.skipped < e.Skip:
			from, e.skipped = i+1, e.skipped+1
			continue
		case e.kept == 0 && e.Skip > 0:
			e.end = e.now.Plus(packet.ClockAt(e.Duration))
		case e.kept == 0:
			e.end = start.Plus(packet.ClockAt(e.Duration))
		}
		if e.done = e.kept == e.Limit && e.Limit > 0 || e.Duration > 0 && !e.now.Before(e.end); e.done {
			return from, i
		}
		e.kept++
	}
	return from, e.whole.Len()
}
