package capture

import (
	"encoding/binary"
	"fmt"
	"net"
	"net/netip"
	"strconv"

	"lindley/pkg/trace/internal/decode"
)

// The first byte of a key that is not yet a name. Naming a million flows would
// take longer than reading them.
const (
	addressKey = iota // an IP or Ethernet address follows
	flowKey           // the protocol, two IP addresses, and two ports if it has them
	frameKey          // two Ethernet addresses
)

// appendEnd appends the key of a packet's source or destination: its IP address, or else its Ethernet address.
func (h *headers) appendEnd(key []byte, end int) []byte {
	switch {
	case h.address[end] != nil:
		return append(append(key, addressKey), h.address[end]...)
	case h.mac[end] != nil:
		return append(append(key, addressKey), h.mac[end]...)
	}
	return append(key, decode.Other...)
}

func (h *headers) appendFlow(key []byte) []byte {
	switch {
	case h.address[0] != nil && h.transport >= 0:
		key = append(append(append(key, flowKey, byte(h.transport)), h.address[0]...), h.address[1]...)
		return append(append(key, h.port[0]...), h.port[1]...)
	case h.mac[0] != nil:
		return append(append(append(key, frameKey), h.mac[0]...), h.mac[1]...)
	}
	return append(key, decode.Other...)
}

// appendClass appends the key of a frame's class.
func (h *headers) appendClass(key []byte, by string) []byte {
	name := decode.Other
	switch {
	case by == "source":
		return h.appendEnd(key, 0)
	case by == "flow":
		return h.appendFlow(key)
	case by == "destination":
		return h.appendEnd(key, 1)
	case by == "dscp" && h.dscp >= 0:
		name = dscpNames[h.dscp]
	case by == "protocol" && h.protocol >= 0:
		name = protocolNames[h.protocol]
	case by == "protocol" && h.ether == etherARP:
		name = "arp"
	case h.isIP() || h.ether == etherUnknown:
		name = "unknown"
	}
	return append(key, name...)
}

// Name returns the name that a key of decode.Names is or stands for.
func Name(key []byte) string {
	switch kind, data := key[0], key[1:]; kind {
	case addressKey:
		return addressName(data, nil)
	case frameKey:
		return addressName(data[:6], nil) + " > " + addressName(data[6:], nil)
	case flowKey:
		protocol, data := protocolNames[data[0]], data[1:]
		n := len(data) / 8 * 4 // the bytes of an address, whether or not ports follow
		ports := data[2*n:]
		return protocol + " " + addressName(data[:n], ports[:len(ports)/2]) + " > " + addressName(data[n:2*n], ports[len(ports)/2:])
	}
	return string(key)
}

func addressName(address, port []byte) string {
	ip, ok := netip.AddrFromSlice(address)
	switch {
	case !ok:
		return net.HardwareAddr(address).String()
	case len(port) > 0:
		return netip.AddrPortFrom(ip, binary.BigEndian.Uint16(port)).String()
	}
	return ip.String()
}

// dscpNames has the names of RFC 4594, and numbers for the rest.
var dscpNames = func() (names [64]string) {
	for code := range names {
		switch class, drop := code/8, code%8/2; {
		case code%8 == 0:
			names[code] = fmt.Sprintf("CS%d", class)
		case code%2 == 0 && class >= 1 && class <= 4:
			names[code] = fmt.Sprintf("AF%d%d", class, drop)
		case code == 46:
			names[code] = "EF"
		default:
			names[code] = strconv.Itoa(code)
		}
	}
	return names
}()

var protocolNames = func() (names [256]string) {
	for number := range names {
		names[number] = strconv.Itoa(number)
	}
	for name, number := range ipProtocols {
		names[number] = name
	}
	return names
}()
