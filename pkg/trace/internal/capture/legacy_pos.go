package capture

import (
	"encoding/binary"
	"fmt"

	"lindley/pkg/packet"
	"lindley/pkg/trace/internal/decode"
)

const (
	posRecord = 64
	// posLongest is well above any packet that PPP can carry.
	posLongest = 1 << 17
)

// legacyPoS is what early DAG cards wrote for packets over SONET: a timestamp,
// the captured and wire lengths, and the packet's first 48 bytes.
type legacyPoS struct{ tap tap }

func newLegacyPoS() framing { return &legacyPoS{tap{link: linkHDLC, resolution: dagResolution}} }

// SniffLegacyPoS goes by the records, since the format has no magic number.
func SniffLegacyPoS(head []byte) bool { return plausibleRecords(newLegacyPoS(), head) }

func (p *legacyPoS) record(data []byte, f *frame) (int, error) {
	if len(data) < posRecord {
		return posRecord, nil
	}
	captured, wire := binary.BigEndian.Uint32(data[8:]), binary.BigEndian.Uint32(data[12:])
	if max(captured, wire) > posLongest {
		return 0, fmt.Errorf("a record claims %d bytes captured of %d", captured, wire)
	}
	f.tap, f.link, f.data = &p.tap, linkHDLC, data[16:posRecord]
	f.time, f.wire = decode.FixedPoint(binary.LittleEndian.Uint64(data)), wire
	return posRecord, nil
}

func (p *legacyPoS) skim(data []byte, b *decode.Block, places []place) (used int) {
	at, size, le, be := b.At, b.Size, binary.LittleEndian, binary.BigEndian
	for ; used+posRecord <= len(data); used += posRecord {
		r := data[used : used+posRecord]
		sec, wire := int64(le.Uint32(r[4:]))-b.Epoch, be.Uint32(r[12:])
		if !decode.WithinReach(sec) || max(be.Uint32(r[8:]), wire) > posLongest {
			break
		}
		if len(places) > 0 {
			places[len(at)-b.Len()] = placeOf(used+16, posRecord-16, linkHDLC)
		}
		at, size = append(at, packet.Time(sec)*packet.Second+decode.FixedFraction(le.Uint32(r))), append(size, wire)
	}
	b.At, b.Size = at, size
	return used
}
