package trace

import (
	"cmp"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"lindley/pkg/internal/testkit"
	"lindley/pkg/packet"
)

// conversations returns packets among some hosts, of which the first few send most, as a capture and as a table.
func conversations(n, hosts int) (capture, table []byte, names map[string][]string) {
	random, packets := rand.New(rand.NewPCG(11, 12)), traffic(n, testEpoch)
	host := func() string {
		k := random.IntN(1 + random.IntN(hosts))
		return fmt.Sprintf("10.%d.%d.%d", k>>16, k>>8&255, k&255)
	}
	table, names = []byte("time,src,sport,dst,dport,size\n"), map[string][]string{}
	for i, p := range packets {
		from, to, port := host(), host(), uint16(random.IntN(2))
		packets[i].data = ethernet(1, 2, uint16(etherIPv4), ipv4(protocolUDP, 0, from, to, port, uint16(9)))
		table = fmt.Appendf(table, "%d.%09d,%s,%d,%s,9,%d\n", p.sec, p.nano, from, port, to, p.size)
		for class, name := range map[string]string{"source": from, "destination": to, "flow": fmt.Sprintf("%s:%d > %s:9", from, port, to)} {
			names[class] = append(names[class], name)
		}
	}
	return pcapFile(le, pcapMicro, linkEthernet, packets), table, names
}

func TestTopAgainstCounting(t *testing.T) {
	const top, skip = 7, 100
	capture, table, names := conversations(12_000, 60)
	for class, all := range names {
		for _, data := range [][]byte{capture, table} {
			path, o := save(t, data), Options{Class: class, Top: top, Skip: skip, Jobs: 3}
			got, bytes := readFiles(o, path), map[string]int64{}
			for i, size := range got.Size {
				bytes[all[skip+i]] += int64(size)
			}
			want := append(slices.SortedFunc(maps.Keys(bytes), func(a, b string) int { return cmp.Compare(bytes[b], bytes[a]) })[:top], "other")
			if names := strings.ReplaceAll(strings.Join(got.Classes, ","), "udp ", ""); got.err != nil || names != strings.Join(want, ",") {
				t.Fatalf("%s: %v, got %s, want %q", class, got.err, names, want)
			}
			for i, c := range got.Class {
				if at := slices.Index(want, all[skip+i]); int(c) != at && (at >= 0 || c != top) {
					t.Fatalf("%s: packet %d of %s is in class %d", class, i, all[skip+i], c)
				}
			}
			checkOnePass(t, path, o, got)
		}
	}
}

// checkOnePass compares the labels and the ranking of a single pass, and a pass after it, with what a plain reader gave.
func checkOnePass(t *testing.T, path string, o Options, want outcome) {
	t.Helper()
	o.Unranked, o.Jobs = true, 1
	r, err := Open([]string{path}, o)
	if err != nil {
		t.Fatal(err)
	}
	var labels []uint32
	if err := packet.Each(r, func(*packet.Batch) error { labels = append(labels, r.Labels()...); return nil }); err != nil {
		t.Fatal(err)
	}
	if !slices.EqualFunc(labels, want.Class, func(label uint32, class uint16) bool { return r.Ranking()[label] == class }) || !reflect.DeepEqual(r.Summary(), want.Summary) {
		t.Errorf("one pass gives %+v, and two %+v", r.Summary(), want.Summary)
	}
	again, err := r.Reopen()
	if err != nil {
		t.Fatal(err)
	}
	if all, err := packet.Collect(again); err != nil || !reflect.DeepEqual(all, want.Batch) {
		t.Errorf("another pass differs: %v", err)
	}
}

func TestTopOfAColumn(t *testing.T) {
	path := save(t, []byte("time,size,app\n0,10,a\n1,900,\n2,30,b\n3,30,c\n4,5,a\n"))
	for top, want := range map[int]string{1: "[1 1 0 1 1] [b other]", 9: "[2 3 0 1 2] [b c a other]"} {
		if got := readFiles(Options{ClassColumn: "app", Top: top}, path); fmt.Sprint(got.Class, got.Classes) != want {
			t.Error(got.err, got.Class, got.Classes)
		}
	}
	if got := readFiles(Options{ClassColumn: "app", Top: 9, Skip: 2}, path); fmt.Sprint(got.Classes) != "[b c a]" {
		t.Error(got.err, got.Classes)
	}
	readFiles(Options{Top: 3}, path).wantError(t, "top: needs classes")
	readFiles(Options{Class: "source"}, path).wantError(t, "set source_column")
}

