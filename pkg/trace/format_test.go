package trace

import (
	"bytes"
	"fmt"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"lindley/pkg/internal/param"
	"lindley/pkg/internal/testkit"
	"lindley/pkg/packet"
	"lindley/pkg/trace/internal/decode"
)

// encoders has a writer for each format but Parquet, Arrow and the simulators', which have tests of their own.
var encoders = map[string]func([]sent) []byte{
	"text":       func(p []sent) []byte { return lines("%12d.%06d %5d \n", p) },
	"pcap":       func(p []sent) []byte { return pcapFile(le, pcapMicro, linkEthernet, p) },
	"pcapng":     func(p []sent) []byte { return pcapngFile(le, p) },
	"erf":        erfFile,
	"legacy_pos": posFile,
}

func TestEveryFormatIsAValueOfTheKey(t *testing.T) {
	var names []string
	for _, f := range formats {
		names = append(names, f.name)
		if encoders[f.name] == nil && !slices.Contains([]string{"parquet", "arrow", "ns2", "ns3"}, f.name) {
			t.Errorf("%s has no encoder for TestConformance", f.name)
		}
	}
	enum := param.Fields(reflect.TypeFor[Options]())[0].Enum
	if !slices.Equal(slices.Sorted(slices.Values(names)), slices.Sorted(slices.Values(enum))) {
		t.Errorf("the table has %q, and the key %q", names, enum)
	}
}

func TestConformance(t *testing.T) {
	// Every format holds 64ths of a second exactly. The gaps of 90 days take the
	// trace far past the range of a packet.Time.
	packets := traffic(20_000, testEpoch)
	for i := range packets {
		ticks := int64(i*i/5000 + i/4000*90*decode.SecondsPerDay*64)
		packets[i].sec, packets[i].nano = testEpoch+ticks/64, ticks%64*15_625_000
	}
	want, digest := expected(packets), readBytes(encoders["text"](packets), Options{}).Digest
	for name, encode := range encoders {
		t.Run(name, func(t *testing.T) {
			data := encode(packets)
			got := readFiles(Options{}, save(t, data))
			got.want(t, want)
			if last := packets[len(packets)-1]; got.Format != name || got.Digest != digest || got.Duration != float64(last.sec-testEpoch)+float64(last.nano)/1e9 {
				t.Errorf("the summary is %+v", got.Summary)
			}
			readFiles(Options{Format: name}, save(t, encode(packets[:700])), save(t, encode(packets[700:1000]))).want(t, want.Slice(0, 1000), "equal times")

			// A cut anywhere in a record differs from a clean end.
			whole, before := encode(packets[:100]), len(encode(packets[:99]))
			for end := before + 13; end < len(whole)-2; end++ {
				readBytes(whole[:end], Options{}).want(t, want.Slice(0, 99), "cut short", "equal times")
				readBytes(whole[:end], Options{Strict: true}).wantError(t, "cut short")
				readBytes(whole[:end], Options{Strict: true, Limit: 99}).want(t, want.Slice(0, 99), "equal times")
			}
			readBytes(encode(packets[:1]), Options{}).want(t, want.Slice(0, 1), "only one packet")
			readBytes(encode(packets[:9]), Options{}).want(t, want.Slice(0, 9), "the same time")
			readBytes(encode(nil), Options{Format: name}).wantError(t, "t: the ")
		})
	}
}

// The totals are those of Wireshark's capinfos and, for legacypos.gz, libtrace's tracestats.
func TestPublicCaptures(t *testing.T) {
	table, err := os.ReadFile(testkit.Shared(t, "captures/expected.tsv"))
	if err != nil {
		t.Fatal(err)
	}
	for _, row := range strings.Split(strings.TrimSpace(string(table)), "\n")[1:] {
		var name string
		var want Summary
		if _, err := fmt.Sscan(row, &name, &want.Packets, &want.Bytes, &want.Duration); err != nil {
			t.Fatal(err)
		}
		got := readFiles(Options{}, testkit.Shared(t, "captures/"+name))
		if off := got.Duration - want.Duration; got.err != nil || got.Packets != want.Packets || got.Bytes != want.Bytes || max(off, -off) > 1e-9 {
			t.Errorf("%s: %v, %+v", name, got.err, got.Summary)
		}
		if stepsBack := name == "vlan.pcap"; stepsBack != (got.Reordered == 1) || stepsBack != (len(got.Warnings) > 0) {
			t.Errorf("%s: the warnings are %q", name, got.Warnings)
		}
	}
	readFiles(Options{}, testkit.Shared(t, "captures/complex.pcapng")).want(t, batch(0, 314, 0, 342, 2000, 342, 1000, 168), "1 packet with no timestamp", "lost")
	readFiles(Options{}, testkit.Shared(t, "captures/provenance.erf")).wantError(t, "has no packets")
}

func TestBellcore(t *testing.T) {
	text, err := os.ReadFile(testkit.Shared(t, "traces/BC-pAug89.TL"))
	if err != nil {
		t.Fatal(err)
	}
	plain := readBytes(text, Options{})
	if plain.err != nil || plain.Packets != 100_000 || plain.Bytes != 46_416_718 || plain.Duration != 252.079408 || plain.Digest != "xxh128:03818483981757bbaadbffee8d0136c6" {
		t.Fatal(plain.err, plain.Summary)
	}
	// The archive's file goes on past these packets, and a download of it may be cut.
	packed := through(t, append(text, lines("%5d.%06d %5d \n", traffic(20_000, 253))...), "compress", "-c")
	readBytes(packed, Options{Limit: 100_000}).want(t, plain.Batch)
	readBytes(packed[:len(packed)-100_001], Options{Limit: 100_000, Strict: true}).want(t, plain.Batch)
}

