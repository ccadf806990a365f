package experiment

import (
	"errors"
	"slices"
	"strings"
	"sync"

	"lindley/pkg/internal/document"
	"lindley/pkg/internal/grid"
	"lindley/pkg/internal/input"
	"lindley/pkg/internal/pass"
	"lindley/pkg/packet"
	"lindley/pkg/traffic"
)

// built is a source that is made when first needed, and once.
type built struct {
	once sync.Once
	*traffic.Source
	// notes are its caveats and those of the sources that it needs.
	notes []string
	err   error
	// keep is set if making it again would be costly.
	keep bool
}

// errNeeded is the error of a source that needs a faulty one, which has its own.
var errNeeded = errors.New("a source that it needs is faulty")

// entry returns the place of a source, which may not be made yet.
func (p *plan) entry(s *grid.Source) *built {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.sources[s.Hash] == nil {
		p.sources[s.Hash] = new(built)
	}
	return p.sources[s.Hash]
}

// forget lets a source's memory go once those who hold it are done.
func (p *plan) forget(s *grid.Source) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if b := p.sources[s.Hash]; b != nil && !b.keep {
		delete(p.sources, s.Hash)
	}
}

// ready makes a source, unless it has been made.
func (p *plan) ready(b *built, s *grid.Source) *built {
	b.once.Do(func() {
		b.err = pass.Guard(func() error { return p.make(b, s) })
		if b.err != nil && !errors.Is(b.err, errNeeded) {
			p.fault(s.Node, "source."+s.Name, b.err)
		}
	})
	return b
}

func (p *plan) make(b *built, s *grid.Source) (err error) {
	needs := map[string]*traffic.Source{}
	for _, need := range s.Needs {
		made := p.ready(p.entry(need), need)
		if made.err != nil {
			return errNeeded
		}
		p.retain(made)
		needs[need.Name] = made.Source
		for _, note := range made.notes {
			if !slices.Contains(b.notes, note) {
				b.notes = append(b.notes, note)
			}
		}
	}
	switch model := s.Space.Make(s.Index, func(name string) *traffic.Source { return needs[name] }).(type) {
	case input.Trace:
		p.retain(b)
		b.Source, err = p.load(s, model)
	case traffic.Model:
		if !p.uses[s.Name].packets {
			model = withLength(model)
		}
		b.Source, err = model.Build()
	}
	if err != nil {
		return err
	}
	b.Name, b.Seed, b.notes = s.Name, s.Seed, append(b.notes, b.Notes...)
	for _, note := range b.Notes {
		p.warn("source " + s.Name + ": " + note)
	}
	// Whatever reads the source, fitting included, stops when the run is interrupted.
	open := b.Stream
	b.Stream = func(d traffic.Draw) (packet.Stream, error) {
		stream, err := open(d)
		return packet.WithContext(p.ctx, stream), err
	}
	return nil
}

func (p *plan) retain(b *built) {
	p.mu.Lock()
	defer p.mu.Unlock()
	b.keep = true
}

// load reads a trace, and notes what it found.
func (p *plan) load(s *grid.Source, t input.Trace) (*traffic.Source, error) {
	t.Strict, t.Jobs, t.Destinations = p.Strict, p.Jobs, p.uses[s.Name].destinations
	r := input.Request{Trace: t, Name: s.Name, Seed: s.Seed, Dirs: append([]string{p.grid.Dir}, p.DataDirs...)}
	r.FirstPass = p.firstPass(s, t)
	for key, value := range s.Node.All {
		if fromFlag(value) && key == "path" {
			r.Dirs = append([]string{"."}, r.Dirs...)
		}
		selects := !slices.Contains([]string{"url", "about", "stand_in"}, key)
		r.Altered = r.Altered || selects && fromFlag(value) && !fromFlag(s.Node.Get("digest"))
	}
	in, err := p.library.Load(p.ctx, r)
	if err != nil {
		return nil, err
	}
	f := traceFacts{
		Path: strings.Join(t.Path, ", "), Digest: in.Digest, StandIn: in.StandIn, Foreign: in.Foreign,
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
	p.facts.Traces[s.Hash] = f
	return in.Source, nil
}

func fromFlag(n *document.Node) bool { return n != nil && n.Line == 0 }
