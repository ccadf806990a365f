package trace

import (
	"io"
	"slices"
	"testing"

	"lindley/pkg/packet"
	"lindley/pkg/trace/internal/ns"
)

// checkStream reads anything, and checks the promises of packet.Stream.
func checkStream(t *testing.T, data []byte, o Options) {
	t.Helper()
	got := readBytes(data, o)
	var total int64
	for i, gap := range got.Gap {
		if total += int64(got.Size[i]); gap < 0 || gap > packet.MaxGap || got.Size[i] > packet.MaxSize || i == 0 && gap != 0 {
			t.Fatalf("packet %d has a gap of %d ps and %d B", i+1, gap, got.Size[i])
		}
	}
	if n := got.Len(); len(got.Class)%max(1, n) != 0 || len(got.Dest)%max(1, n) != 0 || got.err == nil && (n == 0 || got.Packets != int64(n) || got.Bytes != total) {
		t.Fatalf("%v does not match %+v", got.Batch, got.Summary)
	}
}

func FuzzText(f *testing.F) {
	for i, c := range spellings {
		f.Add([]byte(c.text), uint8(i))
	}
	f.Add([]byte(ns2Trace), uint8(0))
	f.Add([]byte(ns3Trace), uint8(0))
	for _, text := range understood {
		f.Add([]byte(text), uint8(0))
	}
	for _, c := range faults {
		f.Add([]byte(c.text[:min(len(c.text), 200)]), uint8(0))
	}
	choices := []Options{{}, {TimeColumn: "1", SizeColumn: "2"}, {Gaps: new(true), TimeUnit: "d"}, {ClassColumn: "3", Destinations: true, RefRows: "join"},
		{Size: 5}, {Class: "flow", Host: []string{"a"}, Sign: "negative"}, {Order: "sort", Decimal: ","}}
	f.Fuzz(func(t *testing.T, data []byte, choice uint8) {
		o := choices[int(choice)%len(choices)]
		if !ns.Sniff2(data) && !ns.Sniff3(data) {
			o.Format = "text"
		}
		checkStream(t, data, o)
	})
}

// FuzzCaptures also checks that skimming changes nothing. Classes by interface turn it off.
func FuzzCaptures(f *testing.F) {
	packets, heads := traffic(4, testEpoch), map[string][]byte{}
	for _, data := range [][]byte{mixedFrames(), mixedPcapng(), pcapngFile(le, packets), pcapFile(be, pcapNano, linkRaw, packets), erfFile(packets), posFile(packets)} {
		f.Add(data)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		for _, format := range []string{"pcap", "pcapng", "erf", "legacy_pos"} {
			if heads[format] == nil {
				heads[format] = encoders[format](traffic(4096, testEpoch-20)) // which are read before any is skimmed
			}
			data := slices.Concat(heads[format], data)
			checkStream(t, data, Options{Format: format, Class: "dscp", Destinations: true, Port: []int{9, 80}})
			skimmed, read := readBytes(data, Options{Format: format}), readBytes(data, Options{Format: format, Class: "interface"})
			if skimmed.Digest != read.Digest || (skimmed.err == nil) != (read.err == nil) {
				t.Fatalf("%s: skimming gives %v and %v, not %v and %v", format, skimmed.Batch, skimmed.err, read.Batch, read.err)
			}
		}
		_, _ = recognise(data, new(Options))
	})
}

func FuzzLZW(f *testing.F) {
	f.Add([]byte("\x90\x61\x02\x0a\x1c\x48\x10\x01"))
	f.Add([]byte("\x89\x30\x00\x02\x00\x00\x00\x00\x00\x00\x31\x02\x02"))
	f.Fuzz(func(t *testing.T, data []byte) {
		in, err := unwrapped(append([]byte("\x1f\x9d"), data...))
		if err != nil {
			return
		}
		// The nth code stands for at most n bytes.
		most := int64(len(data) * len(data))
		if n, _ := io.Copy(io.Discard, io.LimitReader(in, min(most+1, 1<<24))); n > most {
			t.Fatalf("%d bytes gave %d", len(data), n)
		}
	})
}
