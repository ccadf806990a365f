package observe

import (
	"lindley/pkg/internal/study/engine"
	"lindley/pkg/queue"
)

// Lane returns a case as a lane of a Bank, if it is a plain FIFO.
func Lane(k engine.Case) (queue.Lane, bool) {
	fifo, ok := k.Queue.(queue.FIFO)
	return queue.Lane{Speed: k.Speed, Limit: fifo.Limit, Truncate: fifo.Overflow == "truncate"}, ok && fifo.Plain() && k.Schedule == nil
}

// Bank is the running queues of a few plain FIFO cells.
type Bank struct {
	bank    *queue.Bank
	lanes   []cell
	windows *laneWindows // nil unless asked for
	err     error        // that ends all lanes

	fates queue.Fates // room for one lane's part of a block
}

// NewBanks divides plain FIFO cases of one source among banks. Each case has its
// options. All agree in Distributions, Window and Classes.
func NewBanks(cases []engine.Case, options []Options) ([]*Bank, error) {
	if len(cases) == 0 {
		return nil, nil
	}
	all, lanes := make([]cell, len(cases)), make([]queue.Lane, len(cases))
	for i, k := range cases {
		var err error
		if all[i], err = newCell(k, options[i]); err != nil {
			return nil, err
		}
		if lanes[i], _ = Lane(k); options[i].Watch != nil {
			all[i].followers = append(all[i].followers, &watcher{show: options[i].Watch, speed: k.Speed})
		}
	}
	divided, err := queue.NewBanks(lanes, len(all[0].names))
	banks := make([]*Bank, len(divided))
	for i, bank := range divided {
		banks[i] = newBank(bank, all)
	}
	return banks, err
}

func newBank(bank *queue.Bank, all []cell) *Bank {
	b := &Bank{bank: bank, lanes: make([]cell, len(bank.Lanes()))}
	var series []*series
	for l, i := range bank.Lanes() {
		c := &all[i]
		if b.lanes[l] = *c; c.series != nil {
			series = append(series, c.series)
		}
		if c.series != nil || c.followers != nil {
			bank.Observe(b.observe)
		}
		if c.Distributions {
			bank.KeepTails()
		}
	}
	if series != nil {
		b.windows = &laneWindows{lanes: series, clock: series[0].clock()}
	}
	return b
}

// Cases returns the places of its cases among those given to NewBanks.
func (b *Bank) Cases() []int { return b.bank.Lanes() }

// Warm presents packets that fill the queues but are not counted. They all come
// before the first Offer.
func (b *Bank) Warm(a *queue.Arrivals) { b.bank.Warm(a) }

// Offer presents the next packets.
func (b *Bank) Offer(a *queue.Arrivals) error {
	b.bank.Offer(a)
	return b.err
}

func (b *Bank) observe(block *queue.Block) {
	if b.windows != nil && !block.Warm && b.err == nil {
		b.err = b.windows.add(block)
	}
	for l := range b.lanes {
		c := &b.lanes[l]
		if c.followers != nil && !block.Warm {
			block.Fates(l, &b.fates)
		}
		for _, f := range c.followers {
			if block.Warm {
				f.warm(&block.Batch)
			} else {
				f.follow(&b.fates)
			}
		}
	}
}

// Finish returns a measurement for each of the Cases.
func (b *Bank) Finish() []Measurement {
	if b.windows != nil {
		b.windows.close()
	}
	all := make([]Measurement, len(b.lanes))
	for l, s := range b.bank.Summaries() {
		if all[l].Summary.Err = s.Err; s.Err == nil {
			all[l] = b.lanes[l].measurement(s)
		}
	}
	return all
}

// Memory estimates the most bytes that the queues and their answers will need.
func (b *Bank) Memory() int64 {
	const perFound = 16
	bytes := b.bank.Memory()
	for l := range b.lanes {
		c := &b.lanes[l]
		if bytes += c.memory(); c.Distributions {
			bytes += perFound * c.held()
		}
	}
	return bytes
}
