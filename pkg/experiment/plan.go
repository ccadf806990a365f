package experiment

import (
	"context"
	"errors"
	"fmt"
	"os"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"lindley/pkg/experiment/internal/observe"
	"lindley/pkg/internal/param"
	"lindley/pkg/internal/study/document"
	"lindley/pkg/internal/study/engine"
	"lindley/pkg/internal/study/grid"
	"lindley/pkg/internal/study/input"
	"lindley/pkg/internal/study/kind"
	"lindley/pkg/queue"
	"lindley/pkg/table"
	"lindley/pkg/traffic"
)

// manySources is the size of grid above which sources are made again when they are
// run, instead of being held from their validation until then.
const manySources = 150_000

// tapeShare is the part of the memory, one in so many, that keeps decoded packets.
const tapeShare = 8

// plan is a grid on its way to being run.
type plan struct {
	Options
	ctx     context.Context
	grid    *grid.Grid
	library *input.Library
	demands map[string]*demand
	// sources are those on which this shard has work.
	sources []*source
	// schedules are the links' own, by the names of their files.
	schedules map[string]*queue.Schedule

	mu         sync.Mutex
	makers     map[uint64]maker
	costly     map[uint64]bool
	provenance *provenance
	faults     document.Faults
	warned     map[string]bool
	// accepted holds the engines that fit a cell, and declined why others did not.
	accepted map[*engine.Solver]bool
	declined map[*engine.Solver]error
}

func newPlan(ctx context.Context, g *grid.Grid, o Options) *plan {
	p := &plan{
		Options: o.complete(g), ctx: ctx, grid: g, demands: demands(g),
		makers: map[uint64]maker{}, costly: map[uint64]bool{}, warned: map[string]bool{},
		provenance: &provenance{Build: build(), Version: Version(), Traces: map[uint64]traceRead{}},
		accepted:   map[*engine.Solver]bool{}, declined: map[*engine.Solver]error{},
	}
	p.library = &input.Library{Fetch: o.Fetch, Say: p.warn}
	p.library.Shelf.Memory = p.Memory / tapeShare
	return p
}

// warn passes on a warning that is new, until there are too many to read.
func (p *plan) warn(text string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if !p.warned[text] && len(p.warned) < 50 {
		p.warned[text] = true
		p.Warn(text)
	}
}

func (p *plan) fault(at *document.Node, key string, err error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.faults.Add(at, key, err)
}

// watch reports progress several times a second, until the function that it returns
// is called, and then once more.
func (p *plan) watch(state func(last bool) Progress) (stop func()) {
	var ticking sync.WaitGroup
	finished := make(chan struct{})
	ticking.Go(func() {
		ticker := time.NewTicker(100 * time.Millisecond)
		defer ticker.Stop()
		for last := false; !last; {
			select {
			case <-ticker.C:
			case <-finished:
				last = true
			}
			if now := state(last); p.Progress != nil {
				p.Progress(now)
			}
		}
	})
	return func() {
		close(finished)
		ticking.Wait()
	}
}

// prepare reads the traces, fits the models and checks every cell against them.
func (p *plan) prepare() error {
	_, errFormat := table.ParseFormat(string(p.Format))
	if err := errors.Join(errFormat, p.Report.Check(), p.Shard.check()); err != nil {
		return &InputError{err}
	}
	for _, warning := range p.grid.Warnings {
		p.warn(warning)
	}
	for _, dir := range p.DataDirs {
		if info, err := os.Stat(dir); err != nil || !info.IsDir() {
			p.warn("--data-dir " + dir + " is not a folder")
		}
	}
	p.sources = divide(p.grid, p.Shard)
	defer p.watch(func(bool) Progress { return Progress{Read: p.library.Read.Load()} })()
	p.loadRoutes()
	cross := p.crossExtents()
	var all errgroup.Group
	for worker := range p.Jobs {
		all.Go(func() error {
			for i := worker; i < len(p.sources) && p.ctx.Err() == nil; i += p.Jobs {
				p.validate(p.sources[i])
				p.sources[i].cross = cross
			}
			return p.ctx.Err()
		})
	}
	if err := all.Wait(); err != nil {
		return err
	}
	p.checkRoutes()
	p.checkVoice()
	// A shard sees only some of an engine's cells, and a faulty source hides others.
	if p.Shard == (Shard{}) && p.faults.Count() == 0 {
		for _, e := range kind.Engines {
			if why := p.declined[e]; why != nil && !p.accepted[e] {
				p.fault(p.grid.Root.Nearest("engines"), "engines", fmt.Errorf("%s fits no cell (%w); remove it, or add a source and queue that it models", e.Name, why))
			}
		}
	}
	if err := p.faults.Err(); err != nil {
		return &InputError{err}
	}
	return nil
}

