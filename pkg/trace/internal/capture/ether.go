package capture

import (
	"bytes"
	"encoding/binary"
	"slices"
)

// EtherTypes. Zero stands for one that was not captured or cannot be read, and
// 1 for a protocol other than IP on a link that does not use them.
const (
	etherUnknown = 0
	etherOther   = 1
	etherIPv4    = 0x0800
	etherARP     = 0x0806
	etherIPv6    = 0x86dd
	etherMPLS    = 0x8847
	etherPPPoE   = 0x8864
)

// withoutIP lists the EtherTypes that are known to carry no IP: ARP and its
// kin, DEC, AppleTalk, IPX, and the control protocols of links. Any other may.
var withoutIP = []uint16{
	etherARP, 0x0842, 0x22ea, 0x22f0, 0x22f4, 0x6001, 0x6002, 0x6003, 0x6004, 0x8035, 0x809b, 0x80f3, 0x8137, 0x8808, 0x8809, 0x8863,
	0x887b, 0x888e, 0x8892, 0x8899, 0x88a4, 0x88b8, 0x88ba, 0x88cc, 0x88d9, 0x88e1, 0x88f5, 0x88f7, 0x8902, 0x8906, 0x8914, 0x8915, 0x893a, 0x9000,
}

// mayHideIP reports whether a frame whose IP header was not found could still have one.
func (h *headers) mayHideIP() bool {
	return h.ether == etherUnknown || h.ether > 1500 && !h.isIP() && !slices.Contains(withoutIP, h.ether)
}

// link returns the EtherType and content of a frame.
func (h *headers) link(link linkType, data []byte) (uint16, []byte) {
	switch link {
	case linkEthernet:
		if len(data) >= 12 {
			h.mac = [2][]byte{data[6:12], data[:6]}
		}
		if len(data) > 26 && data[0]&^2 == 1 && string(data[1:5]) == "\x00\x0c\x00\x00" { // Cisco's ISL
			return h.link(link, data[26:])
		}
		return typed(data, 12, 14)
	case linkWiFi:
		return h.wifi(data)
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

// wifi is link for an 802.11 frame.
func (h *headers) wifi(data []byte) (uint16, []byte) {
	const toAP, fromAP, protected, ordered = 1, 2, 0x40, 0x80
	if len(data) >= 2 && data[0]&0x4c != 0x08 { // not data, or data without a body
		if len(data) >= 16 && data[0]&0x0c != 0x04 {
			h.mac = [2][]byte{data[10:16], data[4:10]}
		}
		return etherOther, nil
	}
	if len(data) < 32 {
		return etherUnknown, nil
	}
	way, length := data[1]&(toAP|fromAP), 24
	from, to := [...]int{10, 10, 16, 24}[way], [...]int{4, 16, 4, 16}[way]
	if h.mac = [2][]byte{data[from : from+6], data[to : to+6]}; way == toAP|fromAP {
		length += 6
	}
	if data[0]&0x80 != 0 { // with quality of service
		length += 2 + int(data[1]&ordered>>5)
	}
	if body := data[min(length, len(data)):]; data[1]&protected == 0 && bytes.HasPrefix(body, []byte("\xaa\xaa\x03")) {
		return typed(body, 6, 8)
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
	case etherUnknown, 0x2d, 0x2f, 0x3d, 0x53, 0xfd: // compressed, encrypted, or a piece of a multilink frame
		return etherUnknown, nil
	case 0x21:
		return etherIPv4, rest
	case 0x57:
		return etherIPv6, rest
	case 0x281, 0x283:
		return etherMPLS, rest
	}
	return etherOther, nil
}

// untag looks beneath tags, labels, PPPoE, SNAP, and the headers with which providers wrap Ethernet in Ethernet.
func untag(ether uint16, data []byte) (uint16, []byte) {
	for {
		switch ether {
		case etherIPv4, etherIPv6:
			return ether, data
		case 0x8100, 0x88a8, 0x9100, 0x9200, 0x9300: // VLAN
			ether, data = typed(data, 2, 4)
		case 0x8926, 0x892f, 0xf1c1: // VN-Tag, HSR, and the redundancy tag of 802.1CB
			ether, data = typed(data, 4, 6)
		case 0x893f, 0x8909: // the E-Tag of 802.1BR, and Cisco's metadata
			ether, data = typed(data, 6, 8)
		case 0x8903: // FabricPath
			ether, data = typed(data, 2+12, 2+14)
		case 0x88e7: // PBB
			ether, data = typed(data, 4+12, 4+14)
		case 0x22f3: // TRILL
			if len(data) < 2 {
				return etherUnknown, nil
			}
			length := 6 + 4*int(binary.BigEndian.Uint16(data)>>6&31)
			ether, data = typed(data, length+12, length+14)
		case etherPPPoE:
			ether, data = ppp(data[min(6, len(data)):])
		case etherMPLS, 0x8848:
			if len(data) < 4 {
				return etherUnknown, nil
			}
			bottom := data[2]&1 != 0
			if data = data[4:]; bottom {
				ether, data = beneathLabels(data)
			}
		default:
			if ether > 1500 || !bytes.HasPrefix(data, []byte("\xaa\xaa\x03\x00\x00\x00")) {
				return ether, data
			}
			ether, data = typed(data, 6, 8)
		}
	}
}

// beneathLabels tells IP from a pseudowire's Ethernet frame, with or without a
// control word. MPLS does not say which follows, so it goes by what is plausible.
func beneathLabels(data []byte) (uint16, []byte) {
	ether, rest := bareIP(data)
	ip := ether == etherIPv4 || ether == etherIPv6
	for _, start := range [...]int{4, 0} {
		inner, content := typed(data, start+12, start+14)
		version, _ := bareIP(content)
		if start > 0 && (len(data) == 0 || data[0]>>4 != 0) {
			continue
		}
		if version == inner && version > etherOther || !ip && slices.Contains([]uint16{etherARP, 0x8100, 0x88a8}, inner) {
			return inner, content
		}
	}
	if ip {
		return ether, rest
	}
	return etherUnknown, nil
}
