package trace

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"lindley/pkg/packet"
	"lindley/pkg/trace/internal/decode"
	"lindley/pkg/trace/internal/order"
)

func inOrder(packets []sent) []sent {
	return slices.SortedStableFunc(slices.Values(packets), func(a, b sent) int { return cmp.Or(cmp.Compare(a.sec, b.sec), cmp.Compare(a.nano, b.nano)) })
}

// jittered moves a fifth of the packets up to 150 places, and counts those that then step back.
func jittered(n int) (packets []sent, late int64) {
	packets = traffic(n, testEpoch)
	random, newest := rand.New(rand.NewPCG(7, 8)), int64(0)
	for i, p := range slices.Clone(packets) {
		packets[i].nano = p.nano / 1e6 * 1e6 // for ties
	}
	for i := n - 1; i >= 0; i-- {
		if from := packets[max(0, i-random.IntN(150))]; random.IntN(5) == 0 {
			packets[i].sec, packets[i].nano = from.sec, from.nano
		}
	}
	packets[1].sec, packets[1].nano = testEpoch-1, 999e6
	for _, p := range packets {
		if newest = max(newest, p.sec*1e9+p.nano); p.sec*1e9+p.nano < newest {
			late++
		}
	}
	return packets, late
}

func TestWindowIsAStableSort(t *testing.T) {
	packets, late := jittered(30_000)
	for _, format := range []string{"text", "pcap"} {
		readBytes(encoders[format](packets), Options{}).want(t, expected(inOrder(packets)), fmt.Sprintf("put in order %d packets", late), "equal times")
	}
	// Labels travel with their packets, and a step back outside the selection draws no warning.
	got := readBytes("1 1 a\n3 3 c\n2.5 2 b\n", Options{ClassColumn: "3"})
	if got.want(t, batch(0, 1, 1.5e6, 2, 0.5e6, 3), "by at most 0.5 s"); fmt.Sprint(got.Class, got.Classes) != "[0 1 2] [a b c]" {
		t.Error(got.Class, got.Classes)
	}
	readBytes("1 1\n2 2\n3 4\n2.5 3\n", Options{Limit: 2}).want(t, batch(0, 1, 1e6, 2))
}

func TestPastTheWindow(t *testing.T) {
	text := "time size\n0 1\n5 3\n3 2\n"
	readBytes(text, Options{}).wantError(t, "t:4: packet 3 steps back by 2 s", `order = "sort"`)
	readBytes(text, Options{ReorderWindow: new(2.0)}).want(t, batch(0, 1, 3e6, 2, 2e6, 3), "put in order 1 packet")
	readBytes(text, Options{Order: "sort"}).want(t, batch(0, 1, 3e6, 2, 2e6, 3))
	readBytes("0.1 1\n0.099 1\n", Options{ReorderWindow: new(0.0)}).wantError(t, "packet 2 steps back by 0.001 s")
	readBytes("1700000000 1\n0 1\n", Options{}).wantError(t, "packet 2 steps back by 1700000000 s")
	readBytes(append(mixedFrames(), mixedFrames()...), Options{Protocol: []Ref{"udp"}}).wantError(t, "packet 9 steps back by 3 s")

	dense := make([]sent, 1<<18+30_000)
	for i := range dense[:len(dense)-1] {
		dense[i] = sent{nano: int64(i), size: 1}
	}
	readBytes(pcapFile(le, pcapNano, 1, dense), Options{}).wantError(t, "past more than 262144 packets")
}

func TestSortOnDisk(t *testing.T) {
	scratch := t.TempDir()
	packets, _ := jittered(10_000)
	rand.New(rand.NewPCG(9, 10)).Shuffle(len(packets), func(i, j int) { packets[i], packets[j] = packets[j], packets[i] })
	var text []byte
	for i := range packets {
		p := &packets[i]
		p.sec += int64(i%4) * 70 * decode.SecondsPerDay
		text = fmt.Appendf(text, "%d.%09d %d c%d\n", p.sec, p.nano, p.size, p.size%3)
	}
	path := save(t, text)
	t.Setenv("TMPDIR", scratch)
	r, err := Open([]string{path}, Options{Order: "sort", ClassColumn: "3"})
	if err != nil {
		t.Fatal(err)
	}
	r.window.From.(*order.Sorter).RunLength = 999
	got := drain(r, nil)
	got.want(t, expected(inOrder(packets)))
	for i, size := range got.Size {
		if got.Classes[got.Class[i]] != fmt.Sprint("c", size%3) {
			t.Fatalf("packet %d has lost its class", i+1)
		}
	}
	if left, _ := os.ReadDir(scratch); len(left) > 0 {
		t.Errorf("%v is left behind", left)
	}
}

func TestSelection(t *testing.T) {
	var text []byte
	for i := range 30_000 { // one packet every 0.1 s, whose size is its number
		text = fmt.Appendf(text, "%d.%d %d\n", 50_000+i/10, i%10, i+1)
	}
	for _, c := range []struct {
		options     Options
		first, last int
	}{
		{Options{Limit: packet.BatchSize}, 1, packet.BatchSize},
		{Options{Skip: 20_000}, 20_001, 30_000},
		{Options{Start: 1000.1, Duration: 1000.1}, 10_002, 20_002},
		{Options{Start: 0.15, Duration: 0.2}, 3, 4},
		{Options{Start: 1, Skip: 5, Duration: 1, Limit: 99}, 16, 25},
		{Options{Start: 2999, Duration: 1e9, Limit: 3}, 29_991, 29_993},
	} {
		want := new(packet.Batch)
		for size := c.first; size <= c.last; size++ {
			want.Add(100*packet.Millisecond, uint32(size))
		}
		want.Gap[0] = 0
		readBytes(text, c.options).want(t, want)
		whole := readBytes(text, Options{}).Batch
		whole.Gap[0] = packet.Second
		got, err := packet.Collect(Select(packet.Replay(whole), c.options))
		outcome{Batch: got, err: err}.want(t, want)
	}
	readBytes(text, Options{Start: 3000}).wantError(t, "the trace has 30000 packets and lasts 2999.9 s")
	readBytes(text, Options{Start: 0.11, Duration: 0.05}).wantError(t, "no packets lie between")
}

// The digest was computed in Python, with xxhash, from its definition in docs/traces.md.
func TestDigestNeverChanges(t *testing.T) {
	const want = "xxh128:fd545d69c9b9133f7db50da440f6668d"
	if got := readBytes("0.002340 1070\n0.002508 194\n1.505176 64\n", Options{}).Digest; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestGlobAndManyFiles(t *testing.T) {
	dir := t.TempDir()
	names := []string{"x.txt.gz", "x.txt1", "x.txt2", "x.txt003", "x.txt10"}
	for i, name := range append(slices.Clone(names), ".x.txt") {
		text := fmt.Sprintf("gap,size\n0.25,%d\n", i+1)
		if i == 2 {
			text = ""
		}
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	paths, err := Glob(filepath.Join(dir, "*"))
	if err != nil || !slices.EqualFunc(paths, names, func(path, name string) bool { return filepath.Base(path) == name }) {
		t.Fatal(paths, err)
	}
	readFiles(Options{}, paths...).want(t, batch(0, 1, 250_000, 2, 250_000, 4, 250_000, 5), "x.txt2: the file is empty")
}