func (p *plan) validate(s *source) {
	made, err := p.maker(s.declared)()
	if len(p.sources) > manySources {
		p.forget(s.declared)
	}
	if err != nil {
		return
	}
	s.extent, s.hasFits = extentOf(s.declared, made), len(made.Fitted) > 0
	started := map[*grid.Queue]bool{}
	start := func(q *grid.Queue, speed float64) {
		if _, plain := observe.Lane(engine.Case{Queue: q.Discipline}); plain || started[q] {
			return
		}
		started[q] = true
		_, err := q.Discipline.Start(made.Port(speed))
		p.fault(q.Node, "queue."+q.Name, err)
	}
	for _, c := range s.cells {
		k, err := p.caseOf(c, made)
		if err != nil {
			if !errors.Is(err, errNoLink) || p.grid.Analysis == nil { // else the source is there to be analysed
				p.fault(p.grid.Root.Nearest("link"), "link", err)
			}
			continue
		}
		if c.Engine != kind.Lindley {
			p.consider(c.Engine, k)
		}
		if c.Queue != nil {
			start(c.Queue, k.Speed)
		}
	}
	for _, c := range s.searches {
		if _, err := p.caseOf(c, made); err != nil && !p.grid.Capacity.VarySpeed {
			p.fault(p.grid.Root.Nearest("link"), "link", err)
		}
		start(c.Queue, 1e6)
	}
}

// consider notes whether an engine fits a case.
func (p *plan) consider(e *engine.Solver, k engine.Case) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.accepted[e] {
		return
	}
	if err := e.Fits(k); err == nil {
		p.accepted[e] = true
	} else if p.declined[e] == nil {
		p.declined[e] = fmt.Errorf("for the source %s, %w", k.Source.Name, err)
	}
}

var errNoLink = errors.New("add [link] with a speed or a load")

// caseOf settles the link of a cell.
func (p *plan) caseOf(c *grid.Cell, s *traffic.Source) (engine.Case, error) {
	k := engine.Case{Source: s, Speed: c.Link.Speed, Distributions: p.grid.Analysis != nil && p.grid.Analysis.Distributions}
	if c.Queue == nil {
		return k, nil
	}
	k.Queue, k.Schedule, k.Hops = c.Queue.Discipline, p.schedules[c.Link.Schedule], len(c.Hops)
	switch shaper, shaped := k.Queue.(queue.Shaper); {
	case k.Speed > 0:
	case c.Link.Load > 0:
		if k.Speed = s.BitRate / c.Link.Load; !(k.Speed > 0 && k.Speed < 1e30) {
			return k, param.Errorf("load", "the source %s has no bit rate to take a load from, since its packets span no time or hold no bytes; give link.speed instead", s.Name)
		}
	case k.Schedule != nil:
		k.Speed = k.Schedule.Mean()
	case c.Link.Schedule != "": // its file is faulty, which is already recorded
		k.Speed = 1
	case k.Hops > 0:
		k.Speed = p.slowest(c, k)
	case shaped:
		k.Speed = shaper.PeakRate()
	case s.Slots != nil:
		k.Speed = s.Slots.Speed()
	default:
		return k, fmt.Errorf("the source %s is not slotted, so it has no link of its own; %w", s.Name, errNoLink)
	}
	return k, nil
}
