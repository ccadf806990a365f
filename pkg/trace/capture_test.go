package trace

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"net/netip"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"

	"lindley/pkg/internal/testkit"
	"lindley/pkg/packet"
	"lindley/pkg/trace/internal/decode"
)

func TestPcapVariants(t *testing.T) {
	packets := traffic(100, 1<<31+5)
	packets[7].data = make([]byte, 3*decode.BufferSize) // more than its size, the snap length and the buffer
	var joined []byte
	for _, order := range []binary.AppendByteOrder{le, be} {
		for _, magic := range []uint32{pcapMicro, pcapNano, pcapModified} {
			readBytes(pcapFile(order, magic, 147, packets), Options{}).want(t, expected(packets))
			joined = append(joined, pcapFile(order, magic, 1, packets[50:51])...)
		}
	}
	readBytes(joined, Options{}).want(t, expected(slices.Repeat(packets[50:51], 6)), "the same time")

	packets[9].size = 65_226
	readBytes(pcapFile(le, pcapMicro, 1, packets), Options{}).want(t, expected(packets), "1 frame far above the MTU")
	data := pcapFile(le, pcapMicro, 1, packets[:3])
	le.PutUint32(data[24+36+8:], 1<<31)
	readBytes(data, Options{}).wantError(t, "at byte 60, after 1 packet", "the limit is 16 MiB")
}

func mixedPcapng() []byte {
	a, b := ng{le}, ng{be}
	p := func(size uint32) sent { return sent{size: size, data: []byte{0x45}} }
	return slices.Concat(
		a.section(), a.tap(linkEthernet, a.option(ngName, []byte("eth0"))),
		a.tap(linkRaw, a.option(ngResolution, uint8(0x80|10)), a.option(ngOffset, int64(100))),
		a.packet(0, 100_000_000, p(1)), a.packet(1, 512, p(2)), a.block(0xbad, make([]byte, 9)),
		a.packet(0, 101_000_000, p(3), a.option(ngDropCount, uint64(2))),
		a.block(ngStatistics, uint32(0), uint64(0), a.option(ngInterfaceDrops, uint64(5))),
		b.section(), b.tap(linkCooked, b.option(ngResolution, uint8(12)), b.option(ngOffset, int64(-1))),
		b.packet(0, 103e12, p(4)), b.block(ngObsoletePacket, uint16(0), uint16(0xffff), uint64(104e12), uint32(0), uint32(5)),
	)
}

func TestPcapngSectionsAndInterfaces(t *testing.T) {
	data := mixedPcapng()
	readBytes(data, Options{}).want(t, batch(0, 1, 500_000, 2, 500_000, 3, 1e6, 4, 1e6, 5), "5 packets lost")
	readBytes(data, Options{Interface: "eth0"}).want(t, batch(0, 1, 1e6, 3), "lost")
	readBytes(data, Options{Interface: "1"}).want(t, batch(0, 2), "lost", "one packet")
	readBytes(data, Options{Interface: "eth9"}).wantError(t, "no packets pass the filters", "eth0")
	if got := readBytes(data, Options{Class: "interface"}); fmt.Sprint(got.Class, got.Classes) != "[0 1 0 2 2] [eth0 1 0]" {
		t.Error(got.err, got.Class, got.Classes)
	}
	readBytes(append(data, ng{be}.packet(1, 0, sent{})...), Options{}).wantError(t, "interface 1")
	data[len(data)-1]++
	readBytes(data, Options{}).wantError(t, "two ends of a block differ")
}

func TestERFRecords(t *testing.T) {
	p := func(sec int64) sent { return sent{sec: testEpoch + sec, size: uint32(60 + sec)} }
	frame := append([]byte{0, 0}, frameTemplate...)
	data := slices.Concat(
		erfRecord(27, 0, 0, p(0), make([]byte, 8)),
		erfRecord(2|erfMore, 1, 3, p(1), slices.Concat([]byte("\x85.......\x05......."), frame)),
		erfRecord(erfPadding, 0, 0, sent{}, make([]byte, 16)),
		erfRecord(16, 0, 0x8000, p(2), frame), // its counter is a colour
		erfRecord(22, 1, 4, p(3), frame[16:]),
	)
	readBytes(data, Options{Port: []int{10000}}).want(t, batch(0, 61, 1e6, 62, 1e6, 63), "7 packets lost")
	readBytes(data, Options{Interface: "1"}).want(t, batch(0, 61, 2e6, 63), "lost")
}