func TestClassesHaveNamesBeforeTheEnd(t *testing.T) {
	r, err := Open([]string{save(t, mixedFrames())}, Options{Class: "protocol"})
	if err != nil {
		t.Fatal(err)
	}
	defer r.Close()
	if err := r.Read(new(packet.Batch)); err != nil || fmt.Sprint(r.Summary().Classes) != "[tcp udp arp icmp]" {
		t.Error(err, r.Summary().Classes)
	}
}

func TestClassesByEnds(t *testing.T) {
	for class, want := range map[string]string{
		"source": "10.0.0.1, 192.0.2.1, 2001:db8::1, 02:00:00:00:00:01, 192.0.2.9",
		"flow": "tcp 10.0.0.1:9 > 192.0.2.1:80, tcp 192.0.2.1:80 > 10.0.0.1:9, udp [2001:db8::1]:53 > [2001:db8::2]:9, " +
			"02:00:00:00:00:01 > 02:00:00:00:00:03, icmp 10.0.0.1 > 192.0.2.1, udp 192.0.2.9:9 > 10.0.0.1:53",
	} {
		if got := readBytes(mixedFrames(), Options{Class: class}); strings.Join(got.Classes, ", ") != want {
			t.Error(got.err, got.Classes)
		}
	}
	tshark := "frame.time_epoch\tframe.len\teth.src\tip.src\tipv6.src\n1\t60\t02:00:00:00:00:01\t10.0.0.1,10.9.9.9\t\n2\t60\t02:00:00:00:00:01\t\t::1\n3\t60\t02:00:00:00:00:01\t\t\n"
	if got := readBytes(tshark, Options{Class: "source"}); fmt.Sprint(got.Classes, got.ClassFilters[:2]) != "[10.0.0.1 ::1 02:00:00:00:00:01] [ip.src == 10.0.0.1 ipv6.src == ::1]" {
		t.Error(got.err, got.Classes, got.ClassFilters)
	}
}

func TestDisplayFiltersAgainstTshark(t *testing.T) {
	data, err := os.ReadFile(testkit.Shared(t, "captures/vlan.pcap"))
	if err != nil {
		t.Fatal(err)
	}
	// One run counts the frames of every filter.
	statistic, want := "io,stat,0", []string{}
	for _, o := range []Options{
		{Class: "source"}, {Class: "destination", Protocol: []Ref{"udp", "arp"}}, {Class: "flow"}, {Class: "dscp", Port: []int{6000}, Direction: "to"},
		{Class: "protocol", Prefix: []string{"131.151.32.0/24"}, Port: []int{6000, 520}},
	} {
		o.Top = 4
		got := readFiles(o, save(t, data))
		for class, filter := range got.ClassFilters {
			if filter != "" {
				statistic += "," + strings.TrimPrefix(got.Filter+" && "+filter, " && ")
				want = append(want, fmt.Sprint(len(slices.DeleteFunc(slices.Clone(got.Class), func(c uint16) bool { return int(c) != class }))))
			}
		}
	}
	_, row, _ := strings.Cut(string(through(t, data, "tshark", "-nq", "-r", "-", "-z", statistic)), "<>")
	row, _, _ = strings.Cut(row, "\n")
	var frames []string
	for pair := range slices.Chunk(strings.Fields(strings.ReplaceAll(row, "|", " "))[1:], 2) {
		frames = append(frames, pair[0])
	}
	if len(want) < 12 || !slices.Equal(frames, want) {
		t.Errorf("tshark counts %v frames, not %v, for %s", frames, want, statistic)
	}
}

