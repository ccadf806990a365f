package observe

import (
	"lindley/pkg/internal/study/result"
	"lindley/pkg/packet"
	"lindley/pkg/queue"
	"lindley/pkg/table"
)

// packetRows writes a cell's rows of the packets table.
type packetRows struct {
	names []string
	spool *result.Spool

	index int64
	clock packet.Clock // from the first counted packet
}

func (*packetRows) warm(*packet.Batch) {}

func (p *packetRows) follow(f *queue.Fates) {
	for i, gap := range f.Gap {
		if p.index > 0 {
			p.clock.Add(gap)
		}
		var class, wait table.Value
		if len(p.names) > 0 {
			class = table.Text(p.names[f.Class[i]])
		}
		if !f.Refused[i] {
			wait = table.Float(f.Wait[i] / second)
		}
		p.spool.Add(packetsSection, result.PacketFates, table.Int(p.index), table.Float(p.clock.Seconds()), table.Int(int64(f.Size[i])),
			class, wait, table.Flag(f.Refused[i] || f.Lost[i] > 0))
		p.index++
	}
}

func (*packetRows) finish(*result.Rows) {}

func (*packetRows) memory() int64 { return result.SpoolMemory(1) }