func ipv4(protocol, dscp byte, from, to string, rest ...any) []byte {
	return pack(be, []byte{0x45, dscp << 2, 0, 0, 0, 0, 0, 0, 64, protocol, 0, 0}, netip.MustParseAddr(from).AsSlice(), netip.MustParseAddr(to).AsSlice(), pack(be, rest...))
}

func ethernet(from, to byte, rest ...any) []byte {
	return pack(be, []byte{2, 0, 0, 0, 0, to, 2, 0, 0, 0, 0, from}, pack(be, rest...))
}

// mixedFrames has sizes from 1, so that a size tells which frame it is.
func mixedFrames() []byte {
	type u = uint16
	ipv6 := pack(be, uint32(6<<28|10<<22), u(0), []byte{0, 64}, netip.MustParseAddr("2001:db8::1").AsSlice(), netip.MustParseAddr("2001:db8::2").AsSlice(),
		[]byte{protocolUDP, 0, 0, 0, 0, 0, 0, 0}, u(53), u(9))
	var packets []sent
	for i, frame := range [][]byte{
		ethernet(1, 2, u(etherIPv4), ipv4(protocolTCP, 0, "10.0.0.1", "192.0.2.1", u(9), u(80))),
		ethernet(2, 1, u(0x88a8), u(7), u(0x8100), u(8), u(etherIPv4), ipv4(protocolTCP, 46, "192.0.2.1", "10.0.0.1", u(80), u(9))),
		ethernet(1, 2, u(etherIPv6), ipv6),
		ethernet(1, 3, u(etherARP)),
		ethernet(1, 2, u(etherMPLS), uint32(0), uint32(0x100), ipv4(1, 0, "10.0.0.1", "192.0.2.1")),
		ethernet(2, 1, u(etherPPPoE), make([]byte, 6), u(0x21), ipv4(protocolUDP, 46, "192.0.2.9", "10.0.0.1", u(9), u(53))),
	} {
		packets = append(packets, sent{sec: int64(i), size: uint32(i + 1), data: frame})
	}
	return pcapFile(le, pcapMicro, linkEthernet, packets)
}

func TestFilters(t *testing.T) {
	for _, c := range []struct {
		options Options
		want    []uint32
	}{
		{Options{Protocol: []Ref{"TCP"}}, []uint32{1, 2}},
		{Options{Protocol: []Ref{"17", "arp"}}, []uint32{3, 4, 6}},
		{Options{Protocol: []Ref{"ipv4"}}, []uint32{1, 2, 5, 6}},
		{Options{Port: []int{80, 53}}, []uint32{1, 2, 3, 6}},
		{Options{Port: []int{80, 53}, Direction: "to"}, []uint32{1, 6}},
		{Options{MAC: []string{"02-00-00-00-00-02"}, Direction: "from"}, []uint32{2, 6}},
		{Options{Prefix: []string{"192.0.2.0/29", "2001:db8::2"}}, []uint32{1, 2, 3, 5}},
		{Options{Prefix: []string{"10.0.0.1"}, Port: []int{9}}, []uint32{1, 2}},
		{Options{Protocol: []Ref{"udp"}, Start: 2}, []uint32{3, 6}}, // start counts from the capture's first packet
	} {
		if got := readBytes(mixedFrames(), c.options); !slices.Equal(got.Size, c.want) || len(got.Warnings) > 0 || got.Filtered != int64(6-len(c.want)) {
			t.Errorf("%+v: %v, %v, %q", c.options, got.err, got.Size, got.Warnings)
		}
	}
	short := pcapFile(le, pcapMicro, linkEthernet, []sent{{size: 99, data: []byte(frameTemplate[:34])}})
	readBytes(short, Options{Port: []int{80}}).wantError(t, "no packets pass", "1 packet whose captured headers do not show")

	err := Options{MAC: []string{"x"}, Prefix: []string{"10/8"}, Protocol: []Ref{"tpc"}, Port: []int{70000}, Encoding: "?", Limit: -1}.Check()
	outcome{Batch: new(packet.Batch), err: err}.wantError(t, "mac: ", "prefix: ", "protocol: ", "port: ", "encoding: ", "limit: ")
}

func TestLinkTypes(t *testing.T) {
	ip := ipv4(protocolUDP, 0, "10.0.0.1", "10.0.0.2", uint16(1), uint16(2))
	for link, header := range map[linkType]string{
		linkNull: "\x02\x00\x00\x00", linkRaw: "", linkPPP: "\x21", linkHDLC: "\xff\x03\x00\x21", linkCisco: "\x0f\x00\x08\x00",
		linkCooked: "..............\x08\x00", linkCooked2: "\x08\x00..................", linkEthernet: "............\x00\x30\xaa\xaa\x03\x00\x00\x00\x08\x00",
	} {
		data := pcapFile(le, pcapMicro, link, []sent{{size: 1, data: append([]byte(header), ip...)}})
		if got := readBytes(data, Options{Port: []int{2}}); got.Packets != 1 {
			t.Errorf("link type %d: %v", link, got.err)
		}
	}
}

