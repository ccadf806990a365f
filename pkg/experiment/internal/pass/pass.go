// Package pass shares one reading of a stream among many consumers, and shares
// the work of many such passes among a fixed number of workers.
package pass

import (
	"errors"
	"fmt"
	"io"
	"sync"

	"lindley/pkg/packet"
	"lindley/pkg/queue"
)

// Chunk is a batch of packets in both the forms that consumers take.
type Chunk struct {
	Batch    packet.Batch
	Arrivals queue.Arrivals
	// Warm is set if the packets are run but not counted.
	Warm bool
}

// Consumer takes every chunk of a pass in order, on one goroutine at a time.
type Consumer struct {
	// Take must not change or keep the chunk.
	Take func(*Chunk) error
	// Finish is called after the last chunk, unless something has failed.
	Finish func() error
	// Memory is the most bytes that it will hold.
	Memory int64
	// Fail tells its owner of a failure, its own or the stream's.
	Fail func(error)
	// End, if set, tells its owner that the pass is over, and no failure is still to come.
	End func()
	// Err is why the consumer did not finish. Others go on without it.
	Err error

	next       int64
	busy, done bool
}

// ring is how far the reader may run ahead of the slowest consumer, in chunks. It is
// long enough that a worker which loses its core for a moment holds up no other.
const ring = 32

// stride is the most chunks that a consumer takes in one step.
const stride = 8

// Memory is the most bytes that a pass holds in its own buffers.
const Memory = ring * packet.BatchSize * 34

var chunks = sync.Pool{New: func() any { return new(Chunk) }}

// Pass is one reading of a stream. Reading and consuming are small steps, which
// any number of workers take up as they become possible.
type Pass struct {
	// Read fills a chunk, or returns io.EOF.
	Read      func(*Chunk) error
	Consumers []*Consumer

	mu      sync.Mutex
	changed sync.Cond
	chunks  [ring]*Chunk
	read    int64 // chunks so far
	reading bool
	end     error // of the stream
	workers int
	// over is set once the consumers are their owner's again, so a late helper leaves them alone.
	over bool
}

// work takes steps until every consumer is done.
func (p *Pass) work() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.changed.L = &p.mu
	for p.workers++; !p.over; {
		ready, slowest := p.survey()
		mayRead := !p.reading && p.end == nil && p.read < slowest+ring
		switch {
		case slowest < 0 && !p.reading:
			p.release()
		case slowest >= 0 && mayRead && (ready == nil || p.workers > 1): // a lone worker consumes while its cache is warm
			p.readChunk()
		case ready != nil:
			p.consume(ready)
		default:
			p.changed.Wait()
			continue
		}
		p.changed.Broadcast()
	}
}

// survey returns the consumer furthest behind of those that can take a step, and
// the first chunk that any still needs, or -1 if all are done.
func (p *Pass) survey() (ready *Consumer, slowest int64) {
	slowest = -1
	for _, c := range p.Consumers {
		if c.done {
			continue
		}
		if slowest < 0 || c.next < slowest {
			slowest = c.next
		}
		if !c.busy && (c.next < p.read || p.end != nil) && (ready == nil || c.next < ready.next) {
			ready = c
		}
	}
	return ready, slowest
}

func (p *Pass) readChunk() {
	slot := &p.chunks[p.read%ring]
	if previous := &p.chunks[(p.read+ring-1)%ring]; p.workers == 1 && *slot == nil {
		*slot, *previous = *previous, nil // all have consumed it
	}
	if *slot == nil {
		*slot = chunks.Get().(*Chunk)
	}
	p.reading = true
	p.end = p.unlocked(func() error { return p.Read(*slot) })
	if p.reading = false; p.end == nil {
		p.read++
	}
}

func (p *Pass) consume(c *Consumer) {
	c.busy = true
	from, to, end := c.next, min(p.read, c.next+stride), p.end
	c.Err = p.unlocked(func() error {
		for i := from; i < to; i++ {
			if err := c.Take(p.chunks[i%ring]); err != nil {
				return err
			}
		}
		if from < to {
			return nil
		} else if errors.Is(end, io.EOF) {
			return c.Finish()
		}
		return end
	})
	c.next, c.busy, c.done = to, false, c.Err != nil || from == to
}

func (p *Pass) unlocked(step func() error) error {
	p.mu.Unlock()
	defer p.mu.Lock()
	return Guard(step)
}

func (p *Pass) release() {
	p.over = true
	for i, chunk := range p.chunks {
		if chunk != nil {
			chunks.Put(chunk)
			p.chunks[i] = nil
		}
	}
}

// Guard turns a panic into an error, so that a bug fails only the cells that meet it.
func Guard(step func() error) (err error) {
	defer func() {
		if reason := recover(); reason != nil {
			err = fmt.Errorf("internal error: %v; please report it with the scenario", reason)
		}
	}()
	return step()
}
