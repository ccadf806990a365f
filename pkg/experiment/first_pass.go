package experiment

import (
	"cmp"
	"slices"

	"lindley/pkg/internal/engine"
	"lindley/pkg/internal/grid"
	"lindley/pkg/internal/input"
	"lindley/pkg/internal/pass"
	"lindley/pkg/packet"
	"lindley/pkg/queue"
	"lindley/pkg/traffic"
)

// firstPass chooses what to do with a trace while it is read to be validated, or
// returns nil to measure it.
func (p *plan) firstPass(s *grid.Source, t input.Trace) func(*traffic.Source) error {
	if p.uses[s.Name].profile {
		return nil
	}
	if p.eager && p.grid.Analysis == nil && t.Class == "" && t.ClassColumn == "" && s.Warmup == (grid.Warmup{}) {
		// Only a source that no other needs gets here, so it has a family of its own.
		f := p.families[slices.IndexFunc(p.families, func(f *family) bool { return f.source == s })]
		if trials := earlyTrials(f); trials != nil {
			return func(source *traffic.Source) error { return p.runEarly(f, trials, source) }
		}
	}
	return func(source *traffic.Source) error {
		stream, err := source.Open(traffic.Run{})
		if err != nil {
			return err
		}
		return packet.Each(stream, func(*packet.Batch) error { return nil })
	}
}

// earlyTrials returns a family's cells if all can run before anything is known of the
// trace: plain FIFO queues on links of a given speed. It is then read only once.
func earlyTrials(f *family) (trials []trial) {
	if len(f.units) != 1 || len(f.units[0].cells) > cellsPerPass {
		return nil
	}
	for _, c := range f.units[0].cells {
		k := engine.Case{Speed: c.Link.Speed, Queue: c.Queue.Discipline}
		if _, plain := lane(k); !plain || k.Speed == 0 {
			return nil
		}
		trials = append(trials, trial{Case: k})
	}
	return trials
}

func (p *plan) runEarly(f *family, trials []trial, source *traffic.Source) (err error) {
	reader := pass.Reader{Open: func() (packet.Stream, error) { return source.Open(traffic.Run{}) }}
	one, parts := &pass.Pass{Read: reader.Read}, banks(trials)
	for i := range parts {
		one.Consumers = append(one.Consumers, &parts[i].Consumer)
	}
	// Other traces are being validated on the other workers.
	pool, workers := pass.NewPool(p.Memory), (p.Jobs+len(p.families)-1)/len(p.families)
	pool.Do(workers, slices.Values([]func(){func() { pool.Run(one, 0, func() { err = reader.Close() }) }}))
	for _, c := range one.Consumers {
		err = cmp.Or(c.Err, err)
	}
	f.early = map[*grid.Cell]*queue.Result{}
	for i, c := range f.units[0].cells {
		f.early[c] = trials[i].fast
	}
	return err
}