func TestCompression(t *testing.T) {
	packets := traffic(6000, testEpoch)
	want := expected(packets)
	for _, name := range []string{"gzip", "bzip2", "xz", "zstd", "lz4", "compress"} {
		for _, format := range []string{"text", "pcap"} {
			t.Run(name+"/"+format, func(t *testing.T) {
				data := through(t, encoders[format](packets), name, "-c")
				got := readBytes(data, Options{})
				if got.want(t, want); got.Compression != name {
					t.Errorf("the compression is %q", got.Compression)
				}
				if name == "compress" {
					readBytes(through(t, []byte("0 64\n1 15"), name, "-cf"), Options{}).want(t, batch(0, 64, 1e6, 15), "whether it was cut")
					return // it has no trailer and no checksum
				}
				if cut := readBytes(data[:len(data)-2], Options{}); cut.Len() > 0 {
					cut.want(t, want.Slice(0, cut.Len()), "cut short")
				} else {
					cut.wantError(t, "cut short")
				}
				readBytes(data[:len(data)-2], Options{Strict: true}).wantError(t, "cut short")
				data[len(data)-6] ^= 0x55
				readBytes(data, Options{Strict: true}).wantError(t, name)
			})
		}
	}
}

func TestLZWAgainstCompress(t *testing.T) {
	// Long runs give long strings, and a change of character makes compress clear its table.
	plain := slices.Concat(make([]byte, 100_000), lines("%d.%06d %d\n", traffic(15_000, 0)), pcapFile(le, pcapMicro, 1, traffic(5000, 0)), []byte("x"))
	for width := 10; width <= 16; width++ {
		for _, data := range [][]byte{plain, plain[100_000 : 101_000+width], nil} {
			in, err := unwrapped(through(t, data, "compress", "-cf", fmt.Sprint("-b", width)))
			if err != nil {
				t.Fatal(err)
			}
			var got bytes.Buffer
			if _, _ = got.ReadFrom(in); !bytes.Equal(got.Bytes(), data) || in.End().Error() != "EOF" {
				t.Errorf("%d bits: read %d bytes of %d, then %v", width, got.Len(), len(data), in.End())
			}
		}
	}
}

func TestFilesThatAreNotTraces(t *testing.T) {
	for data, want := range map[string]string{
		"":                           "the file is empty",
		"\n \n":                      "has no packets",
		"time,size\n":                "has no packets",
		"PK\x03\x04....":             "save the sheet as CSV",
		"<!DOCTYPE html>\n":          "web page",
		"Dear reader,\nthank you.\n": "no line has a time and a size",
		"\x1f\x9d\xff":               "31 bits",
		strings.Repeat("\x01\xfe\x00\x02\x03", 100): "format is not recognised",
		strings.Repeat("7", 1<<20):                  "longer than 64 KiB",
	} {
		readBytes(data, Options{}).wantError(t, want)
	}
	readFiles(Options{}, save(t, []byte("PAR1...."))).wantError(t, "damaged or cut short")
	readFiles(Options{}, t.TempDir()).wantError(t, "folder")
	readFiles(Options{}, save(t, []byte("0 1\n")), "absent").wantError(t, "absent: ")
	readBytes("0 1\n1 1\n2 2\n3 3\n4 4\n", Options{Format: "pcap"}).wantError(t, "no pcap header")
	readBytes("0 1\n", Options{Port: []int{80}}).wantError(t, "port does not apply to a text file")
	readBytes(encoders["pcap"](nil), Options{TimeUnit: "ms"}).wantError(t, "time_unit does not apply to a pcap file")
}

func TestAllocationsDoNotGrowWithTheTrace(t *testing.T) {
	for name, encode := range map[string]func([]sent) []byte{
		"plain":  encoders["text"],
		"quoted": func(p []sent) []byte { return lines(`"%d.%06d","%d"`+"\n", p) },
		"dates":  func(p []sent) []byte { return lines("2024-01-31T12:00:00.%06[2]dZ,%[3]d\n", make([]sent, len(p))) },
		"pcap":   encoders["pcap"],
		"pcapng": encoders["pcapng"],
	} {
		allocations := func(n int) float64 {
			path := save(t, encode(traffic(n, testEpoch)))
			return testing.AllocsPerRun(1, func() {
				r, err := Open([]string{path}, Options{Jobs: 1})
				if err != nil || packet.Each(r, func(*packet.Batch) error { return nil }) != nil {
					t.Fatal(name, err)
				}
			})
		}
		if few, many := allocations(5000), allocations(25_000); many > few+1000 {
			t.Errorf("%s: 20,000 more packets took %v more allocations", name, many-few)
		}
	}
}

func TestSniff(t *testing.T) {
	for data, want := range map[string]string{
		string(encoders["pcap"](nil)): "pcap", "Monday\ntime;size\n0,5;64\n0,7;64\n": "text", "0\n3\n": "text", "": "", "Dear reader\n": "",
		"[link\nload = [\n0.1, 0.2,\n0.3, 0.4,\n0.5, 0.6,\n]\n": "", "seed = 1 2\n": "",
	} {
		if got := Sniff(save(t, []byte(data))); got != want {
			t.Errorf("%q is taken for %q", data, got)
		}
	}
	for _, format := range []string{"arrow", "parquet"} {
		readFiles(Options{Format: format}, save(t, []byte("0.1 64\n0.2 64\n"))).wantError(t, "the "+format+" file is damaged")
	}
}
