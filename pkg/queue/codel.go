package queue

import (
	"math"

	"lindley/pkg/internal/param"
	"lindley/pkg/packet"
)

// CoDel is the controlled delay queue of RFC 8289. It sends in order of arrival.
// Once every packet for an Interval has waited Target or more, it drops from the
// head of the queue, at a rate that rises until a packet waits less.
type CoDel struct {
	Target   float64 `key:"target" unit:"s" range:"[1e-9, 86400]" default:"5ms" help:"Wait that the queue may keep up without dropping."`
	Interval float64 `key:"interval" unit:"s" range:"[1e-9, 86400]" default:"100ms" help:"Time that waits must stay above the target before the first drop, and from that to the second."`
	Buffer
}

// Start implements [Discipline].
func (d CoDel) Start(port Port) (Server, error) {
	s, err := newServer(&d, &d.Buffer, port)
	if err != nil {
		return nil, err
	}
	c, err := newControl(s, d.Target, d.Interval)
	if err != nil {
		return nil, err
	}
	s.scheduler = &controlled{control: c}
	return s, nil
}

const openLoop = "the traffic does not slow down after a drop, as TCP would, so "

func (CoDel) caveat() string { return openLoop + "CoDel need not reach its target delay" }

// ethernetMTU is the least that CoDel takes a link's largest packet to be, in bytes.
const ethernetMTU = 1500

// control is what all the CoDel queues of a link share. Times are in picoseconds.
type control struct {
	server           *server
	target, interval float64
	// mtu is the largest packet so far. With no more than that waiting, nothing is dropped.
	mtu int64
}

func newControl(s *server, target, interval float64) (control, error) {
	if s.truncate {
		return control{}, param.Errorf("overflow", `CoDel drops whole packets, so it cannot be combined with "truncate"; leave overflow out`)
	}
	return control{server: s, target: float64(packet.Seconds(target)), interval: float64(packet.Seconds(interval)), mtu: ethernetMTU}, nil
}

// watched is a line of packets, and CoDel's state for it.
type watched struct {
	line
	packets, bytes int64
	// above is set while waits have been at the target or more, since aboveSince.
	above, dropping bool
	aboveSince      moment
	// count sets the rate of drops, and began is what it was when dropping last began.
	count, began int64
	nextDrop     moment
}

func (c *control) add(q *watched, p *held) {
	c.mtu = max(c.mtu, int64(p.kept))
	q.packets++
	q.bytes += int64(p.kept)
	q.push(p)
}

func (q *watched) remove() *held {
	p := q.pop()
	q.packets--
	q.bytes -= int64(p.kept)
	return p
}

// next returns the packet to send from a queue, after dropping any that are due.
// It returns nil if the queue is empty, or becomes so while others are not.
func (c *control) next(q *watched) *held {
	p, late := c.examine(q)
	if !late || q.dropping && c.server.freeAt().since(q.nextDrop) < -instant {
		q.dropping = late
		return p
	}
	return c.drop(q, p)
}

// drop discards a packet that is due, and any more that then are, and returns the next.
func (c *control) drop(q *watched, p *held) *held {
	now, late := c.server.freeAt(), true
	if !q.dropping {
		c.server.discard(p)
		p, _ = c.examine(q)
		// Soon after the last bout, take up the rate that ended it.
		last := q.count - q.began
		if q.count = 1; last > 1 && now.since(q.nextDrop) < float64(16*c.interval)-instant {
			q.count = last
		}
		q.dropping, q.began, q.nextDrop = p != nil, q.count, now
		c.postpone(q)
		return p
	}
	for late && now.since(q.nextDrop) >= -instant {
		c.server.discard(p)
		q.count++
		if p, late = c.examine(q); late {
			// Counted from now, the offset stays small however long the bout.
			q.nextDrop = moment{now.clock, now.offset - now.since(q.nextDrop)}
			c.postpone(q)
		}
	}
	q.dropping = late
	return p
}

// postpone is the control law.
func (c *control) postpone(q *watched) { q.nextDrop.offset += c.interval / math.Sqrt(float64(q.count)) }

// examine takes the head of a queue, and reports whether it may be dropped.
func (c *control) examine(q *watched) (p *held, late bool) {
	if q.first == nil {
		q.above = false
		return nil, false
	}
	p = q.remove()
	now := c.server.freeAt()
	// The bytes are those of all the link's queues, as section 4.4 of the RFC advises.
	if c.server.bytes-int64(p.kept) <= c.mtu || now.clock.since(p.arrival())+now.offset < c.target-instant {
		q.above = false
		return p, false
	}
	if !q.above {
		q.above, q.aboveSince = true, now
	}
	return p, now.since(q.aboveSince) >= c.interval-instant
}

// controlled is the scheduler of CoDel.
type controlled struct {
	control
	queue watched
}

func (c *controlled) push(p *held) { c.add(&c.queue, p) }
func (c *controlled) pop() *held   { return c.next(&c.queue) }