func TestDirections(t *testing.T) {
	ip := func(from, to string) []byte { return ipv4(protocolTCP, 0, from, to, uint16(9), uint16(80)) }
	o := ng{le}
	var frames, raw, cooked []sent
	var signed []byte
	flagged, table := slices.Concat(o.section(), o.tap(linkRaw)), []byte("gap,size,src,dst\n")
	for i, p := range traffic(9000, testEpoch) { // one packet in three comes in, and is of 40 B
		far := byte(2 + i/50%7)
		ends, macs, way := [2]string{"10.0.0.1", fmt.Sprint("192.0.2.", far)}, [2]byte{1, far}, uint32(2)
		sign := ""
		if p.size = 1500; i%3 == 2 {
			p.size, ends, macs, way, sign = 40, [2]string{ends[1], ends[0]}, [2]byte{far, 1}, 1, "-"
		}
		with := func(data []byte) sent { p.data = data; return p }
		frames = append(frames, with(ethernet(macs[0], macs[1], uint16(etherIPv4), ip(ends[0], ends[1]))))
		raw = append(raw, with(ip(ends[0], ends[1])))
		cooked = append(cooked, with(pack(be, uint16(way-1)*4, make([]byte, 12), uint16(etherIPv4), ip(ends[0], ends[1]))))
		flagged = append(flagged, o.packet(0, uint64(p.sec*1e6+p.nano/1000), p, o.option(2, way))...)
		table = fmt.Appendf(table, "0.25,%d,%s,%s\n", p.size, ends[0], ends[1])
		signed = fmt.Appendf(signed, "%d.%09d %s%d\n", p.sec, p.nano, sign, p.size)
	}
	onEthernet := pcapFile(le, pcapMicro, linkEthernet, frames)
	for _, c := range []struct {
		data         []byte
		options, out Options
		want         string
	}{
		{onEthernet, Options{}, Options{MAC: []string{"02:00:00:00:00:01"}, Direction: "from"}, `{from 02:00:00:00:00:01 [mac = ["02:00:00:00:00:01"] direction = "from"]}`},
		{onEthernet, Options{Prefix: []string{"10.0.0.0/8"}}, Options{Prefix: []string{"10.0.0.0/8"}, Direction: "from"}, `{from 10.0.0.0/8 [direction = "from"]}`},
		{pcapFile(le, pcapMicro, linkRaw, raw), Options{}, Options{Prefix: []string{"10.0.0.1"}, Direction: "from"}, `{from 10.0.0.1 [prefix = ["10.0.0.1"] direction = "from"]}`},
		{pcapFile(le, pcapMicro, linkCooked, cooked), Options{}, Options{Direction: "out"}, `{out [direction = "out"]}`},
		{flagged, Options{}, Options{Direction: "out"}, `{out [direction = "out"]}`},
		{table, Options{}, Options{Host: []string{"10.0.0.1"}, Direction: "from"}, `{from 10.0.0.1 [host = ["10.0.0.1"] direction = "from"]}`},
		{signed, Options{}, Options{Sign: "positive"}, `{positive [sign = "positive"]}`},
	} {
		both, one := readBytes(c.data, c.options), readBytes(c.data, c.out)
		if len(both.Directions) != 2 || !strings.Contains(fmt.Sprint(both.Directions), c.want) || both.Packets != 9000 {
			t.Errorf("got %v and %v, want %s", both.err, both.Directions, c.want)
		}
		if one.Bytes != 6000*1500 || one.Filtered != 3000 || len(one.Directions) > 0 || len(one.Warnings) > 0 || one.Duration < 0.999*both.Duration {
			t.Errorf("%s: %v, %+v", c.want, one.err, one.Summary)
		}
	}
}

func TestClockOfTheSelection(t *testing.T) {
	packets := traffic(5000, testEpoch)
	for name, encode := range encoders {
		got, p := readBytes(encode(packets), Options{Skip: 4500, Limit: 499}), packets[4500]
		if off := got.FirstTime.Sub(time.Unix(p.sec, p.nano)); off.Abs() > 1 || !got.CutOff || got.Resolution > 1e-6 {
			t.Errorf("%s: %v, %+v", name, got.err, got.Summary)
		}
	}
	for limit, want := range map[int64]bool{1: true, 2: true, 3: false, 4: false} {
		got := readBytes("7.25 1\n9.5 2\n12.125 3\n", Options{Limit: limit})
		if got.CutOff != want || !got.FirstTime.IsZero() || got.FirstSeconds != 7.25 || limit > 2 && got.Resolution != 0.001 {
			t.Errorf("a limit of %d: %+v", limit, got.Summary)
		}
	}
}
