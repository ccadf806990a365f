package experiment

import (
	"lindley/pkg/experiment/internal/observe"
	"lindley/pkg/experiment/internal/pass"
	"lindley/pkg/internal/study/analysis"
	"lindley/pkg/internal/study/engine"
	"lindley/pkg/internal/study/result"
)

// consumers returns what runs the trials, which are of one source.
func consumers(trials []trial) []*pass.Consumer { return append(banks(trials), servers(trials)...) }

// banks returns consumers for the plain FIFO trials.
func banks(trials []trial) (consumers []*pass.Consumer) {
	members, cases, options := make([]*trial, 0, len(trials)), make([]engine.Case, 0, len(trials)), make([]observe.Options, 0, len(trials))
	for i := range trials {
		if t := &trials[i]; !t.needsServer() && t.err == nil {
			members, cases, options = append(members, t), append(cases, t.Case), append(options, t.observing)
		}
	}
	all, err := observe.NewBanks(cases, options)
	for _, t := range members {
		t.err = err
	}
	for _, b := range all {
		consumers = append(consumers, bank(b, members))
	}
	return consumers
}

func bank(b *observe.Bank, trials []*trial) *pass.Consumer {
	cases := b.Cases()
	p := &pass.Consumer{Memory: b.Memory(), Fail: func(err error) {
		for _, i := range cases {
			trials[i].err = err
		}
	}}
	p.End = func() {
		for _, i := range cases {
			trials[i].end()
		}
	}
	p.Take = func(c *pass.Chunk) error {
		if c.Warm {
			b.Warm(&c.Arrivals)
			return nil
		}
		return b.Offer(&c.Arrivals)
	}
	p.Finish = func() error {
		for lane, m := range b.Finish() {
			trials[cases[lane]].keep(m, m.Summary.Err)
		}
		return nil
	}
	return p
}

// servers returns a consumer for each trial that is followed packet by packet.
func servers(trials []trial) (consumers []*pass.Consumer) {
	for i := range trials {
		t := &trials[i]
		if !t.needsServer() || t.err != nil {
			continue
		}
		q, err := observe.New(t.Case, t.observing)
		if t.err = err; err != nil {
			continue
		}
		p := &pass.Consumer{Memory: q.Memory() + t.memory, Fail: func(err error) { t.err = err }, End: t.end}
		p.Take = func(c *pass.Chunk) error {
			if c.Warm {
				return q.Warm(&c.Batch)
			}
			return q.Offer(&c.Arrivals)
		}
		p.Finish = func() error {
			t.keep(q.Finish())
			return t.err
		}
		consumers = append(consumers, p)
	}
	return consumers
}

// analyser returns a consumer that describes the counted packets.
func analyser(o *analysis.Observer, rows *result.Rows, failure *error) *pass.Consumer {
	p := &pass.Consumer{Memory: o.Memory(), Fail: func(err error) { *rows, *failure = nil, err }}
	p.Take = func(c *pass.Chunk) error {
		if c.Warm {
			return nil
		}
		return o.Offer(&c.Batch)
	}
	p.Finish = func() error {
		*rows = o.Finish()
		return nil
	}
	return p
}
