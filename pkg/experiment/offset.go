package experiment

import "lindley/pkg/packet"

// delayed is a stream whose first packet comes later by a source's offset.
type delayed struct {
	packet.Stream
	by packet.Time
}

func (d *delayed) Read(b *packet.Batch) error {
	err := d.Stream.Read(b)
	if b.Len() > 0 {
		b.Gap[0], d.by = b.Gap[0]+min(d.by, packet.MaxGap-b.Gap[0]), 0
	}
	return err
}
