package pass

import "lindley/pkg/packet"

// Reader turns a stream into chunks, and marks those of the warm-up.
type Reader struct {
	// Open is called at the first Read, when the pass has been given its memory.
	Open func() (packet.Stream, error)
	// The warm-up is so many packets, and those that arrive before WarmTime.
	WarmPackets int64
	WarmTime    packet.Clock
	// Warmed and Counted are the packets so far.
	Warmed, Counted int64

	stream packet.Stream
	clock  packet.Clock
	rest   packet.Batch // of the batch in which the warm-up ended
}

// Read fills a chunk with packets that are all warm or all counted.
func (r *Reader) Read(c *Chunk) error {
	if r.stream == nil {
		stream, err := r.Open()
		if err != nil {
			return err
		}
		r.stream = stream
	}
	c.Warm = false
	if r.rest.Len() > 0 {
		c.Batch, r.rest = r.rest, packet.Batch{}
	} else if err := r.stream.Read(&c.Batch); err != nil {
		return err
	} else if n := r.warm(&c.Batch); n > 0 {
		r.rest.Append(c.Batch.Slice(n, c.Batch.Len()))
		c.Batch, c.Warm = *c.Batch.Slice(0, n), true
	}
	if !c.Warm {
		r.Counted += int64(c.Batch.Len())
	}
	c.Arrivals.Load(&c.Batch)
	return nil
}

// warm returns how many packets at the start of a batch belong to the warm-up.
func (r *Reader) warm(b *packet.Batch) (n int) {
	for ; r.Counted == 0 && n < b.Len(); n++ {
		if r.clock.Add(b.Gap[n]); r.Warmed >= r.WarmPackets && !r.clock.Before(r.WarmTime) {
			break
		}
		r.Warmed++
	}
	return n
}

// Close closes the stream, if it was opened.
func (r *Reader) Close() error {
	if r.stream == nil {
		return nil
	}
	return r.stream.Close()
}
