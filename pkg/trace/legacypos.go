package trace

import (
	"encoding/binary"
	"fmt"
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

func sniffLegacyPoS(head []byte) bool { return plausibleRecords(newLegacyPoS(), head) }

func (p *legacyPoS) record(data []byte, f *frame) (int, error) {
	if len(data) < posRecord {
		return posRecord, nil
	}
	captured, wire := binary.BigEndian.Uint32(data[8:]), binary.BigEndian.Uint32(data[12:])
	if max(captured, wire) > posLongest {
		return 0, fmt.Errorf("a record claims %d bytes captured of %d", captured, wire)
	}
	f.tap, f.link, f.data = &p.tap, linkHDLC, data[16:posRecord]
	f.time, f.wire = fixedPoint(binary.LittleEndian.Uint64(data)), wire
	return posRecord, nil
}
