package capture

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math/bits"

	"lindley/pkg/packet"
	"lindley/pkg/trace/internal/decode"
)

const (
	pcapMicro = 0xa1b2c3d4
	pcapNano  = 0xa1b23c4d
	// pcapModified is Kuznetzov's variant, whose records have 8 more bytes of header.
	pcapModified = 0xa1b2cd34

	pcapFileHeader   = 24
	pcapRecordHeader = 16
)

// byteOrder reads a file's integers. Unlike binary.ByteOrder, it is inlined.
type byteOrder struct{ big bool }

func (o byteOrder) u16(b []byte) uint16 {
	if o.big {
		return binary.BigEndian.Uint16(b)
	}
	return binary.LittleEndian.Uint16(b)
}

func (o byteOrder) u32(b []byte) uint32 {
	if o.big {
		return binary.BigEndian.Uint32(b)
	}
	return binary.LittleEndian.Uint32(b)
}

func (o byteOrder) u64(b []byte) uint64 {
	if o.big {
		return binary.BigEndian.Uint64(b)
	}
	return binary.LittleEndian.Uint64(b)
}

// pcap is the classic libpcap format. The snap length is ignored, since writers
// leave it zero or exceed it.
type pcap struct {
	byteOrder
	tap       *tap // nil before the file header
	header    int  // bytes before a record's data
	perSecond uint32
	tick      packet.Time
}

func newPcap() framing { return new(pcap) }

func isPcapMagic(m uint32) bool { return m == pcapMicro || m == pcapNano || m == pcapModified }

// SniffPcap knows the magic numbers in either byte order.
func SniffPcap(head []byte) bool {
	if len(head) < 4 {
		return false
	}
	m := binary.LittleEndian.Uint32(head)
	return isPcapMagic(m) || isPcapMagic(bits.ReverseBytes32(m))
}

func (p *pcap) record(data []byte, f *frame) (int, error) {
	if len(data) < pcapRecordHeader {
		return pcapRecordHeader, nil
	}
	// Files that were joined with cat have a header, of version 2.4, in the middle.
	if p.tap == nil || SniffPcap(data) && decode.Magic("\x02\x00\x04\x00", "\x00\x02\x00\x04")(data[4:]) {
		return pcapFileHeader, p.fileHeader(data)
	}
	ticks, captured := p.u32(data[4:]), p.u32(data[8:])
	switch {
	case captured > maxRecord:
		return 0, tooLong(captured)
	case ticks > p.perSecond:
		return 0, fmt.Errorf("a timestamp's fraction is %d %s, more than a second", ticks, p.tap.resolution)
	}
	length := p.header + int(captured)
	if length <= len(data) {
		f.time = decode.Instant{Sec: int64(p.u32(data))}.Carry(packet.Time(ticks) * p.tick)
		f.order = p.byteOrder
		f.tap, f.link, f.wire, f.data = p.tap, p.tap.link, p.u32(data[12:]), data[p.header:length]
	}
	return length, nil
}

func (p *pcap) fileHeader(data []byte) error {
	if !SniffPcap(data) {
		return errors.New("there is no pcap header")
	}
	if len(data) < pcapFileHeader {
		return nil
	}
	*p = pcap{byteOrder: byteOrder{big: data[0] == pcapMicro>>24}, header: pcapRecordHeader, perSecond: 1e6, tick: packet.Microsecond}
	link := p.u32(data[20:]) // whose high bits say whether there is a checksum, and how long
	p.tap = &tap{link: linkType(link), resolution: "us", checksum: link&(1<<26) != 0 && link>>28 != 0}
	switch p.u32(data) {
	case pcapNano:
		p.perSecond, p.tick, p.tap.resolution = 1e9, packet.Nanosecond, "ns"
	case pcapModified:
		p.header += 8
	}
	return nil
}

func (p *pcap) skim(data []byte, b *decode.Block, places []place) int {
	if p.tap.link.wraps() {
		return 0
	} else if p.tap.link == linkCooked2 {
		data = p.ofKnownDevices(data)
	}
	n := b.Len()
	at := decode.Resized(b.At, n+len(data)/pcapRecordHeader)
	size := decode.Resized(b.Size, len(at))[:len(at)]
	data = data[:min(len(data), maxRecord)]
	used := uint64(0)
	for ; used+pcapRecordHeader <= uint64(len(data)) && uint(n) < uint(len(at)); n++ {
		h := (*[pcapRecordHeader]byte)(data[used : used+pcapRecordHeader])
		stamp, lengths := binary.LittleEndian.Uint64(h[:]), binary.LittleEndian.Uint64(h[8:])
		if p.big {
			stamp, lengths = bits.RotateLeft64(bits.ReverseBytes64(stamp), 32), bits.RotateLeft64(bits.ReverseBytes64(lengths), 32)
		}
		sec, ticks, wire := int64(uint32(stamp))-b.Epoch, uint32(stamp>>32), uint32(lengths>>32)
		end := used + uint64(p.header) + uint64(uint32(lengths))
		// A file header reads as a packet of no length.
		if end > uint64(len(data)) || !decode.WithinReach(sec) || ticks >= p.perSecond || wire-1 >= packet.MaxSize {
			break
		}
		at[n], size[n], used = packet.Time(sec)*packet.Second+packet.Time(ticks)*p.tick, wire, end
	}
	// A loop of its own keeps the first as short as it can be.
	for i, start := 0, 0; len(places) > 0 && i < n-b.Len(); i++ {
		length := p.u32(data[start+8:])
		places[i], start = placeOf(start+p.header, length, p.tap.link), start+p.header+int(length)
	}
	b.At, b.Size = at[:n], size[:n]
	return int(used)
}

// ofKnownDevices returns the records before the first whose cooked header names a new interface.
func (p *pcap) ofKnownDevices(data []byte) []byte {
	end := 0
	for end+p.header+8 <= len(data) && p.tap.knows(binary.BigEndian.Uint32(data[end+p.header+4:])) {
		end += p.header + int(min(p.u32(data[end+8:]), maxRecord))
	}
	return data[:min(end, len(data))]
}
