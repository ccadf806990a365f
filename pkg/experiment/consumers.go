package experiment

import (
	"lindley/pkg/experiment/internal/observe"
	"lindley/pkg/experiment/internal/pass"
	"lindley/pkg/internal/study/analysis"
	"lindley/pkg/internal/study/result"
	"lindley/pkg/queue"
)

// banks returns consumers for the plain FIFO trials.
func banks(trials []trial) (consumers []*pass.Consumer) {
	var lanes []queue.Lane
	var members []*trial
	for i := range trials {
		if l, ok := lane(trials[i].Case); ok {
			lanes, members = append(lanes, l), append(members, &trials[i])
		}
	}
	all, err := queue.NewBank(lanes)
	if err != nil {
		for _, t := range members {
			t.err = err
		}
		return nil
	}
	for b, indexes := range all.Split {
		consumers = append(consumers, bank(b, members, indexes))
	}
	return consumers
}

func bank(b *queue.Bank, trials []*trial, indexes []int) *pass.Consumer {
	p := &pass.Consumer{Memory: b.Memory(), Fail: func(err error) {
		for _, i := range indexes {
			trials[i].err = err
		}
	}}
	p.Take = func(c *pass.Chunk) error {
		if c.Warm {
			b.Warm(&c.Arrivals)
		} else {
			b.Offer(&c.Arrivals)
		}
		return nil
	}
	p.Finish = func() error {
		results := b.Finish()
		for lane, i := range indexes {
			trials[i].fast = &results[lane]
		}
		return nil
	}
	return p
}

// servers returns a consumer for each trial that is followed packet by packet.
func servers(trials []trial) (consumers []*pass.Consumer) {
	for i := range trials {
		t := &trials[i]
		if !t.needsServer() {
			continue
		}
		q, err := observe.New(t.Case, t.observing)
		if t.err = err; err != nil {
			continue
		}
		p := &pass.Consumer{Memory: q.Memory(), Fail: func(err error) { t.err = err }}
		p.Take = func(c *pass.Chunk) error {
			if c.Warm {
				return q.Warm(&c.Batch)
			}
			return q.Offer(&c.Batch)
		}
		p.Finish = func() (err error) {
			t.answer, err = q.Finish()
			return err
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
