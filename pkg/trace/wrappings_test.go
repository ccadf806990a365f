package trace

import (
	"fmt"
	"net/netip"
	"os"
	"slices"
	"strings"
	"testing"

	"lindley/pkg/internal/testkit"
)

// twice returns a capture of a frame, and the same a second later, of which all but the last 50 B were stored.
func twice(link linkType, frame []byte) []byte {
	p := sent{sec: testEpoch, size: uint32(len(frame) + 50), data: frame}
	return pcapFile(le, pcapMicro, link, []sent{p, {sec: testEpoch + 1, size: p.size, data: frame}})
}

var datagram = ipv4(protocolUDP, 0, "10.0.0.1", "10.0.0.2", uint16(1), uint16(2), uint32(0))

func TestHeadersOfTheCapturingProgram(t *testing.T) {
	wired := ethernet(1, 2, uint16(etherIPv4), datagram)
	radio := slices.Concat([]byte("\x88\x01"), make([]byte, 24), []byte("\xaa\xaa\x03\x00\x00\x00\x08\x00"), datagram)
	radiotap := pack(le, uint16(0), uint16(18), uint32(3), uint64(0), []byte{0x10, 0})
	for _, c := range []struct {
		link          linkType
		header, frame []byte
		counts        string
	}{
		{127, radiotap, radio, "the 802.11 header and what follows it, with the checksum"},
		{119, pack(le, uint32(0x44), uint32(144), make([]byte, 136)), radio, "802.11"},
		{163, pack(be, uint32(0x80211001), uint32(64), make([]byte, 56)), radio, "802.11"},
		{192, pack(le, uint16(0), uint16(8), uint32(127), radiotap), radio, "802.11"},
		{258, pack(le, uint32(108), uint32(1), uint32(linkEthernet), []byte("en0"), make([]byte, 93)), wired, "Ethernet"},
		{149, pack(le, uint32(156), uint32(1), uint32(12), []byte("utun0"), make([]byte, 139)), datagram, "the IP packet alone"},
		{239, pack(le, []byte{2, 0, 0, 0}, uint16(5), uint16(10), uint32(0), uint16(4+len(datagram)+50), uint16(9)), datagram, "the IP packet alone"},
		{226, make([]byte, 24), datagram, "the IP packet alone"},
	} {
		size := int64(len(c.frame) + 50)
		got := readBytes(twice(c.link, slices.Concat(c.header, c.frame)), Options{Port: []int{2}})
		if got.want(t, batch(0, size, 1e6, size)); !strings.Contains(got.SizeIncludes[0], c.counts) {
			t.Errorf("link type %d: %q", c.link, got.SizeIncludes)
		}
	}
	readBytes(twice(127, radiotap[:3]), Options{}).want(t, batch(0, 53, 1e6, 53), "2 packets include a header of the capturing program")
}

func TestERFInsidePcapng(t *testing.T) {
	data, err := os.ReadFile(testkit.Shared(t, "captures/100_packets.erf"))
	if err != nil {
		t.Fatal(err)
	}
	got := readBytes(through(t, data, "editcap", "-F", "pcapng", "-", "-"), Options{Protocol: []Ref{"ip"}})
	if got.want(t, readBytes(data, Options{}).Batch); got.Bytes != 30_960 {
		t.Error(got.Bytes)
	}
}

func TestFiltersSeeWrappedIP(t *testing.T) {
	type u = uint16
	inner := ethernet(3, 4, u(etherIPv4), datagram)
	authenticated := []byte{protocolUDP, 1, 11: 0, 13: 1, 15: 2}
	address := netip.MustParseAddr("2001:db8::1").AsSlice()
	for name, frame := range map[string][]byte{
		"VN-Tag":          ethernet(1, 2, u(0x8926), uint32(5), u(etherIPv4), datagram),
		"E-Tag":           ethernet(1, 2, u(0x893f), make([]byte, 6), u(etherIPv4), datagram),
		"PBB":             ethernet(1, 2, u(0x88a8), u(7), u(0x88e7), uint32(5), inner),
		"FabricPath":      ethernet(1, 2, u(0x8903), u(5), inner),
		"TRILL":           ethernet(1, 2, u(0x22f3), u(1<<6), make([]byte, 8), inner),
		"ISL":             slices.Concat([]byte("\x01\x00\x0c\x00\x00"), make([]byte, 21), inner),
		"multicast MPLS":  ethernet(1, 2, u(0x8848), uint32(0x100), datagram),
		"pseudowire":      ethernet(1, 2, u(etherMPLS), uint32(0), uint32(0x100), uint32(0), inner),
		"no control word": ethernet(1, 2, u(etherMPLS), uint32(0x100), []byte{0x44}, inner[1:]),
		"AH":              ethernet(1, 2, u(etherIPv4), ipv4(51, 0, "10.0.0.1", "10.0.0.2", authenticated)),
		"AH over IPv6":    ethernet(1, 2, u(etherIPv6), uint32(6<<28), u(0), []byte{51, 64}, address, address, authenticated),
	} {
		if got := readBytes(twice(linkEthernet, frame), Options{Port: []int{2}, Protocol: []Ref{"udp"}}); got.Packets != 2 {
			t.Errorf("%s: %v", name, got.err)
		}
	}
	for says, frame := range map[string][]byte{
		"2 packets whose captured headers": ethernet(1, 2, u(0x88e5), make([]byte, 6), u(etherIPv4), datagram), // MACsec
		"2 packets of tunnels":             ethernet(1, 2, u(etherIPv4), ipv4(47, 0, "192.0.2.1", "192.0.2.2", u(0), u(etherIPv4), datagram)),
	} {
		readBytes(twice(linkEthernet, frame), Options{Port: []int{2}}).wantError(t, says)
	}
}

func TestCookedCaptures(t *testing.T) {
	// A third interface comes long after reading has turned to skimming.
	packets := traffic(3*4096, testEpoch)
	var first []sent
	for i := range packets {
		index, way := uint32(2+i%2+i/(len(packets)-2)*7), uint16(i%2*4)
		packets[i].data = pack(be, uint16(etherIPv4), uint16(0), index, uint16(1), byte(way), make([]byte, 9), datagram)
		first = append(first, packets[i])
		first[i].data = pack(be, way, make([]byte, 12), uint16(etherIPv4), datagram)
	}
	data := pcapFile(le, pcapMicro, linkCooked2, packets)
	readBytes(data, Options{}).want(t, expected(packets), "4 interfaces (2, 3, 9, 10)")
	if got := readBytes(data, Options{Interface: "3"}); got.Packets != 3*2048-1 || len(got.Warnings) > 0 || got.Filter != "sll.ifindex == 3" {
		t.Error(got.err, got.Summary)
	}
	if got := readBytes(data, Options{Class: "interface"}); fmt.Sprint(got.Classes, got.Warnings) != "[2 3 9 10] []" {
		t.Error(got.err, got.Summary)
	}
	readBytes(pcapFile(le, pcapMicro, linkCooked, first), Options{}).want(t, expected(packets), "come in and go out again")
}

func TestLargeBlocksThatAreNoPackets(t *testing.T) {
	o, p := ng{le}, sent{size: 60}
	data := slices.Concat(o.section(), o.tap(linkEthernet), o.packet(0, 0, p), o.block(0xbad, make([]byte, 17<<20)), o.packet(0, 5, p))
	readBytes(data, Options{}).want(t, batch(0, 60, 5, 60))
	readBytes(data[:1<<20], Options{}).want(t, batch(0, 60), "cut short", "one packet")
	data[len(data)-33]++
	readBytes(data, Options{}).wantError(t, "two ends of a block differ")
}
