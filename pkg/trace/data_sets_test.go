package trace

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"
)

const ns2Trace = `v 0 eval {set sim_annotation {start}}
+ 1 0 2 cbr 210 ------- 1 0.0 3.1 0 0
- 1 0 2 cbr 210 ------- 1 0.0 3.1 0 0
r 1.01 0 2 cbr 210 ------- 1 0.0 3.1 0 0
+ 1.01 2 3 cbr 210 ------- 1 0.0 3.1 0 0
+ 1.25 0 2 tcp 1040 ---A--- 2 0.1 3.0 0 1
+ 1.51 2 3 tcp 1040 ---A--- 2 0.1 3.0 0 1
d 1.51 2 3 tcp 1040 ---A--- 2 0.1 3.0 0 1
`

const ns3Trace = `+ 2 /NodeList/0/DeviceList/1/$ns3::PointToPointNetDevice/TxQueue/Enqueue ns3::PppHeader (Point-to-Point Protocol: IP (0x0021)) ` +
	`ns3::Ipv4Header (tos 0x0 ttl 64 id 0 protocol 17 offset (bytes) 0 flags [none] length: 1052 10.1.1.1 > 10.1.1.2) ns3::UdpHeader (length: 1032 49153 > 9) Payload (size=1024)
d 2.25 /NodeList/0/DeviceList/1/$ns3::PointToPointNetDevice/TxQueue/Drop ns3::PppHeader (Point-to-Point Protocol: IP (0x0021)) ` +
	`ns3::Ipv4Header (tos 0x0 ttl 64 id 1 protocol 6 offset (bytes) 0 flags [none] length: 588 10.1.1.1 > 10.1.1.2) ` +
	`ns3::TcpHeader (49153 > 80 [ACK] Seq=1 Ack=1 Win=32768 ns3::TcpOptionTS(4;2) ns3::TcpOptionEnd(EOL)) Payload Fragment [0:512] Payload Fragment [0:24]
+ 3 /NodeList/0/DeviceList/1/$ns3::CsmaNetDevice/TxQueue/Enqueue ns3::EthernetHeader ( length/type=0x806, source=00:00:00:00:00:01, destination=ff:ff:ff:ff:ff:ff) ` +
	`ns3::ArpHeader (request source ipv4: 10.1.1.1 dest ipv4: 10.1.1.2) Payload (size=18) ns3::EthernetTrailer (fcs=0)
`

func TestSimulatorTraces(t *testing.T) {
	got := readBytes(ns2Trace, Options{Link: "0-2", ClassColumn: "type"})
	if got.want(t, batch(0, 210, 250_000, 1040)); fmt.Sprint(got.Format, got.Classes) != "ns2[cbr tcp]" {
		t.Error(got.Summary)
	}
	readBytes(ns2Trace, Options{Event: []string{"d"}}).want(t, batch(0, 1040), "only one packet")
	readBytes(ns2Trace, Options{Link: "2-0"}).wantError(t, `set event and link, from "0-2"`)
	readBytes(ns2Trace[:len(ns2Trace)-22], Options{Link: "0-2"}).want(t, batch(0, 210, 250_000, 1040), "cut short in line 8")
	readBytes(ns2Trace+"0.5 64\n", Options{Link: "0-2"}).wantError(t, "t:9: ")
	readBytes(ns2Trace, Options{Event: []string{"recieve"}}).wantError(t, `did you mean "receive"`) //nolint:misspell // on purpose

	got = readBytes(ns3Trace, Options{Link: "0/1", Event: []string{"+", "d"}, Class: "flow"})
	if got.want(t, batch(0, 1054, 250_000, 590, 750_000, 64)); got.Classes[1] != "10.1.1.1:49153 > 10.1.1.2:80" {
		t.Error(got.Classes)
	}
	readBytes("+ 1 ns3::WifiMacHeader (DATA) Payload (size=10)\n", Options{}).wantError(t, `t:1: the size of "ns3::WifiMacHeader" is not known`)
}

