package trace

import (
	"bytes"
	"fmt"
	"os/exec"
	"regexp"
	"testing"

	"lindley/pkg/internal/testkit"
	"lindley/pkg/packet"
)

const benchPackets = 2_000_000

// benchmark reads a file from the page cache. Run with -cpu 1 for the speed of one core.
func benchmark(b *testing.B, data []byte, o Options) {
	path := save(b, data)
	b.ReportAllocs()
	for b.Loop() {
		r, err := Open([]string{path}, o)
		if err == nil {
			err = packet.Each(r, func(*packet.Batch) error { return nil })
		}
		if err != nil || r.Summary().Packets != benchPackets {
			b.Fatal(err, r.Summary())
		}
	}
	b.ReportMetric(benchPackets*float64(b.N)/b.Elapsed().Seconds()/1e6, "Mpackets/s")
}

func BenchmarkText(b *testing.B) {
	for _, c := range []struct {
		name, format string
		start        int64
		options      Options
	}{
		{"padded", "%5d.%06d %5d \n", 0, Options{}},
		{"plain", "%d.%06d %d\n", 0, Options{}},
		{"plain_no_digest", "%d.%06d %d\n", 0, Options{SkipDigest: true}},
		{"csv_crlf", "%d.%06d,%d\r\n", 0, Options{}},
		{"epoch_ns", "%d.%06d000\t%d\n", testEpoch, Options{}},
		{"six_columns", "%d.%06d 1 2 23 2436 %d\n", 0, Options{TimeColumn: "1", SizeColumn: "6"}},
		{"class_unused", "%d.%06d,%d,voice\n", 0, Options{TimeColumn: "1", SizeColumn: "2"}},
		{"class", "%d.%06d,%d,voice\n", 0, Options{ClassColumn: "3"}},
		{"quoted", `"%d.%06d","%d"` + "\n", 0, Options{}},
	} {
		b.Run(c.name, func(b *testing.B) { benchmark(b, lines(c.format, traffic(benchPackets, c.start)), c.options) })
	}
	b.Run("pandas", func(b *testing.B) {
		benchmark(b, regexp.MustCompile(`(\d)0+,`).ReplaceAll(lines("%d.%06d,%d\n", traffic(benchPackets, 0)), []byte("$1,")), Options{})
	})
	b.Run("compress", func(b *testing.B) {
		benchmark(b, through(b, lines("%5d.%06d %5d \n", traffic(benchPackets, 0)), "compress", "-c"), Options{})
	})
}

func BenchmarkCapture(b *testing.B) {
	snapped := func(length int) []sent {
		packets, frame := traffic(benchPackets, testEpoch), append([]byte(frameTemplate), make([]byte, length)...)
		for i := range packets {
			packets[i].data = frame[:length]
		}
		return packets
	}
	for _, length := range []int{14, 64} {
		b.Run(fmt.Sprint("pcap_snap", length), func(b *testing.B) {
			benchmark(b, pcapFile(le, pcapMicro, linkEthernet, snapped(length)), Options{})
		})
	}
	b.Run("pcap_filtered", func(b *testing.B) {
		benchmark(b, pcapFile(le, pcapMicro, linkEthernet, snapped(64)), Options{Port: []int{10000}, Class: "dscp"})
	})
	b.Run("pcap_flows", func(b *testing.B) {
		benchmark(b, pcapFile(le, pcapMicro, linkEthernet, snapped(64)), Options{Class: "flow", Top: 10, Unranked: true})
	})
	b.Run("pcapng", func(b *testing.B) { benchmark(b, pcapngFile(le, snapped(64)), Options{}) })
	b.Run("erf", func(b *testing.B) { benchmark(b, erfFile(snapped(54)), Options{}) })
}

// through returns what a program makes of its standard input.
func through(t testing.TB, data []byte, program string, args ...string) []byte {
	t.Helper()
	command := exec.Command(testkit.Program(t, program), args...)
	command.Stdin = bytes.NewReader(data)
	out, err := command.Output()
	if err != nil {
		t.Fatal(program, err)
	}
	return out
}