func TestLabelsOfACapture(t *testing.T) {
	for class, want := range map[string]string{"dscp": "[0 1 2 3 0 1] [CS0 EF AF11 other]", "protocol": "[0 0 1 2 3 1] [tcp udp arp icmp]"} {
		got := readBytes(mixedFrames(), Options{Class: class, Destinations: true})
		if fmt.Sprint(got.Class, got.Classes) != want || fmt.Sprint(got.Dest, got.Destinations) != "[0 1 2 3 0 1] [192.0.2.1 10.0.0.1 2001:db8::2 02:00:00:00:00:03]" {
			t.Error(got.err, got.Batch, got.Classes, got.Destinations)
		}
	}
}

func TestFiltersAgainstTshark(t *testing.T) {
	path := testkit.Shared(t, "captures/vlan.pcap")
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	fields := through(t, data, "tshark", "-n", "-r", "-", "-T", "fields", "-E", "header=y", "-e", "frame.time", "-e", "frame.len", "-Y", "tcp.dstport == 6000 && ip.dst == 131.151.32.0/24")
	readBytes(fields, Options{}).want(t, readBytes(data, Options{Protocol: []Ref{"tcp"}, Port: []int{6000}, Prefix: []string{"131.151.32.0/24"}, Direction: "to"}).Batch)
}

// TestGopacketTraps shows why captures are read by hand. If it fails, gopacket has improved.
func TestGopacketTraps(t *testing.T) {
	first := func(p sent, cut int) error {
		data := pcapFile(le, pcapMicro, linkEthernet, []sent{p})
		le.PutUint32(data[16:], 64)
		r, err := pcapgo.NewReader(bytes.NewReader(data[:len(data)-cut]))
		if err == nil {
			_, _, err = r.ReadPacketData()
		}
		return err
	}
	p := sent{size: 60, data: make([]byte, 20)}
	if first(p, 0) != nil || first(sent{size: 10, data: p.data}, 0) == nil {
		t.Error("pcapgo reads a captured length above the wire length")
	}
	if err := first(p, len(p.data)); !errors.Is(err, io.EOF) {
		t.Errorf("pcapgo tells a cut file from a whole one: %v", err)
	}

	o := ng{le}
	r, err := pcapgo.NewNgReader(bytes.NewReader(slices.Concat(o.section(), o.tap(linkEthernet), o.tap(linkRaw), o.packet(1, 0, p))), pcapgo.DefaultNgReaderOptions)
	if err == nil {
		_, _, err = r.ReadPacketData()
	}
	if !errors.Is(err, io.EOF) {
		t.Errorf("pcapgo does not drop the packets of a second link type: %v", err)
	}
	if new(layers.TCP).DecodeFromBytes(make([]byte, 4), gopacket.NilDecodeFeedback) == nil {
		t.Error("gopacket reads the ports of a TCP header that is not whole")
	}
}

func TestWriters(t *testing.T) {
	all := expected(traffic(300, 0))
	for i := range all.Gap {
		all.Class = append(all.Class, uint16(i%2))
	}
	all.Size[3], all.Gap[5] = 1, all.Gap[5]+packet.Nanosecond
	var capture, text bytes.Buffer
	if err := WritePcap(&capture, packet.Replay(all), 0); err != nil {
		t.Fatal(err)
	}
	got := readBytes(capture.Bytes(), Options{})
	got.want(t, all)

	all.Gap[6]++
	if err := WriteText(&text, packet.Replay(all), []string{"voice", `best "effort"`}); err != nil {
		t.Fatal(err)
	}
	back := readBytes(text.Bytes(), Options{ClassColumn: "class"})
	if back.want(t, all); !slices.Equal(back.Class, all.Class) || back.Classes[1] != `best "effort"` {
		t.Error(back.Classes)
	}

	totals := strings.Fields(string(through(t, capture.Bytes(), "capinfos", "-TrM", "-cdu", "-")))
	if want := fmt.Sprintf("%d %d %.9f", got.Packets, got.Bytes, got.Duration); strings.Join(totals[1:], " ") != want {
		t.Errorf("capinfos says %q, want %s", totals, want)
	}
}
