// Package path chains queues into a path, with propagation between them and cross
// traffic that joins and leaves.
//
// A hop's queue gives up packets in the order in which they leave, which is the order
// in which they reach the next. So the hops need no common clock: each is pushed what
// left the one before, and reads its cross traffic as far as the last of that. Only the
// packets that are queued, and a block for each hop, are ever in memory.
package path

import (
	"errors"
	"fmt"
	"slices"

	"lindley/pkg/packet"
	"lindley/pkg/queue"
	"lindley/pkg/traffic"
)

// Hop describes a link and its queue.
type Hop struct {
	Name  string
	Queue queue.Discipline
	// Port gives the speed, the schedule and the random numbers.
	Port queue.Port
	// Delay is the propagation, after the last bit leaves.
	Delay packet.Time
	// Cross, unless nil, joins here in this Run, and leaves after the hop of index Last.
	Cross *traffic.Source
	Run   traffic.Run
	Last  int
}

// block is the most packets that go through a hop at a time. It keeps them in a core's own cache.
const block = 512

// maxClasses bounds the classes at a hop, each of which has a tally and a row.
const maxClasses = 2000

// Path is one run of a source through some hops. As a [queue.Discipline], which is started
// once, it reports each of that source's packets from end to end: its waits, transmissions
// and what it found are added up over the hops, and it is refused if any hop refuses it.
type Path struct {
	source *traffic.Source
	hops   []*hop
	// strands are the classes of the followed source, and then those of all cross traffic.
	strands []strand
	flights flights

	// entering waits to fill a block, so that the order of outcomes does not depend on where batches end.
	entering [block]leg
	entered  uint
	now      packet.Time
	arrivals int64
	warm     int64

	report   func([]queue.Outcome)
	landed   []int32
	outcomes [block / 2]queue.Outcome
}

// strand is one class of one source, which leaves after the hop of index last.
type strand struct {
	name string
	last int
}

// New lays out a path for a source. It opens no stream.
func New(source *traffic.Source, hops []Hop) *Path {
	p := &Path{source: source}
	for _, name := range source.Port(0).Classes {
		p.strands = append(p.strands, strand{name, len(hops) - 1})
	}
	for i := range hops {
		h := &hop{Hop: hops[i], path: p, position: i, rate: Rate(source, hops[:i+1])}
		if h.Cross != nil {
			h.feed.strand = len(p.strands)
			for _, name := range h.Cross.Port(0).Classes {
				p.strands = append(p.strands, strand{name, h.Last})
			}
		}
		if p.hops = append(p.hops, h); i > 0 {
			p.hops[i-1].next = h
		}
		h.nameClasses()
	}
	return p
}

// nameClasses gives each strand that crosses the hop its class there. Two of one name are one class.
func (h *hop) nameClasses() {
	numbers := map[string]uint16{}
	h.Port.Classes, h.classOf = nil, make([]uint16, len(h.path.strands))
	for i, s := range h.path.strands {
		if s.last < h.position {
			continue
		}
		if _, known := numbers[s.name]; !known {
			numbers[s.name], h.Port.Classes = uint16(len(h.Port.Classes)), append(h.Port.Classes, s.name)
		}
		h.classOf[i] = numbers[s.name]
	}
}

// Check returns what is wrong with the queue of a hop, given the classes that cross it.
func (p *Path) Check(hop int) error {
	h := p.hops[hop]
	if n := len(h.Port.Classes); n > maxClasses {
		return fmt.Errorf("%d classes cross the hop, and at most %d can be measured; group their packets into fewer", n, maxClasses)
	}
	_, err := h.Queue.Start(h.Port)
	return err
}

// Start implements [queue.Discipline]. Of the port it takes only Report and Brief.
func (p *Path) Start(port queue.Port) (queue.Server, error) {
	p.report = port.Report
	p.flights.grow()
	for i, h := range p.hops {
		if err := p.Check(i); err != nil {
			return nil, h.blame(err)
		} else if err := h.start(port.Brief || port.ReportRun != nil); err != nil {
			return nil, h.blame(err)
		}
	}
	return p, nil
}

// Warm presents packets that fill the queues but are not counted. They all come before
// the first Offer. A hop starts counting when the first packet after them reaches it.
func (p *Path) Warm(b *packet.Batch) error {
	p.warm += int64(b.Len())
	return p.Offer(b)
}

// Offer implements [queue.Server].
func (p *Path) Offer(b *packet.Batch) error {
	for i, gap := range b.Gap {
		var class uint16
		if len(b.Class) > 0 {
			class = b.Class[i]
		}
		p.now += gap
		id, f := p.flights.take()
		f.Index, f.Arrival, f.Size, f.Class = p.arrivals, p.now, b.Size[i], class
		f.strand, f.last, f.followed = int32(class), int32(len(p.hops)-1), true
		p.arrivals++
		l := &p.entering[p.entered%block]
		l.At, l.Size, l.Tag, l.Class = p.now, b.Size[i], id, class
		if p.entered++; p.entered == block {
			if err := p.enter(); err != nil {
				return err
			}
		}
	}
	return nil
}

func (p *Path) enter() error {
	err := p.hops[0].offer(p.entering[:p.entered])
	p.entered = 0
	p.flush()
	return err
}

// Drain implements [queue.Server]. The cross traffic runs on to its own end.
func (p *Path) Drain() error {
	if err := p.enter(); err != nil {
		return err
	}
	for _, h := range p.hops {
		if err := h.drain(); err != nil {
			return err
		}
	}
	p.flush()
	return nil
}

// land ends a flight.
func (p *Path) land(id int32, f *flight) {
	if f.followed {
		p.landed = append(p.landed, id)
	} else {
		p.flights.put(id)
	}
}

// flush reports the followed packets that have landed. To copy each as it did would
// stall the processor, which has only just written parts of it.
func (p *Path) flush() {
	for ids := range slices.Chunk(p.landed, block/2) {
		outcomes := p.outcomes[:len(ids)]
		for i, id := range ids {
			outcomes[i] = p.flights.all[id].Outcome
		}
		if p.flights.free = append(p.flights.free, ids...); p.report != nil {
			p.report(outcomes)
		}
	}
	p.landed = p.landed[:0]
}

// Close closes the streams of the cross traffic. It may be called at any time, and again.
func (p *Path) Close() (err error) {
	for _, h := range p.hops {
		err = errors.Join(err, h.feed.close())
	}
	return err
}
