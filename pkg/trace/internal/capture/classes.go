package capture

import (
	"fmt"
	"net"
	"net/netip"
	"strconv"

	"lindley/pkg/trace/internal/decode"
)

// sieve filters and labels captured packets.
type sieve struct {
	*decode.Session
	filter      *filter
	tapNumber   int // of the interface to keep, or -1 if it goes by name
	needHeaders bool
	headers     headers // of the frame last tested
	key         []byte
}

// newSieve returns nil if every packet is kept, without labels.
func newSieve(s *decode.Session) (*sieve, error) {
	filter, err := newFilter(&s.Keys)
	v := &sieve{Session: s, filter: filter, tapNumber: -1}
	if number, ok := s.Interface.Number(); ok {
		v.tapNumber = number
	}
	v.needHeaders = s.UseDestinations(true) || filter != nil || s.Class == "dscp" || s.Class == "protocol"
	if !v.needHeaders && s.Interface == "" && s.Class == "" {
		return nil, err
	}
	return v, err
}

func (v *sieve) passes(f *frame) bool {
	answer := verdictOf(v.Interface == "" || f.tap.number == v.tapNumber || f.tap.name == string(v.Interface))
	if answer == yes && v.needHeaders {
		v.headers.decode(f.link, f.data)
		if v.filter != nil {
			answer = v.filter.test(&v.headers)
		}
	}
	if answer == unknown {
		v.Undecided++
	}
	if answer != yes {
		v.Filtered++
	}
	return answer == yes
}

// label appends the class and destination of the frame that last passed.
func (v *sieve) label(f *frame, b *decode.Block) error {
	if v.ClassNames != nil {
		v.key = append(v.key[:0], v.className(f)...)
		class, err := v.ClassNames.Class(v.key, func(key []byte) (string, error) { return string(key), nil })
		if err != nil {
			return err
		}
		b.Class = append(b.Class, class)
	}
	if v.DestinationNames != nil {
		address := v.headers.address[1]
		if address == nil {
			address = v.headers.mac[1]
		}
		// The first byte keeps an address from being taken for a name.
		v.key = append(append(v.key[:0], 0), address...)
		destination, _ := v.DestinationNames.ID(v.key, addressName)
		b.Dest = append(b.Dest, destination)
	}
	return nil
}

func addressName(key []byte) (string, error) {
	if address, ok := netip.AddrFromSlice(key[1:]); ok {
		return address.String(), nil
	}
	if len(key) > 1 {
		return net.HardwareAddr(key[1:]).String(), nil
	}
	return decode.OtherLabel, nil
}

func (v *sieve) className(f *frame) string {
	switch h := &v.headers; {
	case v.Class == "interface":
		return f.tap.label()
	case v.Class == "dscp" && h.dscp >= 0:
		return dscpNames[h.dscp]
	case v.Class == "protocol" && h.protocol >= 0:
		return protocolNames[h.protocol]
	case v.Class == "protocol" && h.ether == etherARP:
		return "arp"
	case h.isIP() || h.ether == etherUnknown:
		return "unknown"
	}
	return decode.OtherLabel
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
