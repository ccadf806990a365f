package capture

import (
	"encoding/binary"
	"errors"
	"fmt"
	"iter"

	"lindley/pkg/packet"
	"lindley/pkg/trace/internal/decode"
)

// The block types and option codes of pcapng that matter here.
const (
	ngSection        = 0x0a0d0d0a
	ngInterface      = 1
	ngObsoletePacket = 2
	ngSimplePacket   = 3
	ngNames          = 4
	ngStatistics     = 5
	ngPacket         = 6

	ngName            = 2
	ngResolution      = 9
	ngOffset          = 14
	ngChecksum        = 13
	ngFlags           = 2
	ngDropCount       = 4
	ngInterfaceDrops  = 5
	ngSystemDrops     = 7
	ngByteOrder       = 0x1a2b3c4d
	ngShortestBlock   = 12
	ngMostDropsAtOnce = 1 << 40 // above it, a counter means "unknown"
)

// pcapng has sections, each with its own byte order and interfaces.
type pcapng struct {
	byteOrder
	begun bool
	taps  []*ngTap
}

func newPcapng() framing { return new(pcapng) }

// SniffPcapng knows a section header in either byte order.
var SniffPcapng = decode.Magic("\n\r\r\n????\x1a\x2b\x3c\x4d", "\n\r\r\n????\x4d\x3c\x2b\x1a")

func (p *pcapng) record(data []byte, f *frame) (int, error) {
	if len(data) < ngShortestBlock {
		return ngShortestBlock, nil
	}
	order, kind := p.byteOrder, p.u32(data)
	if kind == ngSection {
		if order.big = data[8] == ngByteOrder>>24; order.u32(data[8:]) != ngByteOrder {
			return 0, errors.New("a section has no byte-order mark")
		}
	} else if !p.begun {
		return 0, errors.New("there is no pcapng section header")
	}
	length := order.u32(data[4:])
	switch f.order = order; {
	case length < ngShortestBlock || length%4 != 0:
		return 0, fmt.Errorf("a block claims %d bytes", length)
	case int(length) > len(data) && kind != ngSection && (kind > ngPacket || kind == ngNames): // names, secrets, a vendor's data
		f.passOver = true
		return int(length), nil
	case length > maxRecord:
		return 0, tooLong(length)
	case int(length) > len(data):
		return int(length), nil
	case order.u32(data[length-4:]) != length:
		return 0, errLengthsDiffer
	}
	p.byteOrder = order
	return int(length), p.block(kind, data[8:length-4], f)
}

var (
	errShortBlock    = errors.New("a block is too short for its content")
	errLengthsDiffer = errors.New("the lengths at the two ends of a block differ")
)

func (p *pcapng) block(kind uint32, body []byte, f *frame) error {
	switch kind {
	case ngPacket, ngObsoletePacket:
		return p.packet(kind, body, f)
	case ngSection:
		if len(body) < 16 || p.u16(body[4:]) != 1 {
			return errors.New("a section is not of pcapng version 1")
		}
		p.begun, p.taps = true, nil
	case ngInterface:
		return p.describe(body)
	case ngStatistics:
		return p.statistics(body, f)
	case ngSimplePacket:
		if len(body) < 4 || len(p.taps) == 0 {
			return errors.New("a simple packet has no length or no interface")
		}
		f.tap, f.link, f.untimed, f.data = &p.taps[0].tap, p.taps[0].link, true, body[4:]
	}
	return nil
}

func (p *pcapng) tap(number uint32) (*ngTap, error) {
	if number >= uint32(len(p.taps)) {
		return nil, fmt.Errorf("a block refers to interface %d, which its section does not describe", number)
	}
	return p.taps[number], nil
}

func (p *pcapng) packet(kind uint32, body []byte, f *frame) error {
	if len(body) < 20 || p.u32(body[12:]) > uint32(len(body)-20) {
		return errShortBlock
	}
	number, end := p.u32(body), 20+int(p.u32(body[12:]))
	var lost uint64
	if kind == ngObsoletePacket {
		if number = uint32(p.u16(body)); p.u16(body[2:]) != 0xffff {
			lost = uint64(p.u16(body[2:]))
		}
	} else if options := body[(end+3)&^3:]; len(options) > 0 {
		lost = p.counter(options, ngDropCount)
		for code, value := range p.options(options) {
			if code == ngFlags && len(value) == 4 {
				f.way, f.checksum = byte(p.u32(value)&3%3), p.u32(value)>>5&15 != 0
			}
		}
	}
	t, err := p.tap(number)
	if err != nil {
		return err
	}
	if lost > 0 {
		f.lost = t.lose(t.lostByPackets+int64(lost), t.lostByStatistics)
	}
	f.tap, f.link, f.wire, f.data = &t.tap, t.link, p.u32(body[16:]), body[20:end]
	f.time, err = t.time(uint64(p.u32(body[4:]))<<32 | uint64(p.u32(body[8:])))
	return err
}

// skim reads the packets that Wireshark writes: little-endian, and without options.
func (p *pcapng) skim(data []byte, b *decode.Block, places []place) (used int) {
	const header, trailer = 28, 4
	at, size, le := b.At, b.Size, binary.LittleEndian
	for !p.big && used+header <= len(data) {
		h := data[used : used+header]
		number, length, wire := le.Uint32(h[8:]), uint64(le.Uint32(h[4:])), le.Uint32(h[24:])
		if le.Uint32(h) != ngPacket || length != (uint64(le.Uint32(h[20:]))+3)&^3+header+trailer || length > uint64(min(len(data)-used, maxRecord)) ||
			uint64(le.Uint32(data[used+int(length)-trailer:])) != length || number >= uint32(len(p.taps)) || wire > packet.MaxSize {
			break
		}
		t := p.taps[number]
		// Counting from the start of a recent second saves a division.
		ticks, sec := (uint64(le.Uint32(h[12:]))<<32|uint64(le.Uint32(h[16:])))-t.recentStamp, t.recentSecond-b.Epoch
		if ticks >= t.perSecond || !t.plain || !decode.WithinReach(sec) {
			break
		}
		if len(places) > 0 {
			places[len(at)-b.Len()] = placeOf(used+header, le.Uint32(h[20:]), t.link)
		}
		at, size = append(at, packet.Time(sec)*packet.Second+packet.Time(ticks)*t.tick), append(size, wire)
		used += int(length)
	}
	b.At, b.Size = at, size
	return used
}

// counter returns the value of an option that counts packets, or 0.
func (p *pcapng) counter(options []byte, wanted uint16) uint64 {
	for code, value := range p.options(options) {
		if code == wanted && len(value) == 8 && p.u64(value) < ngMostDropsAtOnce {
			return p.u64(value)
		}
	}
	return 0
}

// options yields the codes and values in data, whose length is a multiple of four.
func (p *pcapng) options(data []byte) iter.Seq2[uint16, []byte] {
	return func(yield func(uint16, []byte) bool) {
		for len(data) >= 4 {
			code, end := p.u16(data), 4+int(p.u16(data[2:]))
			if code == 0 || end > len(data) || !yield(code, data[4:end]) {
				return
			}
			data = data[(end+3)&^3:]
		}
	}
}
