package experiment

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"lindley/pkg/internal/param"
	"lindley/pkg/internal/study/grid"
	"lindley/pkg/packet"
	"lindley/pkg/scenario"
	"lindley/pkg/traffic"
)

// Validate checks a scenario against its data as Run does, and computes nothing.
func Validate(ctx context.Context, s *scenario.Scenario, o Options) error {
	p := newPlan(ctx, grid.Of(s), o)
	return errors.Join(p.prepare(), p.library.Close())
}

// Packets opens one replication of a scenario's source: the very packets that its
// cells are given, warm-up included. The source must have no axis. It also returns
// the source, which names the classes and destinations.
func Packets(ctx context.Context, s *scenario.Scenario, name string, replication int, o Options) (packet.Stream, *traffic.Source, error) {
	p := newPlan(ctx, grid.Of(s), o)
	variant, err := onlyVariant(p.grid, name)
	if err == nil && replication < 0 {
		err = fmt.Errorf("there is no replication %d; they count from 0", replication)
	}
	if err != nil {
		return nil, nil, &InputError{err}
	}
	for _, member := range variant.Family() {
		p.demands[member.Name].packets = true
	}
	made, err := p.maker(variant)()
	if err != nil {
		return nil, nil, errors.Join(cmp.Or[error](ctx.Err(), &InputError{p.faults.Err()}), p.library.Close())
	}
	stream, err := made.Open(traffic.Run{Replication: replication})
	if err != nil {
		return nil, nil, errors.Join(err, p.library.Close())
	}
	return &loaned{stream, p}, made, nil
}

func onlyVariant(g *grid.Grid, name string) (found *grid.Source, err error) {
	var names []string
	for _, root := range slices.Concat(g.Sources, g.Cross) {
		for _, s := range root.Family() {
			if !slices.Contains(names, s.Name) {
				names = append(names, s.Name)
			}
			if s.Name != name {
				continue
			} else if found != nil && found.Hash != s.Hash {
				return nil, fmt.Errorf("%s: the source %s is swept; pick one value of each of its axes with --set", g.File, name)
			}
			found = s
		}
	}
	if found == nil && g.Root.Get("source").Get(name) != nil {
		return nil, fmt.Errorf("%s: no cell uses the source %s; add --set sources=%[2]s", g.File, name)
	} else if found == nil {
		return nil, fmt.Errorf("%s: there is no source %q; %s", g.File, name, param.Suggest(name, names))
	}
	return found, nil
}

// loaned is a stream that keeps a plan's files until it is closed.
type loaned struct {
	packet.Stream
	plan *plan
}

func (l *loaned) Close() error { return errors.Join(l.Stream.Close(), l.plan.library.Close()) }
