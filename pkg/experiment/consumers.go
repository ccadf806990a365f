package experiment

import (
	"cmp"
	"slices"
	"unsafe"

	"lindley/pkg/internal/analysis"
	"lindley/pkg/internal/kernel"
	"lindley/pkg/internal/observe"
	"lindley/pkg/internal/pass"
	"lindley/pkg/internal/result"
	"lindley/pkg/queue"
)

// part is a consumer of a pass, what it will hold, and where its failure goes.
type part struct {
	pass.Consumer
	memory int64
	fail   func(error)
}

// banks returns a consumer for each vector's worth of plain FIFO trials that have no result yet.
func banks(trials []trial) (parts []part) {
	type member struct {
		queue.Lane
		*trial
	}
	var members []member
	for i := range trials {
		if l, ok := lane(trials[i].Case); ok && trials[i].fast == nil {
			members = append(members, member{l, &trials[i]})
		}
	}
	slices.SortStableFunc(members, func(a, b member) int {
		return cmp.Or(cmp.Compare(vectorKind(a.Lane), vectorKind(b.Lane)), cmp.Compare(a.Limit.Packets, b.Limit.Packets))
	})
	for len(members) > 0 {
		var lanes []queue.Lane
		var group []*trial
		for kind := vectorKind(members[0].Lane); len(members) > 0 && len(lanes) < kernel.Lanes && vectorKind(members[0].Lane) == kind; members = members[1:] {
			lanes, group = append(lanes, members[0].Lane), append(group, members[0].trial)
		}
		if p, err := bank(lanes, group); err != nil {
			p.fail(err)
		} else {
			parts = append(parts, p)
		}
	}
	return parts
}

// vectorKind is the same for lanes that can share a vector.
func vectorKind(l queue.Lane) kernel.Mode {
	return kernel.ModeOf(l.Limit.Packets, l.Limit.Bytes, l.Truncate)
}

func bank(lanes []queue.Lane, trials []*trial) (part, error) {
	p := part{memory: kernel.Lanes * (int64(unsafe.Sizeof(kernel.Histogram{})) + 8*lanes[len(lanes)-1].Limit.Packets)}
	p.fail = func(err error) {
		for _, t := range trials {
			t.err = err
		}
	}
	b, err := queue.NewBank(lanes)
	if err != nil {
		return p, err
	}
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
		for i, t := range trials {
			t.fast = &results[i]
		}
		return nil
	}
	return p, nil
}

// servers returns a consumer for each trial that is followed packet by packet.
func servers(trials []trial) (parts []part) {
	for i := range trials {
		t := &trials[i]
		if !t.needsServer() {
			continue
		}
		q, err := observe.New(t.Case, t.observing)
		if t.err = err; err != nil {
			continue
		}
		p := part{memory: q.Memory(), fail: func(err error) { t.err = err }}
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
		parts = append(parts, p)
	}
	return parts
}

// analyser returns a consumer that describes the counted packets.
func analyser(o *analysis.Observer, rows *result.Rows, failure *error) part {
	p := part{memory: o.Memory(), fail: func(err error) { *rows, *failure = nil, err }}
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
