package capture

import (
	"bytes"
	"encoding/binary"
	"errors"
	"maps"
	"net"
	"net/netip"
	"slices"
	"strings"

	"lindley/pkg/internal/param"
	"lindley/pkg/trace/internal/decode"
)

var (
	ipProtocols = map[string]int{
		"icmp": 1, "igmp": 2, "tcp": protocolTCP, "udp": protocolUDP, "dccp": 33, "gre": 47,
		"esp": 50, "ah": protocolAH, "icmpv6": 58, "ospf": 89, "sctp": 132,
	}
	etherProtocols = map[string][]uint16{"ip": {etherIPv4, etherIPv6}, "ipv4": {etherIPv4}, "ipv6": {etherIPv6}, "arp": {etherARP}}
)

// verdict is an answer that the captured bytes may be too few to give. The
// lesser of two is their conjunction, and the greater their disjunction.
type verdict int8

const (
	no verdict = iota
	unknown
	yes
)

func verdictOf(b bool) verdict {
	if b {
		return yes
	}
	return no
}

// filter tests a packet's headers. An empty list allows anything.
type filter struct {
	macs      []net.HardwareAddr
	prefixes  []netip.Prefix
	ports     []int
	ends      []int // 0 for the source, 1 for the destination
	ethers    []uint16
	protocols []int
}

// newFilter returns nil if the options ask nothing of headers.
func newFilter(o *decode.Keys) (*filter, error) {
	if len(o.MAC)+len(o.Prefix)+len(o.Port)+len(o.Protocol) == 0 {
		return nil, nil
	}
	f := &filter{ports: o.Port, ends: o.Ends()}
	var faults []error
	for _, text := range o.MAC {
		mac, err := net.ParseMAC(text)
		if err != nil || len(mac) != 6 {
			faults = append(faults, param.Errorf("mac", `%q is not an Ethernet address such as "00:00:5e:00:53:01"`, text))
		}
		f.macs = append(f.macs, mac)
	}
	for _, text := range o.Prefix {
		prefix, err := netip.ParsePrefix(text)
		if address, fault := netip.ParseAddr(text); fault == nil {
			prefix, err = address.Prefix(address.BitLen())
		}
		if err != nil {
			faults = append(faults, param.Errorf("prefix", `%q is not an IP address or a prefix such as "10.0.0.0/8"`, text))
		}
		f.prefixes = append(f.prefixes, prefix)
	}
	for _, protocol := range o.Protocol {
		faults = append(faults, f.allow(protocol))
	}
	return f, errors.Join(faults...)
}

func (f *filter) allow(protocol decode.Ref) error {
	name := strings.ToLower(string(protocol))
	if number, ok := protocol.Number(); ok && number >= 0 && number <= 255 {
		f.protocols = append(f.protocols, number)
	} else if number, ok := ipProtocols[name]; ok {
		f.protocols = append(f.protocols, number)
	} else if ethers, ok := etherProtocols[name]; ok {
		f.ethers = append(f.ethers, ethers...)
	} else {
		known := slices.AppendSeq(slices.Collect(maps.Keys(ipProtocols)), maps.Keys(etherProtocols))
		slices.Sort(known)
		return param.Errorf("protocol", "%q is neither a known name nor a number up to 255; %s", protocol, param.Suggest(name, known))
	}
	return nil
}

func (f *filter) test(h *headers) verdict {
	either := no
	for _, end := range f.ends {
		either = max(either, f.testEnd(h, end))
	}
	return min(either, f.testProtocol(h))
}

func (f *filter) testEnd(h *headers, end int) verdict {
	return min(f.testMAC(h.mac[end]), f.testAddress(h, end), f.testPort(h, end))
}

func (f *filter) testProtocol(h *headers) verdict {
	switch {
	case len(f.ethers)+len(f.protocols) == 0, slices.Contains(f.ethers, h.ether), slices.Contains(f.protocols, h.protocol), slices.Contains(f.protocols, h.transport):
		return yes
	case h.mayHideIP(), h.isIP() && h.transport < 0 && len(f.protocols) > 0:
		return unknown
	}
	return no
}

func (f *filter) testMAC(mac []byte) verdict {
	switch {
	case len(f.macs) == 0:
		return yes
	case mac == nil:
		return unknown
	}
	return verdictOf(slices.ContainsFunc(f.macs, func(m net.HardwareAddr) bool { return bytes.Equal(m, mac) }))
}

func (f *filter) testAddress(h *headers, end int) verdict {
	if len(f.prefixes) == 0 {
		return yes
	}
	address, ok := netip.AddrFromSlice(h.address[end])
	if !ok && (h.isIP() || h.mayHideIP()) {
		return unknown
	}
	return verdictOf(slices.ContainsFunc(f.prefixes, func(p netip.Prefix) bool { return p.Contains(address) }))
}

func (f *filter) testPort(h *headers, end int) verdict {
	switch {
	case len(f.ports) == 0:
		return yes
	case h.port[end] != nil:
		return verdictOf(slices.Contains(f.ports, int(binary.BigEndian.Uint16(h.port[end]))))
	case h.mayHideIP(), h.hasPorts(), h.isIP() && h.transport < 0:
		return unknown
	}
	return no
}

// Check returns the faults in the keys of filters.
func Check(o *decode.Keys) error {
	_, err := newFilter(o)
	return err
}

// missesTunnel reports whether a packet that fails could hold one that would pass.
func (f *filter) missesTunnel(h *headers) bool {
	return len(f.prefixes)+len(f.ports)+len(f.protocols)+len(f.ethers) > 0 && h.isTunnel()
}
