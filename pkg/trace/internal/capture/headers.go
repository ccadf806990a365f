package capture

import (
	"encoding/binary"
	"slices"
)

// Headers are read by hand because gopacket's layers refuse a header that is
// not whole, and the snap length of many traces ends just after the ports.

const (
	protocolTCP = 6
	protocolUDP = 17
	protocolAH  = 51
)

// headers is what a frame's outermost headers say. Each pair is the source's
// and the destination's, and is nil where it was not captured or does not apply.
type headers struct {
	mac, address, port [2][]byte
	ether              uint16
	// identity is a part of the IP header that forwarding leaves as it is.
	identity []byte
	// These are -1 if unknown. The transport is the protocol, or what that authenticates.
	dscp, protocol, transport int
}

func (h *headers) isIP() bool { return h.ether == etherIPv4 || h.ether == etherIPv6 }

// hasPorts reports whether the transport is TCP, UDP, DCCP, SCTP or UDP-Lite.
func (h *headers) hasPorts() bool {
	return h.transport == protocolTCP || h.transport == protocolUDP || h.transport == 33 || h.transport == 132 || h.transport == 136
}

// isTunnel reports whether the packet carries another: IP in IP, GRE, ESP, EtherIP, L2TP, MPLS in IP,
// or over UDP L2TP, GTP, CAPWAP, IPsec, VXLAN, Geneve, MPLS or WireGuard.
func (h *headers) isTunnel() bool {
	if h.transport == protocolUDP && h.port[1] != nil {
		return slices.Contains([]uint16{1701, 2152, 4500, 4789, 5247, 6081, 6635, 8472, 51820}, binary.BigEndian.Uint16(h.port[1]))
	}
	return slices.Contains([]int{4, 41, 47, 50, 97, 115, 137}, h.transport)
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
	if h.transport = h.protocol; h.protocol == protocolAH {
		if h.transport = -1; len(data) >= 2 {
			h.transport, data = int(data[0]), data[min(8+4*int(data[1]), len(data)):]
		}
	}
	if h.hasPorts() && len(data) >= 4 {
		h.port = [2][]byte{data[:2], data[2:4]}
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
	h.address, h.identity = [2][]byte{data[12:16], data[16:20]}, data[2:8]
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
		h.address, h.identity = [2][]byte{data[8:24], data[24:40]}, data[2:7]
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
