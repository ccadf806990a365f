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

// memoryBits makes room for thousands of hosts. Only the places in use take any of the cache.
const memoryBits = 15

// judgement is what the headers of a frame come to.
type judgement struct {
	signature
	class, dest uint32
	verdict     verdict
	// tunnel is set if the frame fails, but holds a packet that may not.
	tunnel bool
	_      [8]byte // to fill a line of the cache
}

type signature struct {
	// addresses has two words for each end of IPv6, or in its first both ends of IPv4.
	addresses [4]uint64
	// rest has, from the top, the ports, the DSCP, the protocol, the version of IP, and which ends pass the filter mac.
	rest uint64
}

type memory struct {
	known *[1 << memoryBits]judgement
	// The masks clear what no key asks about: an end of IPv6, either end of IPv4, and bits of the rest.
	endMask            [2]uint64
	pairMask, restMask uint64
	macs               []uint64
	scratch            judgement // for a frame without a signature
}

func newMemory(s *decode.Session, f *filter, needed bool) (m memory) {
	if !needed {
		return m
	}
	m.known, m.restMask = new([1 << memoryBits]judgement), 1<<24-1
	for end, name := range []string{"source", "destination"} {
		if len(s.Prefix) > 0 || s.Class == name || s.Class == "flow" || end == 1 && s.DestinationNames != nil {
			m.endMask[end], m.pairMask = math.MaxUint64, m.pairMask|math.MaxUint32<<(32*end)
		}
	}
	if s.Class == "flow" || len(s.Port)+len(s.Prefix)+len(s.Protocol) > 0 { // a port also tells a tunnel
		m.restMask |= math.MaxUint32 << 32
	}
	if s.Class == "dscp" {
		m.restMask |= 0xfc << 24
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
		rest = m.macBits((*[14]byte)(data))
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
		a0, at = le.Uint64(ip[12:])&m.pairMask, at+20
		rest |= uint64(ip[1])<<24 | uint64(ip[9])<<16 | 4<<8
	case ether == etherIPv6 && len(ip) >= 40:
		a0, a1, a2, a3, at = le.Uint64(ip[8:])&m.endMask[0], le.Uint64(ip[16:])&m.endMask[0], le.Uint64(ip[24:])&m.endMask[1], le.Uint64(ip[32:])&m.endMask[1], at+40
		rest |= uint64(byte(be.Uint16(ip)>>4))<<24 | uint64(ip[6])<<16 | 6<<8
	}
	switch protocol := byte(rest >> 16); {
	case protocol != protocolTCP && protocol != protocolUDP && protocol != 1 && protocol != 58:
		return &m.scratch, false
	case len(data) >= at+4 && (protocol == protocolTCP || protocol == protocolUDP):
		rest |= uint64(le.Uint32(data[at:]))<<32 | 4 // the ports were captured
	}
	rest &= m.restMask
	first := slot(a0^bits.RotateLeft64(a1, 13)^bits.RotateLeft64(a2, 29)^bits.RotateLeft64(a3, 43), rest)
	j, older := &m.known[first], &m.known[first^1]
	for _, j := range [...]*judgement{j, older} {
		if (j.addresses[0]^a0)|(j.addresses[1]^a1)|(j.addresses[2]^a2)|(j.addresses[3]^a3)|(j.rest^rest) == 0 {
			return j, true
		}
	}
	if j.rest != 0 {
		*older = *j
	}
	j.signature = signature{[4]uint64{a0, a1, a2, a3}, rest}
	return j, false
}

func (m *memory) macBits(header *[14]byte) (passed uint64) {
	for _, mac := range m.macs {
		if binary.BigEndian.Uint64(header[6:])>>16 == mac {
			passed |= 1
		}
		if binary.BigEndian.Uint64(header[:])>>16 == mac {
			passed |= 2
		}
	}
	return passed
}

// slot returns the place of a signature, which moves next door when another takes that.
func slot(addresses, rest uint64) uint64 {
	const golden = 0x9e3779b97f4a7c15
	return (bits.RotateLeft64(addresses*golden, 32) ^ rest) * golden >> (64 - memoryBits)
}

// recallRun is recall for a run of the commonest frames, TCP or UDP in IPv4 on Ethernet,
// that are known and need no explaining. It returns how many there are.
func (m *memory) recallRun(data []byte, places []place, verdicts []verdict, class, dest []uint32) int {
	le := binary.LittleEndian
	verdicts, class, dest = verdicts[:len(places)], class[:len(places)], dest[:len(places)]
	for i, p := range places {
		const longest = 14 + 4 + 20 + 4
		if int(p.start)+longest > len(data) || p.link != linkEthernet {
			return i
		}
		head, at := (*[longest]byte)(data[p.start:]), 14
		if le.Uint16(head[12:]) == 0x0081 {
			at = 18
		}
		// The EtherType and the first bytes of IP are in one word, and its fragment's offset and protocol in the next.
		ip := (*[26]byte)(head[at-2:])
		kind, middle := le.Uint32(ip[:]), le.Uint32(ip[8:])
		protocol := middle >> 24
		if kind&0xffffff != 0x450008 || middle&0xff1f != 0 || protocol != protocolTCP && protocol != protocolUDP || head[0]&1 != 0 || int(p.length) < at+20 {
			return i
		}
		rest := uint64(kind&0xff000000|protocol<<16|4<<8) | m.macBits((*[14]byte)(head[:]))
		if int(p.length) >= at+24 {
			rest |= uint64(le.Uint32(ip[22:]))<<32 | 4
		}
		addresses, rest := le.Uint64(ip[14:])&m.pairMask, rest&m.restMask
		first := slot(addresses, rest)
		j := &m.known[first]
		if j.addresses[0] != addresses || j.rest != rest {
			j = &m.known[first^1]
		}
		if j.addresses[0] != addresses || j.rest != rest || j.verdict == unknown || j.tunnel {
			return i
		}
		verdicts[i], class[i], dest[i] = j.verdict, j.class, j.dest
	}
	return len(places)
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
	if j.verdict, j.tunnel = yes, false; !v.needHeaders {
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
