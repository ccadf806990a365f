package experiment

import (
	"cmp"
	"slices"

	"lindley/pkg/experiment/internal/pass"
	"lindley/pkg/internal/study/engine"
	"lindley/pkg/internal/study/grid"
	"lindley/pkg/internal/study/input"
	"lindley/pkg/packet"
	"lindley/pkg/queue"
	"lindley/pkg/traffic"
)

// firstPass chooses what to do with a trace while it is read to be validated, or
// returns nil to measure it.
func (p *plan) firstPass(s *grid.Source, t input.Trace) func(*traffic.Source) error {
	if p.demands[s.Name].profile {
		return nil
	}
	if p.eager && p.grid.Analysis == nil && t.Class == "" && t.ClassColumn == "" && s.Warmup == (grid.Warmup{}) {
		// Only a source that no other needs gets here, so it has jobs of its own.
		f := p.sources[slices.IndexFunc(p.sources, func(f *source) bool { return f.declared == s })]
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

// earlyTrials returns a source's cells if all can run before anything is known of the
// trace: plain FIFO queues on links of a given speed. It is then read only once.
func earlyTrials(f *source) (trials []trial) {
	if len(f.jobs) != 1 || len(f.jobs[0].cells) > cellsPerPass {
		return nil
	}
	for _, c := range f.jobs[0].cells {
		k := engine.Case{Speed: c.Link.Speed, Queue: c.Queue.Discipline}
		if _, plain := lane(k); !plain || k.Speed == 0 {
			return nil
		}
		trials = append(trials, trial{Case: k})
	}
	return trials
}

func (p *plan) runEarly(f *source, trials []trial, first *traffic.Source) (err error) {
	reader := pass.Reader{Open: func() (packet.Stream, error) { return first.Open(traffic.Run{}) }}
	one := &pass.Pass{Read: reader.Read, Consumers: banks(trials)}
	// Other traces are being validated on the other workers.
	pool, workers := pass.NewPool(p.Memory), (p.Jobs+len(p.sources)-1)/len(p.sources)
	pool.Do(workers, slices.Values([]func(){func() { pool.Run(one, 0, func() { err = reader.Close() }) }}))
	for _, c := range one.Consumers {
		err = cmp.Or(c.Err, err)
	}
	f.early = map[*grid.Cell]*queue.Result{}
	for i, c := range f.jobs[0].cells {
		f.early[c] = trials[i].fast
	}
	return err
}
