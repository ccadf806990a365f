package capture

import (
	"encoding/binary"
	"math"
	"math/bits"

	"lindley/pkg/trace/internal/decode"
)

// Decoding and naming a frame takes several times as long as reading it, and most
// frames are like one that came shortly before. So the sieve remembers what it made
// of a plain IP packet, under a signature of the few fields that the keys ask about.

// memoryBits makes the memory 512 KiB, which a core's cache holds.
const memoryBits = 13

// judgement is what the headers of a frame come to.
type judgement struct {
	signature
	class, dest uint32
	verdict     verdict
	// tunnel is set if the frame fails, but holds a packet that may not.
	tunnel bool
}

type signature struct {
	// addresses has two words for each end.
	addresses [4]uint64
	// rest has, from the top, the ports, the DSCP, the protocol, the version of IP, and which ends pass the filter mac.
	rest uint64
}

type memory struct {
	known   *[1 << memoryBits]judgement
	mask    signature
	macs    []uint64
	scratch judgement // for a frame without a signature
}

func newMemory(s *decode.Session, f *filter, needed bool) (m memory) {
	if !needed {
		return m
	}
	m.known, m.mask.rest = new([1 << memoryBits]judgement), 1<<24-1
	for end, name := range []string{"source", "destination"} {
		if len(s.Prefix) > 0 || s.Class == name || s.Class == "flow" || end == 1 && s.DestinationNames != nil {
			m.mask.addresses[2*end], m.mask.addresses[2*end+1] = math.MaxUint64, math.MaxUint64
		}
	}
	if s.Class == "flow" || len(s.Port)+len(s.Prefix)+len(s.Protocol) > 0 { // a port also tells a tunnel
		m.mask.rest |= math.MaxUint32 << 32
	}
	if s.Class == "dscp" {
		m.mask.rest |= 0xfc << 24
	}
	for i := 0; f != nil && i < len(f.macs); i++ {
		m.macs = append(m.macs, binary.BigEndian.Uint64(append(make([]byte, 2), f.macs[i]...)))
	}
	return m
}

// recall returns the place of a frame's judgement, and whether it is there. Only TCP, UDP and
// ICMP have a signature, in the plainest of IP headers and beneath at most one VLAN tag.
func (m *memory) recall(link linkType, data []byte) (*judgement, bool) {
	le, be := binary.LittleEndian, binary.BigEndian
	var a0, a1, a2, a3, rest uint64
	ether, at := uint16(etherUnknown), 0
	switch {
	case len(data) < 20 || m.known == nil:
	case link == linkEthernet && data[0]&1 == 0: // which rules out ISL
		if ether, at = be.Uint16(data[12:]), 14; ether == 0x8100 {
			ether, at = be.Uint16(data[16:]), 18
		}
		for _, mac := range m.macs {
			if be.Uint64(data[6:])>>16 == mac {
				rest |= 1
			}
			if be.Uint64(data)>>16 == mac {
				rest |= 2
			}
		}
	case len(m.macs) > 0:
	case link == linkCooked:
		ether, at = be.Uint16(data[14:]), 16
	case link == linkCooked2:
		ether, at = be.Uint16(data), 20
	case link == linkRaw:
		ether, _ = bareIP(data)
	}
	switch ip := data[at:]; {
	case ether == etherIPv4 && len(ip) >= 20 && ip[0] == 0x45 && be.Uint16(ip[6:])&0x1fff == 0:
		a0, a2, at = uint64(le.Uint32(ip[12:])), uint64(le.Uint32(ip[16:])), at+20
		rest |= uint64(ip[1])<<24 | uint64(ip[9])<<16 | 4<<8
	case ether == etherIPv6 && len(ip) >= 40:
		a0, a1, a2, a3, at = le.Uint64(ip[8:]), le.Uint64(ip[16:]), le.Uint64(ip[24:]), le.Uint64(ip[32:]), at+40
		rest |= uint64(byte(be.Uint16(ip)>>4))<<24 | uint64(ip[6])<<16 | 6<<8
	}
	switch protocol := byte(rest >> 16); {
	case protocol != protocolTCP && protocol != protocolUDP && protocol != 1 && protocol != 58:
		return &m.scratch, false
	case len(data) >= at+4 && (protocol == protocolTCP || protocol == protocolUDP):
		rest |= uint64(le.Uint32(data[at:]))<<32 | 4 // the ports were captured
	}
	a0, a1, a2, a3, rest = a0&m.mask.addresses[0], a1&m.mask.addresses[1], a2&m.mask.addresses[2], a3&m.mask.addresses[3], rest&m.mask.rest
	hash := (a0 ^ bits.RotateLeft64(a1, 13) ^ bits.RotateLeft64(a2, 29) ^ bits.RotateLeft64(a3, 43)) * 0x9e3779b97f4a7c15
	j := &m.known[(bits.RotateLeft64(hash, 32)^rest)*0x9e3779b97f4a7c15>>(64-memoryBits)]
	if (j.addresses[0]^a0)|(j.addresses[1]^a1)|(j.addresses[2]^a2)|(j.addresses[3]^a3)|(j.rest^rest) == 0 {
		return j, true
	}
	j.signature = signature{[4]uint64{a0, a1, a2, a3}, rest}
	return j, false
}

// judge returns what the headers of a frame come to. It is valid until the next call.
func (v *sieve) judge(link linkType, data []byte) *judgement {
	j, known := v.recall(link, data)
	if !known {
		v.work(j, link, data)
	}
	return j
}

func (v *sieve) work(j *judgement, link linkType, data []byte) {
	h := &v.headers
	if j.verdict = yes; !v.needHeaders {
		return
	}
	if h.decode(link, data); v.filter != nil {
		if j.verdict = v.filter.test(h); j.verdict != yes {
			j.tunnel = v.filter.missesTunnel(h)
			return
		}
	}
	if v.ClassNames != nil && v.Class != "interface" {
		v.key = h.appendClass(v.key[:0], v.Class)
		j.class = v.ClassNames.ID(v.key)
	}
	if v.DestinationNames != nil {
		v.key = h.appendEnd(v.key[:0], 1)
		j.dest = v.DestinationNames.ID(v.key)
	}
}
