package capture

import (
	"encoding/binary"
	"strconv"
)

// Headers are read by hand because gopacket's layers refuse a header that is
// not whole, and the snap length of many traces ends just after the ports.

// linkType is a LINKTYPE_ value of tcpdump.org.
type linkType uint16

const (
	linkNull     linkType = 0
	linkEthernet linkType = 1
	linkPPP      linkType = 9
	linkRawBSD   linkType = 12
	linkHDLC     linkType = 50 // PPP or Cisco HDLC
	linkRaw      linkType = 101
	linkCisco    linkType = 104
	linkLoop     linkType = 108
	linkCooked   linkType = 113
	linkERF      linkType = 197
	linkIPv4     linkType = 228
	linkIPv6     linkType = 229
	linkCooked2  linkType = 276
)

func (l linkType) String() string {
	switch l {
	case linkEthernet:
		return "Ethernet"
	case linkNull, linkLoop:
		return "loopback"
	case linkPPP, linkHDLC, linkCisco:
		return "PPP or HDLC"
	case linkRaw, linkRawBSD, linkIPv4, linkIPv6:
		return "raw IP"
	case linkCooked, linkCooked2:
		return "Linux cooked"
	}
	return "link type " + strconv.Itoa(int(l))
}

// EtherTypes. Zero stands for one that was not captured, and 1 for any other
// protocol of a link that does not use them.
const (
	etherUnknown = 0
	etherOther   = 1
	etherIPv4    = 0x0800
	etherARP     = 0x0806
	etherIPv6    = 0x86dd
	etherMPLS    = 0x8847
	etherPPPoE   = 0x8864
)

const (
	protocolTCP = 6
	protocolUDP = 17
)

// headers is what a frame's outermost headers say. Each pair is the source's
// and the destination's, and is nil where it was not captured or does not apply.
type headers struct {
	mac, address, port [2][]byte
	ether              uint16
	dscp, protocol     int // -1 if unknown
}

func (h *headers) isIP() bool { return h.ether == etherIPv4 || h.ether == etherIPv6 }

// hasPorts reports whether the protocol is TCP, UDP, DCCP, SCTP or UDP-Lite.
func (h *headers) hasPorts() bool {
	return h.protocol == protocolTCP || h.protocol == protocolUDP || h.protocol == 33 || h.protocol == 132 || h.protocol == 136
}

func (h *headers) decode(link linkType, data []byte) {
	*h = headers{dscp: -1, protocol: -1}
	h.ether, data = untag(h.link(link, data))
	switch h.ether {
	case etherIPv4:
		data = h.ipv4(data)
	case etherIPv6:
		data = h.ipv6(data)
	}
	if h.hasPorts() && len(data) >= 4 {
		h.port = [2][]byte{data[:2], data[2:4]}
	}
}

// link returns the EtherType and content of a frame.
func (h *headers) link(link linkType, data []byte) (uint16, []byte) {
	switch link {
	case linkEthernet:
		if len(data) >= 12 {
			h.mac = [2][]byte{data[6:12], data[:6]}
		}
		return typed(data, 12, 14)
	case linkCooked:
		return typed(data, 14, 16)
	case linkCooked2:
		return typed(data, 0, 20)
	case linkNull, linkLoop:
		return bareIP(data[min(4, len(data)):])
	case linkRaw, linkRawBSD, linkIPv4, linkIPv6:
		return bareIP(data)
	case linkPPP, linkHDLC, linkCisco:
		if len(data) >= 2 && (data[0] == 0x0f || data[0] == 0x8f) {
			return typed(data, 2, 4)
		}
		if len(data) >= 2 && data[0] == 0xff {
			data = data[2:]
		}
		return ppp(data)
	}
	return etherUnknown, nil
}

// typed reads a header of the given length that has an EtherType at an offset.
func typed(data []byte, offset, length int) (uint16, []byte) {
	if len(data) < length {
		return etherUnknown, nil
	}
	return max(etherOther, binary.BigEndian.Uint16(data[offset:])), data[length:]
}

func bareIP(data []byte) (uint16, []byte) {
	switch {
	case len(data) == 0:
		return etherUnknown, nil
	case data[0]>>4 == 4:
		return etherIPv4, data
	case data[0]>>4 == 6:
		return etherIPv6, data
	}
	return etherOther, nil
}

func ppp(data []byte) (uint16, []byte) {
	protocol, rest := typed(data, 0, 2)
	if len(data) > 0 && data[0]&1 != 0 { // a protocol compressed to one byte
		protocol, rest = uint16(data[0]), data[1:]
	}
	switch protocol {
	case etherUnknown:
		return etherUnknown, nil
	case 0x21:
		return etherIPv4, rest
	case 0x57:
		return etherIPv6, rest
	case 0x281:
		return etherMPLS, rest
	}
	return etherOther, nil
}

// untag looks beneath VLAN tags, MPLS labels, PPPoE and SNAP.
func untag(ether uint16, data []byte) (uint16, []byte) {
	for {
		switch {
		case ether == 0x8100 || ether == 0x88a8 || ether == 0x9100:
			ether, data = typed(data, 2, 4)
		case ether == etherPPPoE:
			ether, data = ppp(data[min(6, len(data)):])
		case ether == etherMPLS && len(data) < 4:
			return etherUnknown, nil
		case ether == etherMPLS && data[2]&1 != 0:
			return bareIP(data[4:])
		case ether == etherMPLS:
			data = data[4:]
		case ether <= 1500 && len(data) >= 6 && string(data[:6]) == "\xaa\xaa\x03\x00\x00\x00":
			ether, data = typed(data, 6, 8)
		default:
			return ether, data
		}
	}
}

// ipv4 returns the transport header, or nil if the packet does not begin with one.
func (h *headers) ipv4(data []byte) []byte {
	if len(data) >= 10 {
		h.dscp, h.protocol = int(data[1]>>2), int(data[9])
	}
	if len(data) < 20 {
		return nil
	}
	h.address = [2][]byte{data[12:16], data[16:20]}
	length, offset := 4*int(data[0]&15), binary.BigEndian.Uint16(data[6:])&0x1fff
	if length < 20 || length > len(data) || offset != 0 {
		return nil
	}
	return data[length:]
}

// ipv6 is like ipv4, and looks past extension headers.
func (h *headers) ipv6(data []byte) []byte {
	const hopByHop, routing, fragment, options = 0, 43, 44, 60
	if len(data) < 8 {
		return nil
	}
	h.dscp = int(binary.BigEndian.Uint16(data) >> 6 & 63)
	if len(data) >= 40 {
		h.address = [2][]byte{data[8:24], data[24:40]}
	}
	next, data := data[6], data[min(40, len(data)):]
	for next == hopByHop || next == routing || next == fragment || next == options {
		if len(data) < 4 {
			return nil
		}
		length := 8 + 8*int(data[1])
		if next == fragment && binary.BigEndian.Uint16(data[2:])>>3 != 0 {
			length = len(data)
		}
		next, data = data[0], data[min(length, len(data)):]
	}
	h.protocol = int(next)
	return data
}
