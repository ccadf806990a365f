package trace

import (
	"lindley/pkg/packet"
	"lindley/pkg/trace/internal/decode"
	"lindley/pkg/trace/internal/order"
)

// cutter cuts records into packets of at most mtu bytes, which all arrive at the record's time.
type cutter struct {
	mtu     uint32
	records decode.Packets
	next    int // the record being cut
}

// cut fills p with the next packets, and calls read for more records.
func (c *cutter) cut(p *decode.Packets, read func(*decode.Packets) error) error {
	in := &c.records
	if c.next == in.Len() {
		if err := read(in); err != nil {
			return err
		}
		c.next = 0
	}
	for p.Keep(0, 0); c.next < in.Len() && p.Len() < packet.BatchSize; {
		i := c.next
		late, size := in.Size[i]&order.LateBit, in.Size[i]&^order.LateBit
		piece := min(size, c.mtu)
		p.At, p.Size = append(p.At, in.At[i]), append(p.Size, piece|late)
		p.Class, p.Dest = append(p.Class, decode.Part(in.Class, i, i+1)...), append(p.Dest, decode.Part(in.Dest, i, i+1)...)
		if in.At[i], in.Size[i] = 0, size-piece; size == piece {
			c.next++
		}
	}
	return nil
}
