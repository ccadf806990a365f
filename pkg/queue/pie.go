package queue

import (
	"errors"
	"math/rand/v2"

	"lindley/pkg/packet"
)

// PIE is the basic scheme of RFC 8033, section 4. It sends in order of arrival,
// and drops arrivals at random. At each Interval from the stream's origin it
// adjusts the chance of a drop by how far the delay is from Target, and by how it
// has moved. The delay is the wait of the last packet to start, or zero while none waits.
type PIE struct {
	Target   float64  `key:"target" unit:"s" range:"[1e-9, 86400]" default:"15ms" help:"Wait that the queue steers towards."`
	Interval float64  `key:"interval" unit:"s" range:"[1e-9, 86400]" default:"15ms" help:"Time between updates of the chance of a drop."`
	MaxBurst *float64 `key:"max_burst" unit:"s" range:"[0, 86400]" default:"150ms" help:"Time for which a burst that finds the queue calm suffers no random drops."`
	Alpha    float64  `key:"alpha" unit:"1/s" range:"(0, 1e12]" default:"0.125" help:"Gain on the delay's distance from the target. Raise it in the proportion that the target is lowered."`
	Beta     float64  `key:"beta" unit:"1/s" range:"(0, 1e12]" default:"1.25" help:"Gain on the change in the delay since the last update. Raise it likewise."`
	Buffer
}

// Start implements [Discipline].
func (d PIE) Start(port Port) (Server, error) {
	s, err := newServer(&d, &d.Buffer, port)
	if err != nil {
		return nil, err
	}
	const second = float64(packet.Second)
	c := &steered{
		server: s, rand: rand.New(s.rand), ticker: ticker{period: uint64(packet.Seconds(d.Interval))},
		target: float64(packet.Seconds(d.Target)), maxBurst: float64(packet.Seconds(*d.MaxBurst)),
		alpha: d.Alpha / second, beta: d.Beta / second,
	}
	c.allowance = c.maxBurst
	s.scheduler, s.gate = c, c
	return s, nil
}

func (PIE) caveat() string {
	return openLoop + "PIE must drop all of an overload, and need not reach its target delay"
}

// steered is the scheduler and the gate of PIE. Times are in picoseconds. It
// makes the updates that are due only at the next event, which is as soon as they matter.
type steered struct {
	line
	server                        *server
	rand                          *rand.Rand
	target, maxBurst, alpha, beta float64

	ticker ticker
	steering
	delay float64
	// arrivals and bytes give the mean packet, and with updates they bound the work.
	arrivals, bytes, updates float64
}

// steering is what an update changes.
type steering struct{ chance, lastDelay, allowance float64 }

func (c *steered) passes(now clock, bytes uint32) bool {
	c.advance(moment{clock: now})
	c.arrivals++
	c.bytes += float64(bytes)
	calm := c.lastDelay < c.target/2
	if c.chance == 0 && calm && c.delay < c.target/2 {
		c.allowance = c.maxBurst
	}
	if c.allowance > 0 || calm && c.chance < 0.2 || float64(c.server.waitingBytes())*c.arrivals <= 2*c.bytes {
		return true
	}
	return c.rand.Float64() >= c.chance
}

func (c *steered) pop() *held {
	c.advance(c.server.freeAt())
	p := c.line.pop()
	if c.delay = 0; c.first != nil {
		c.delay = noticeable(c.server.sojourn(p))
	}
	return p
}

func (c *steered) advance(to moment) {
	for due := c.ticker.advance(to); due > 0 && c.server.err == nil; due-- {
		before := c.steering
		if c.update(); c.steering == before {
			return // and so would all the rest
		}
		if c.updates++; c.updates > 1e6+float64(1e4*c.arrivals) {
			c.server.err = errors.New("PIE makes over 10,000 updates for each packet, which is too little traffic to steer; lengthen interval")
		}
	}
}

// damping is the RFC's table, which takes smaller steps at a smaller chance.
var damping = [...]struct{ below, divisor float64 }{{1e-6, 2048}, {1e-5, 512}, {1e-4, 128}, {1e-3, 32}, {0.01, 8}, {0.1, 2}}

func (c *steered) update() {
	step := float64(c.alpha*(c.delay-c.target)) + float64(c.beta*(c.delay-c.lastDelay))
	for _, d := range damping {
		if c.chance < d.below {
			step /= d.divisor
			break
		}
	}
	chance := c.chance + step
	if c.delay == 0 && c.lastDelay == 0 {
		chance *= 0.98
	}
	c.steering = steering{max(0, min(chance, 1)), c.delay, max(0, c.allowance-float64(c.ticker.period))}
}
