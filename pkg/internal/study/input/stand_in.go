package input

import (
	"fmt"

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
		return trace.Select(stream, r.Options), err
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