func TestMTU(t *testing.T) {
	frames := "time,size,type\n0,3100,I\n0.04,1500,P\n0.09,1501,B\n"
	got := readBytes(frames, Options{MTU: 1500, Overhead: 40, ClassColumn: "type"})
	if got.want(t, batch(0, 1540, 0, 1540, 0, 140, 40_000, 1540, 50_000, 1540, 0, 41)); fmt.Sprint(got.Class, got.Tied) != "[0 0 0 1 2 2] 0" {
		t.Error(got.Class, got.Tied)
	}
	readBytes(frames, Options{MTU: 1500, Skip: 2, Limit: 2}).want(t, batch(0, 100, 40_000, 1500))
	if got := readBytes("0 30000\n1 7\n0.5 2\n", Options{MTU: 1}); got.Packets != 30_009 || got.MaxSize != 1 || got.Duration != 1 || got.Reordered != 1 {
		t.Error(got.err, got.Summary)
	}
}

func zipped(t *testing.T, namesAndContents ...string) []byte {
	t.Helper()
	var data bytes.Buffer
	w := zip.NewWriter(&data)
	for pair := range slices.Chunk(namesAndContents, 2) {
		f, err := w.Create(pair[0])
		if err == nil {
			_, err = io.WriteString(f, pair[1])
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	return data.Bytes()
}

func TestArchives(t *testing.T) {
	packets := traffic(3000, testEpoch)
	want, capture := expected(packets), encoders["pcap"](packets)
	one := zipped(t, "set/", "", "set/README.txt", "Read me", "set/a.pcap.gz", string(through(t, capture, "gzip")), "__MACOSX/set/._a.pcap.gz", "x")
	readFiles(Options{}, save(t, one)).want(t, want)
	readBytes(one, Options{}).want(t, want)
	readBytes(one[:len(one)-30], Options{}).wantError(t, "cut short")

	two := zipped(t, "a.csv", "0,1\n", "more/b.pcap", string(capture))
	readBytes(two, Options{}).wantError(t, `set member to one of ["a.csv" "more/b.pcap"]`)
	readBytes(two, Options{Member: "more/b.pcap"}).want(t, want)
	readBytes(capture, Options{Member: "b.pcap"}).wantError(t, "not a zip archive")
	readBytes(zipped(t, "[Content_Types].xml", ""), Options{}).wantError(t, "save the sheet as CSV")
	two[len(two)/2] ^= 1
	if got := readBytes(two, Options{Member: "b.pcap", Strict: true}); got.err == nil {
		t.Error("a damaged member was read")
	}
}

func TestLZ4Frames(t *testing.T) {
	packets := traffic(8000, testEpoch)
	want, first, second := expected(packets), encoders["text"](packets[:7000]), encoders["text"](packets[7000:])
	readBytes(append(through(t, first, "lz4", "-c"), through(t, second, "lz4", "-c")...), Options{}).want(t, want)
	readBytes(through(t, first, "lz4", "-cl"), Options{}).want(t, want.Slice(0, 7000))
	// Without its end mark and checksum, the file ends between two blocks.
	blocks := through(t, first, "lz4", "-c", "-B4")
	readBytes(blocks[:len(blocks)-8], Options{}).want(t, want.Slice(0, 7000), "cut short")
}

func TestSeveralFiles(t *testing.T) {
	site := func(start int64) string { return save(t, encoders["pcap"](traffic(1000, testEpoch+start))) }
	a, b, later, next := site(0), site(1), site(86_400), site(3)
	readFiles(Options{}, a, b).wantError(t, "set each = true", `only if they shared one link, set order = "sort"`)
	readFiles(Options{}, a, site(200*86_400)).wantError(t, "set each = true")
	for says, got := range map[string]outcome{
		"overlap in time":        readFiles(Options{Order: "sort"}, a, b),
		"counts as an idle link": readFiles(Options{}, a, later),
	} {
		if got.Packets != 2000 || len(got.Warnings) != 1 || !strings.Contains(got.Warnings[0], says) || !strings.Contains(got.Warnings[0], "each = true") {
			t.Error(got.err, got.Warnings)
		}
	}
	for _, got := range []outcome{readFiles(Options{}, a, next), readFiles(Options{Order: "sort"}, next, a), readFiles(Options{Limit: 1000}, a, later)} {
		if got.err != nil || len(got.Warnings) > 0 {
			t.Error(got.err, got.Warnings)
		}
	}
}
