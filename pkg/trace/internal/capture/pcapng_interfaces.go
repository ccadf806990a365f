package capture

import (
	"errors"
	"fmt"
	"math"

	"lindley/pkg/packet"
	"lindley/pkg/trace/internal/decode"
)

type ngTap struct {
	tap
	perSecond uint64
	tick      packet.Time // 0 unless a tick is a whole number of picoseconds
	offset    int64       // seconds
	// plain is set if its packets can be skimmed.
	plain bool
	// recentStamp is the timestamp at which recentSecond began.
	recentStamp  uint64
	recentSecond int64
	// Packets and statistics may both report the same losses.
	lostByPackets, lostByStatistics int64
}

func (p *pcapng) describe(body []byte) error {
	if len(body) < 8 {
		return errShortBlock
	}
	if len(p.taps) == maxInterfaces {
		return fmt.Errorf("a section has more than %d interfaces", maxInterfaces)
	}
	t := &ngTap{tap: tap{number: len(p.taps), link: linkType(p.u16(body)), field: "frame.interface_id"}, recentSecond: math.MaxInt64 / 2}
	resolution := byte(6)
	for code, value := range p.options(body[8:]) {
		switch {
		case code == ngName:
			t.name = decode.Printable(value)
		case code == ngChecksum && len(value) == 1:
			t.checksum = value[0] != 0
		case code == ngResolution && len(value) == 1:
			resolution = value[0]
		case code == ngOffset && len(value) == 8:
			t.offset = int64(p.u64(value))
		case code == ngResolution || code == ngOffset:
			return errors.New("an interface's time resolution or offset has the wrong length")
		}
	}
	if t.offset < -decode.MaxSeconds || t.offset > decode.MaxSeconds {
		return fmt.Errorf("an interface's time offset of %d s is out of range", t.offset)
	}
	p.taps = append(p.taps, t)
	return t.resolve(resolution)
}

// resolve reads if_tsresol: a negative power of ten or, with the high bit, of two.
func (t *ngTap) resolve(code byte) error {
	switch power := int(code & 0x7f); {
	case code&0x80 != 0 && power < 64:
		t.perSecond, t.resolution = 1<<power, fmt.Sprintf("2^-%d s", power)
	case code&0x80 == 0 && power < len(decode.Pow10):
		t.perSecond, t.resolution = uint64(decode.Pow10[power]), fmt.Sprintf("1e-%d s", power)
		if power <= 12 && power%3 == 0 {
			t.resolution = [...]string{"s", "ms", "us", "ns", "ps"}[power/3]
		}
	default:
		return fmt.Errorf("an interface's time resolution of %#x is out of range", code)
	}
	if uint64(packet.Second)%t.perSecond == 0 {
		t.tick = packet.Second / packet.Time(t.perSecond)
	}
	t.plain = t.tick != 0 && !t.link.wraps() && t.link != linkCooked2
	return nil
}

func (t *ngTap) time(stamp uint64) (decode.Instant, error) {
	sec, ticks := stamp/t.perSecond, stamp%t.perSecond
	if sec > decode.MaxSeconds {
		return decode.Instant{}, fmt.Errorf("a timestamp of %d s is out of range", sec)
	}
	t.recentStamp, t.recentSecond = stamp-ticks, int64(sec)+t.offset
	ps := packet.Time(ticks) * t.tick
	if t.tick == 0 {
		ps = decode.Fraction(ticks, t.perSecond)
	}
	return decode.Instant{Sec: t.recentSecond}.Carry(ps), nil
}

// lose records new totals, and returns how many losses were not known before.
func (t *ngTap) lose(byPackets, byStatistics int64) int64 {
	known := max(t.lostByPackets, t.lostByStatistics)
	t.lostByPackets, t.lostByStatistics = byPackets, max(byStatistics, t.lostByStatistics)
	return max(t.lostByPackets, t.lostByStatistics) - known
}

func (p *pcapng) statistics(body []byte, f *frame) error {
	if len(body) < 12 {
		return errShortBlock
	}
	t, err := p.tap(p.u32(body))
	if err == nil {
		f.lost = t.lose(t.lostByPackets, int64(p.counter(body[12:], ngInterfaceDrops)+p.counter(body[12:], ngSystemDrops)))
	}
	return err
}
