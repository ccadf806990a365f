package capture

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"fmt"
	"strconv"
)

// linkType is a LINKTYPE_ value of tcpdump.org.
type linkType uint16

const (
	linkNull        linkType = 0
	linkEthernet    linkType = 1
	linkPPP         linkType = 9
	linkRawBSD      linkType = 12
	linkHDLC        linkType = 50 // PPP or Cisco HDLC
	linkRaw         linkType = 101
	linkCisco       linkType = 104
	linkLoop        linkType = 108
	linkCooked      linkType = 113
	linkERF         linkType = 197
	linkIPv4        linkType = 228
	linkIPv6        linkType = 229
	linkWiFi        linkType = 105
	linkPrism       linkType = 119
	linkRadiotap    linkType = 127
	linkPktapApple  linkType = 149 // a private number, which macOS uses
	linkAVS         linkType = 163
	linkPPI         linkType = 192
	linkPPPWay      linkType = 204
	linkIPNet       linkType = 226
	linkNFLOG       linkType = 239
	linkNetAnalyzer linkType = 240
	linkPktap       linkType = 258
	linkCooked2     linkType = 276
	// linkOfERF is a type of ERF record whose content is not decoded.
	linkOfERF linkType = 0xffff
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
	case linkWiFi:
		return "802.11"
	case linkOfERF:
		return "ERF"
	}
	return "link type " + strconv.Itoa(int(l))
}

// counts says what the size of a frame on the link covers.
func (l linkType) counts(checksum bool) string {
	text := fmt.Sprintf("the %v header and what follows it", l)
	switch l {
	case linkRaw, linkRawBSD, linkIPv4, linkIPv6:
		text = "the IP packet alone"
	case linkCooked:
		text = "a cooked header of 16 B, in place of the link's own, and what follows it"
	case linkCooked2:
		text = "a cooked header of 20 B, in place of the link's own, and what follows it"
	}
	if checksum {
		text += ", with the checksum"
	}
	return text
}

// The directions that a capture marks.
const (
	inbound = 1 + iota
	outbound
)

// wraps reports whether the link type is a header that the capturing program
// puts before each frame, and that was never on the wire.
func (l linkType) wraps() bool {
	switch l {
	case linkPrism, linkRadiotap, linkPktapApple, linkAVS, linkPPI, linkERF, linkPPPWay, linkIPNet, linkNFLOG, linkNetAnalyzer, linkPktap:
		return true
	}
	return false
}

// unwrap takes off the capturing program's headers, and notes what they say. It
// reports false if one was not captured whole, or makes no sense.
func (f *frame) unwrap() bool {
	for f.tap != nil && f.link.wraps() {
		length, link := f.wrapper()
		if length <= 0 || int64(length) > int64(f.wire) {
			return false
		}
		f.link, f.data, f.wire = link, f.data[min(length, len(f.data)):], f.wire-uint32(length)
	}
	if f.way = cmp.Or(cookedWay(f.link, f.data), f.way); f.link == linkCooked2 && len(f.data) >= 8 {
		f.tap = f.tap.device(binary.BigEndian.Uint32(f.data[4:]), nil)
	}
	return true
}

// cookedWay returns the direction in a Linux cooked header, or 0 if there is none.
func cookedWay(link linkType, data []byte) byte {
	const outgoing = 4
	switch {
	case link != linkCooked && link != linkCooked2 || len(data) < 11:
		return 0
	case link == linkCooked && data[1] == outgoing, link == linkCooked2 && data[10] == outgoing:
		return outbound
	}
	return inbound
}

// wrapper returns the length of the outermost such header, or 0, and the link type beneath it.
func (f *frame) wrapper() (int, linkType) {
	data, le, be := f.data, binary.LittleEndian, binary.BigEndian
	if len(data) < 8 {
		return 0, 0
	}
	switch f.link {
	case linkRadiotap:
		f.checksum = radiotapChecksum(data)
		return int(le.Uint16(data[2:])), linkWiFi
	case linkPrism, linkAVS:
		if be.Uint32(data)&^0xf == 0x80211000 || data[4] == 0 { // AVS, or Prism from a big-endian host
			return int(be.Uint32(data[4:])), linkWiFi
		}
		return int(le.Uint32(data[4:])), linkWiFi
	case linkPPI:
		return int(le.Uint16(data[2:])), linkType(le.Uint32(data[4:]))
	case linkPktap, linkPktapApple:
		if len(data) < 40 {
			return 0, 0
		}
		name, _, _ := bytes.Cut(data[12:36], []byte{0})
		f.way, f.tap = data[36]&3%3, f.tap.device(0, name)
		return int(le.Uint32(data)), linkType(le.Uint32(data[8:]))
	case linkPPPWay:
		f.way = inbound + min(data[0], 1)
		return 1, linkPPP
	case linkIPNet:
		return 24, linkRaw
	case linkNetAnalyzer:
		f.checksum = true
		return 4, linkEthernet
	case linkNFLOG:
		return f.nflogHeader(), linkRaw
	}
	return f.erfHeader()
}

// radiotapChecksum reports whether a radiotap header's flags say that the frame ends in its checksum.
func radiotapChecksum(data []byte) bool {
	const hasTime, hasFlags, endsInChecksum = 1, 2, 0x10
	at := 8
	for at < len(data) && data[at-1]&0x80 != 0 { // another word of fields follows
		at += 4
	}
	if data[4]&hasTime != 0 {
		at = (at+7)&^7 + 8
	}
	return data[4]&hasFlags != 0 && at < len(data) && data[at]&endsInChecksum != 0
}

// nflogHeader returns where the packet starts among the attributes of a Netfilter log, or 0.
func (f *frame) nflogHeader() int {
	const payload = 9
	for at := 4; at+4 <= len(f.data); {
		length, kind := int(f.order.u16(f.data[at:])), f.order.u16(f.data[at+2:])
		if length < 4 {
			break
		}
		if kind == payload {
			// The log may hold only the start of a packet, whose own header then knows better.
			f.wire = uint32(at + 4 + max(length-4, ipLength(f.data[at+4:])))
			return at + 4
		}
		at += (length + 3) &^ 3
	}
	return 0
}

// ipLength returns the length that an IP packet claims, or 0.
func ipLength(data []byte) int {
	switch {
	case len(data) < 6:
	case data[0]>>4 == 4:
		return int(binary.BigEndian.Uint16(data[2:]))
	case data[0]>>4 == 6:
		return 40 + int(binary.BigEndian.Uint16(data[4:]))
	}
	return 0
}
