package capture

import (
	"fmt"
	"net"
	"net/netip"
	"slices"
	"strings"

	"lindley/pkg/trace/internal/decode"
)

// Display filters are built only from values that have been parsed, so no text of a file reaches them.

// ClassFilter returns the Wireshark display filter for the class of that name, or "".
func ClassFilter(s *decode.Session, name string) string {
	switch s.Class {
	case "source":
		return hostFilter(name, 0)
	case "destination":
		return hostFilter(name, 1)
	case "flow":
		return flowFilter(name)
	case "interface":
		return s.InterfaceFilters[name]
	case "protocol":
		return protocolFilter(name)
	}
	if code := slices.Index(dscpNames[:], name); s.Class == "dscp" && code >= 0 {
		return fmt.Sprintf("(ip.dsfield.dscp == %d || ipv6.tclass.dscp == %[1]d)", code)
	}
	return ""
}

var endFields = [2]string{"src", "dst"}

// addressFilter returns the filter for an IP address, a prefix or an Ethernet address at one end, or "".
func addressFilter(text string, end int) string {
	address, err := netip.ParseAddr(text)
	if prefix, fault := netip.ParsePrefix(text); fault == nil {
		address, err = prefix.Addr(), nil
	}
	switch mac, fault := net.ParseMAC(text); {
	case err == nil && address.Is4():
		return fmt.Sprintf("ip.%s == %s", endFields[end], text)
	case err == nil && address.Zone() == "":
		return fmt.Sprintf("ipv6.%s == %s", endFields[end], text)
	case fault == nil && len(mac) == 6:
		return fmt.Sprintf("eth.%s == %s", endFields[end], mac)
	}
	return ""
}

// hostFilter is addressFilter for a class, where an Ethernet address stands only for the frames without IP.
func hostFilter(name string, end int) string {
	filter := addressFilter(name, end)
	if strings.HasPrefix(filter, "eth.") {
		filter += " && !ip && !ipv6"
	}
	return filter
}

// flowFilter reads a name such as "tcp 192.0.2.1:443 > 192.0.2.2:5000", whose protocol and ports may be missing.
func flowFilter(name string) string {
	words, protocol := strings.Fields(name), ""
	if len(words) == 4 {
		protocol, words = words[0], words[1:]
	}
	if len(words) != 3 {
		return ""
	}
	var terms []string
	for end, text := range []string{words[0], words[2]} {
		port := ""
		if both, err := netip.ParseAddrPort(text); err == nil {
			text, port = both.Addr().String(), portFilter(protocol, int(both.Port()), end)
		}
		host := addressFilter(text, end)
		if end == 1 {
			host = hostFilter(text, end)
		}
		if terms = append(terms, host, port); host == "" {
			return ""
		}
	}
	if terms[1] == "" {
		terms = append(terms, protocolFilter(protocol))
	}
	return all(terms...)
}

func portFilter(protocol string, port, end int) string {
	protocols := []string{"tcp", "udp", "sctp", "dccp"}
	if slices.Contains(protocols, protocol) {
		protocols = []string{protocol}
	}
	return either(protocols, func(p string) string { return fmt.Sprintf("%s.%sport == %d", p, endFields[end], port) })
}

func protocolFilter(name string) string {
	name = strings.ToLower(name)
	if number, ok := decode.Ref(name).Number(); ok {
		return fmt.Sprintf("(ip.proto == %d || ipv6.nxt == %[1]d)", number)
	}
	if number := ipProtocols[name]; number != 0 { // a fragment has only the number
		return fmt.Sprintf("(%s || ip.proto == %d)", name, number)
	}
	return map[string]string{"ip": "(ip || ipv6)", "ipv4": "ip", "ipv6": "ipv6", "arp": "arp"}[name]
}

// DisplayFilter returns the Wireshark display filter for the packets that the keys keep, or "".
func DisplayFilter(s *decode.Session) string {
	ends := either(s.Ends(), func(end int) string {
		address := func(text string) string { return addressFilter(text, end) }
		return all(either(s.MAC, address), either(s.Prefix, address), either(s.Host, address),
			either(s.Port, func(port int) string { return portFilter("", port, end) }))
	})
	way := map[string]string{"out": s.OutgoingFilter, "in": "!(" + s.OutgoingFilter + ")"}[s.Direction]
	return all(s.InterfaceFilters[string(s.Interface)], way, ends, either(s.Protocol, func(p decode.Ref) string { return protocolFilter(string(p)) }))
}

// all joins the filters that are not empty.
func all(filters ...string) string {
	return strings.Join(slices.DeleteFunc(filters, func(f string) bool { return f == "" }), " && ")
}

// either returns the filter for any of the values, or "" if one of them has none.
func either[T any](values []T, filter func(T) string) string {
	var terms []string
	for _, value := range values {
		term := filter(value)
		if term == "" {
			return ""
		} else if len(values) > 1 && strings.Contains(term, "&&") {
			term = "(" + term + ")"
		}
		terms = append(terms, term)
	}
	if len(terms) > 1 {
		return "(" + strings.Join(terms, " || ") + ")"
	}
	return strings.Join(terms, "")
}
