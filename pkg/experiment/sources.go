package experiment

import (
	"errors"
	"slices"
	"strings"
	"sync"

	"lindley/pkg/experiment/internal/pass"
	"lindley/pkg/internal/study/document"
	"lindley/pkg/internal/study/grid"
	"lindley/pkg/internal/study/input"
	"lindley/pkg/packet"
	"lindley/pkg/traffic"
)

// source is one of the grid's sources, and the work on it.
type source struct {
	declared *grid.Source
	// cells and searches are all that the grid has, and jobs the share to be done here.
	cells, searches []*grid.Cell
	jobs            []job
	// Once it is validated: its size, and whether there are fitted parameters.
	extent
	hasFits bool
}

// maker makes a source's traffic at its first call. The Notes include those of the
// sources that it needs.
type maker func() (*traffic.Source, error)

// errNeeded is the error of a source that needs a faulty one, which has its own.
var errNeeded = errors.New("a source that it needs is faulty")

// maker returns the one maker of a source.
func (p *plan) maker(s *grid.Source) maker {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.makers[s.Hash] == nil {
		p.makers[s.Hash] = sync.OnceValues(func() (made *traffic.Source, err error) {
			err = pass.Guard(func() (err error) { made, err = p.make(s); return err })
			if err != nil && !errors.Is(err, errNeeded) {
				p.fault(s.Node, "source."+s.Name, err)
			}
			return made, err
		})
	}
	return p.makers[s.Hash]
}

// forget lets a source's memory go once those who hold it are done.
func (p *plan) forget(s *grid.Source) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if !p.costly[s.Hash] {
		delete(p.makers, s.Hash)
	}
}

// retain marks a source as too costly to make again.
func (p *plan) retain(s *grid.Source) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.costly[s.Hash] = true
}

func (p *plan) make(s *grid.Source) (made *traffic.Source, err error) {
	needs := map[string]*traffic.Source{}
	var notes []string
	for _, need := range s.Needs {
		p.retain(need)
		if needs[need.Name], err = p.maker(need)(); err != nil {
			return nil, errNeeded
		} else if err := p.checkLength(need, needs[need.Name]); err != nil {
			return nil, err
		}
		for _, note := range needs[need.Name].Notes {
			if !slices.Contains(notes, note) {
				notes = append(notes, note)
			}
		}
	}
	switch model := s.Space.Make(s.Index, func(name string) *traffic.Source { return needs[name] }).(type) {
	case input.Trace:
		p.retain(s)
		made, err = p.load(s, model)
	case traffic.Model:
		if !p.demands[s.Name].packets {
			model = withLength(model)
		}
		made, err = model.Build()
	}
	if err != nil {
		return nil, err
	}
	made.Notes = append(made.Notes, p.excerpted(s, made)...)
	for _, note := range made.Notes {
		p.warn("source " + s.Name + ": " + note)
	}
	made.Name, made.Seed, made.Notes = s.Name, s.Seed, append(notes, made.Notes...)
	// Whatever reads the source, fitting included, stops when the run is interrupted.
	open, offset := made.Stream, packet.Seconds(s.Offset())
	if made.Slots != nil && offset%made.Slots.Length != 0 {
		made.Slots = nil
	}
	made.Stream = func(d traffic.Draw) (packet.Stream, error) {
		stream, err := open(d)
		return packet.WithContext(p.ctx, &delayed{stream, offset}), err
	}
	// Or each stage of a chain of queues would run all those before it again.
	if _, queued := made.Model.(traffic.Departures); queued && p.demands[s.Name].readers > 1 {
		p.library.Shelf.Cache(made)
	}
	return made, nil
}

// load reads a trace, and notes what it found.
func (p *plan) load(s *grid.Source, t input.Trace) (*traffic.Source, error) {
	t.Strict, t.Jobs, t.Destinations = p.Strict, p.Jobs, p.demands[s.Name].destinations && (t.Shares == nil || *t.Shares)
	r := input.Request{Trace: t, Name: s.Name, Seed: s.Seed, Dirs: append([]string{p.grid.Dir}, p.DataDirs...)}
	for key, value := range s.Node.All {
		if fromFlag(value) && key == "path" {
			r.Dirs = append([]string{"."}, r.Dirs...)
		}
		selects := !slices.Contains([]string{"url", "about", "stand_in"}, key)
		r.Altered = r.Altered || selects && fromFlag(value) && !fromFlag(s.Node.Get("digest"))
	}
	r.Altered = r.Altered || len(s.Node.Lifted) > 0 && !fromFlag(s.Node.Get("digest"))
	in, err := p.library.Load(p.ctx, r)
	if err != nil {
		return nil, err
	}
	other := replaced(s, r, in)
	if other {
		in.Source.Notes = append(in.Source.Notes, inherited(s, t.Options, input.SummaryOf(in.Source))...)
	}
	f := traceRead{
		Path: strings.Join(t.Path, ", "), Digest: in.Digest, StandIn: in.StandIn, Foreign: in.Foreign, Replaced: other,
		Fingerprint: in.Fingerprint + strings.Join(in.Source.Notes, "\n"),
	}
	if in.Notice != "" {
		p.warn(in.Notice)
		f.Notices = []string{in.Brief}
	}
	for _, note := range in.Source.Notes {
		f.Notices = append(f.Notices, "source "+s.Name+": "+note)
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	p.provenance.Traces[s.Hash] = f
	return in.Source, nil
}

func fromFlag(n *document.Node) bool { return n != nil && n.Line == 0 }
