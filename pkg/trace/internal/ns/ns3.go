package ns

import (
	"bytes"
	"errors"
	"fmt"
	"strconv"

	"lindley/pkg/trace/internal/decode"
	"lindley/pkg/trace/internal/tabular"
)

// ns3 has lines of an event, a time, the path of the device unless the file is
// of one device, and the packet's headers in turn:
//
//   - 2 /NodeList/0/DeviceList/1/$ns3::PointToPointNetDevice/TxQueue/Enqueue ns3::PppHeader (...)
//     ns3::Ipv4Header (... length: 1052 10.1.1.1 > 10.1.1.2) ns3::UdpHeader (length: 1032 49153 > 9) Payload (size=1024)
//
// It never gives the size, which is the sum of those parts.
type ns3 struct{ size []byte }

// Sniff3 knows a trace of ns-3 by its first event.
func Sniff3(head []byte) bool {
	line := firstEvent(head)
	return line != nil && (bytes.Contains(line, []byte(" ns3::")) || bytes.Contains(line, []byte(" /NodeList/")))
}

// Open3 returns the decoder of a trace of ns-3.
func Open3(in *decode.Input, s *decode.Session) (decode.Decoder, error) {
	return open(in, s, new(ns3), typeColumn, map[string]int64{})
}

// after returns the digits that follow the first occurrence of label.
func after(text []byte, label string) []byte {
	_, rest, _ := bytes.Cut(text, []byte(label))
	return rest[:min(decode.LeadingDigits(rest), 18)]
}

func (*ns3) link(name, line []byte) []byte {
	_, rest := word(line[2:])
	path, _ := word(rest)
	device := after(path, "/DeviceList/")
	if len(device) == 0 {
		device = after(path, "(") // the interface, in a trace of IP
	}
	if name = append(name, after(path, "/NodeList/")...); len(name) > 0 {
		name = append(append(name, '/'), device...)
	}
	return name
}

// headerSizes has the parts that lie outside IP.
var headerSizes = map[string]int64{"ns3::PppHeader": 2, "ns3::EthernetHeader": 14, "ns3::EthernetTrailer": 4, "ns3::LlcSnapHeader": 8, "ns3::ArpHeader": 28}

func (d *ns3) row(fields [][]byte, line []byte) error {
	clear(fields)
	_, line = word(bytes.TrimSpace(line))
	if fields[timeColumn], line = word(line); bytes.HasPrefix(line, []byte("/NodeList/")) {
		_, line = word(line)
	}
	if len(line) == 0 {
		return errors.New("the packet is not printed, so it has no size; call PacketMetadata::Enable() in the simulation")
	}
	var size, least int64
	for inIP := false; len(line) > 0; {
		name, body, rest, ok := nextPart(line)
		known := headerSizes[string(name)]
		switch line = rest; {
		case !ok:
			return errors.New("a bracket is not closed; mend the line")
		case string(name) == "ns3::EthernetTrailer":
			size, least = size+known, 64 // padding is printed as payload, which is passed over with that of IP
		case inIP && (string(name) == "ns3::UdpHeader" || string(name) == "ns3::TcpHeader") && fields[sourcePortColumn] == nil:
			fields[sourcePortColumn], fields[destinationPortColumn] = ends(body)
		case inIP:
		case string(name) == "ns3::Ipv4Header" || string(name) == "ns3::Ipv6Header":
			if inIP = true; string(name) == "ns3::Ipv6Header" {
				size += 40 + tabular.Integer(after(body, "Payload Length "))
			} else {
				size += tabular.Integer(after(body, "length: "))
			}
			fields[sourceColumn], fields[destinationColumn] = ends(body)
		case string(name) == "Payload":
			size += tabular.Integer(after(body, "size="))
		case known > 0:
			size += known
		default:
			return fmt.Errorf("the size of %s is not known; let ns-3 write a pcap file, and read that", tabular.Quoted(name))
		}
	}
	d.size = strconv.AppendInt(d.size[:0], max(size, least), 10)
	fields[sizeColumn] = d.size
	return nil
}

// nextPart splits "name (body) rest", whose body may have brackets of its own, or "name Fragment [0:8] rest".
func nextPart(text []byte) (name, body, rest []byte, ok bool) {
	name, rest = word(text)
	if bytes.HasPrefix(rest, []byte("Fragment ")) {
		_, rest = word(rest[len("Fragment "):])
		return append(name[:len(name):len(name)], " Fragment"...), nil, rest, true
	}
	depth := 0
	for i, c := range rest {
		switch c {
		case '(':
			depth++
		case ')':
			depth--
		}
		if depth == 0 {
			return name, rest[:i], bytes.TrimLeft(rest[i+1:], " "), c == ')'
		}
	}
	return name, nil, nil, false
}

// ends returns the words on either side of " > ".
func ends(body []byte) (from, to []byte) {
	before, rest, _ := bytes.Cut(body, []byte(" > "))
	to, _ = word(rest)
	return before[bytes.LastIndexAny(before, " ()")+1:], to
}
