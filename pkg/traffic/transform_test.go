package traffic

import (
	"cmp"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"lindley/pkg/packet"
	"lindley/pkg/stats"
)

// timed is a packet at an instant, in some unit.
type timed struct {
	at    int64
	size  uint32
	class uint16
}

func instants(b *packet.Batch, unit packet.Time) []timed {
	var at int64
	return repeatedly(b.Len(), func(i int) timed {
		at += int64(b.Gap[i] / unit)
		if len(b.Class) > 0 {
			return timed{at, b.Size[i], b.Class[i]}
		}
		return timed{at: at, size: b.Size[i]}
	})
}

// numbered returns n packets with sizes 1, 2, ... and gaps of fewer than spread units.
func numbered(n, spread int, unit packet.Time, seed uint64) *packet.Batch {
	r, all := seeded(), &packet.Batch{}
	for range seed {
		r.Uint64()
	}
	for i := range n {
		all.Add(packet.Time(r.IntN(spread))*unit, uint32(i+1))
	}
	return all
}

func TestDigitisedVisitsNoSlotYetAgreesWithOneThatDoes(t *testing.T) {
	const slot, size = 7, 1200
	in := numbered(9000, 120, packet.Microsecond, 0)
	s := sourceOf(t, "digitised", Digitised{Of: recorded(t, "trace", in), Slot: slot * 1e-6, Size: size})
	var want []timed
	waiting, bytes := instants(in, packet.Microsecond), 0
	for at := int64(0); len(waiting) > 0 || bytes >= size; at += slot {
		for ; len(waiting) > 0 && waiting[0].at <= at; waiting = waiting[1:] {
			bytes += int(waiting[0].size)
		}
		if bytes >= size {
			want, bytes = append(want, timed{at: at, size: size}), bytes-size
		}
	}
	if got := instants(packetsOf(t, s, Run{}), packet.Microsecond); !slices.Equal(got, want) || s.Random {
		t.Errorf("%d packets differ from the %d expected", len(got), len(want))
	}
}

func TestMergeIsAStableSort(t *testing.T) {
	// With gaps of up to 99 days, instants wrap thousands of times.
	for _, unit := range []packet.Time{packet.Picosecond, 33 * 24 * 3600 * packet.Second} {
		for _, lengths := range [][]int{{100}, {9000, 0, 20000}, {5, 1, 700, 30, 30, 2, 9}} {
			var of []*Source
			var want []timed
			for i, n := range lengths {
				in := numbered(n, 4, unit, uint64(i))
				of = append(of, recorded(t, string(rune('a'+i)), in))
				for _, p := range instants(in, unit) {
					want = append(want, timed{p.at, p.size, uint16(i)})
				}
			}
			slices.SortStableFunc(want, func(a, b timed) int { return cmp.Compare(a.at, b.at) })
			if got := instants(packetsOf(t, sourceOf(t, "merge", Merge{Of: of}), Run{}), unit); !slices.Equal(got, want) {
				t.Errorf("merging %v packets in units of %d ps gave another order", lengths, unit)
			}
		}
	}
}

func TestMergedCopiesNeverShareRandomNumbers(t *testing.T) {
	leaf := sourceOf(t, "leaf", Poisson{Rate: 1, Size: Constant{64}, Length: Length{Packets: 50}})
	pair := sourceOf(t, "pair", Merge{Of: []*Source{leaf}, Copies: 2})
	trio := sourceOf(t, "trio", Merge{Of: []*Source{leaf}, Copies: 3})
	whole := sourceOf(t, "whole", Shuffle{Of: leaf, Block: Block{Duration: math.Inf(1)}})
	s := sourceOf(t, "all", Merge{Of: []*Source{pair, trio, leaf, whole}, Copies: 3})
	run := Run{Replication: 4}
	all := packetsOf(t, s, run)
	if all.Len() != 21*50 || slices.Contains(all.Gap, 0) {
		t.Errorf("%d packets, want 1050 at different instants", all.Len())
	}
	wantClose(t, "bit rate", s.BitRate, 21*512, 1e-12)
	merged := instants(all, 1)
	for _, p := range instants(packetsOf(t, leaf, run), 1) {
		if !slices.Contains(merged, p) {
			t.Fatal("the first copy is not the source's own stream")
		}
	}
}

func TestMergeDescribesItself(t *testing.T) {
	slotted := func(name string, slot float64) *Source {
		return sourceOf(t, name, Bernoulli{Slotted: Slotted{Slot: slot, Length: Length{Packets: 10}}})
	}
	inner := sourceOf(t, "inner", Merge{Of: []*Source{slotted("a", 1), slotted("b", 1)}})
	outer := sourceOf(t, "outer", Merge{Of: []*Source{slotted("c", 2), inner}})
	if inner.Slots == nil || inner.Slots.Length != packet.Second || outer.Slots != nil {
		t.Errorf("slots are %v and %v", inner.Slots, outer.Slots)
	}
	classes := packetsOf(t, outer, Run{}).Class
	if !slices.Equal(outer.Classes, []string{"c", "inner/a", "inner/b"}) || countIf(classes, func(c uint16) bool { return c == 2 }) != 10 {
		t.Errorf("classes %v are %v", outer.Classes, classes)
	}

	addressed := func(name string, destinations ...string) *Source {
		s := recorded(t, name, &packet.Batch{Gap: []packet.Time{0, 1}, Size: []uint32{1, 1}, Dest: []uint32{0, 1}})
		s.Destinations = destinations
		return s
	}
	s := sourceOf(t, "traces", Merge{Of: []*Source{addressed("p", "x", "y"), addressed("q", "z", "x")}, Copies: 2})
	if got := packetsOf(t, s, Run{}).Dest; !slices.Equal(got, []uint32{0, 0, 2, 2, 1, 1, 0, 0}) || !slices.Equal(s.Destinations, []string{"x", "y", "z"}) {
		t.Errorf("destinations %v are %v", s.Destinations, got)
	}
	if s.Random || len(s.Notes) != 2 || !strings.Contains(s.Notes[0], "same packets at the same instants") {
		t.Errorf("copies of traces have the notes %q", s.Notes)
	}
}

func TestTransformsPassOnAFailure(t *testing.T) {
	broken := errors.New("cut short")
	of := &Source{Name: "broken", BitRate: 1e6, Size: &Moments{Mean: 100}, Stream: func(Draw) (packet.Stream, error) {
		return &selection{Stream: packet.Replay(&packet.Batch{}), skip: 1, left: 1, tooShort: func() error { return broken }}, nil
	}}
	for _, m := range []Model{Digitised{Of: of}, Merge{Of: []*Source{of}}, Shuffle{Of: of, Block: Block{Packets: 1}}} {
		if _, err := sourceOf(t, "", m).Profile(); !errors.Is(err, broken) {
			t.Errorf("%T: error %v", m, err)
		}
	}
}

func TestShufflePermutesBlocksOfPackets(t *testing.T) {
	const skip, limit, block = 9000, 10005, 10
	in := numbered(20000, 1000, 1, 0)
	s := sourceOf(t, "shuffle", Shuffle{Of: recorded(t, "trace", in), Block: Block{Packets: block}, Skip: skip, Limit: limit})
	out, kept := packetsOf(t, s, Run{}), in.Slice(skip, skip+limit)
	if slices.IsSorted(out.Size) || !slices.Equal(slices.Sorted(slices.Values(out.Size)), kept.Size) {
		t.Fatal("the packets are not a new order of those selected")
	}
	if out.Gap[0] != 0 || !slices.Equal(slices.Sorted(slices.Values(out.Gap[1:])), slices.Sorted(slices.Values(kept.Gap[1:]))) {
		t.Error("the gaps have changed")
	}
	for i, size := range out.Size {
		if (size-1-skip)%block != 0 && (out.Size[i-1] != size-1 || out.Gap[i] != in.Gap[size-1]) {
			t.Fatalf("packet %d has moved within its block", size)
		}
	}
}

func TestShufflePermutesBlocksOfTime(t *testing.T) {
	const day = 24 * 3600 * packet.Second
	for _, c := range []struct {
		unit  packet.Time
		width int64
	}{{packet.Millisecond, 3}, {packet.Millisecond, 100}, {day / 10, 40}} {
		in := numbered(10000, 20, c.unit, 0)
		in.Gap[0] = 0
		block := Block{Duration: (packet.Time(c.width) * c.unit).Seconds()}
		before := instants(in, c.unit)
		after := instants(packetsOf(t, sourceOf(t, "shuffle", Shuffle{Of: recorded(t, "trace", in), Block: block}), Run{}), c.unit)
		if len(after) != len(before) || after[len(after)-1] != before[len(before)-1] || slices.Equal(after, before) {
			t.Fatalf("%v: the length has changed, or the order has not", block)
		}
		moves, origins := map[int64]int64{}, map[int64]bool{}
		for _, p := range after {
			was := before[p.size-1].at
			origin, seen := moves[p.at/c.width]
			if p.at%c.width != was%c.width || seen && origin != was/c.width || !seen && origins[was/c.width] {
				t.Fatalf("%v: packet %d has left its block", block, p.size)
			}
			moves[p.at/c.width], origins[was/c.width] = was/c.width, true
		}
	}
}

func TestShuffleIsUniform(t *testing.T) {
	// Two packets can take any two of the first three seconds; the last stays.
	of := recorded(t, "trace", &packet.Batch{Gap: []packet.Time{0, packet.Second, 2 * packet.Second}, Size: []uint32{1, 2, 3}})
	s := sourceOf(t, "shuffle", Shuffle{Of: of, Block: Block{Duration: 1}})
	const n = 3000
	orders := map[[2]timed]int{}
	for i := range n {
		orders[[2]timed(instants(packetsOf(t, s, Run{Replication: i}), packet.Second))]++
	}
	for _, count := range orders {
		wantShare(t, "one order", count, n, 1.0/6)
	}
}

func TestShuffleDestroysCorrelationBeyondItsBlock(t *testing.T) {
	of := sourceOf(t, "fbm", FBM{Rate: 8e5, Variance: 1000, Hurst: 0.9, Step: 0.1, Length: Length{Duration: 1000}})
	s := sourceOf(t, "shuffle", Shuffle{Of: of, Block: Block{Duration: 0.1}})
	correlation := func(s *Source) float64 {
		acf, _ := stats.ACF(seriesOf(packetsOf(t, s, Run{}), 100*packet.Millisecond, stats.Packets), 5)
		return acf[5]
	}
	const noise = errorsAllowed / 100.0 // the standard error for 10,000 independent bins is 0.01
	if before, after := correlation(of), correlation(s); before < 2*noise || math.Abs(after) > noise {
		t.Errorf("the correlation at five blocks went from %.3f to %.3f", before, after)
	}
}

func TestBlockText(t *testing.T) {
	for text, want := range map[string]Block{
		"1000": {Packets: 1000}, "2k packets": {Packets: 2000}, "100ms": {Duration: 0.1}, "inf": {Duration: math.Inf(1)},
		"0.5": {}, "0": {}, "-1 s": {}, "10 B": {}, "": {},
	} {
		var got, again Block
		if err := got.UnmarshalText([]byte(text)); (err != nil) != (want == Block{}) || err == nil && got != want {
			t.Errorf("%q is %+v, %v", text, got, err)
		} else if err == nil && (again.UnmarshalText([]byte(got.String())) != nil || again != got) {
			t.Errorf("%q does not read back from %q", text, got)
		}
	}
}

func TestPartsMakeUpTheWhole(t *testing.T) {
	whole := packetsOf(t, sourceOf(t, "model", Poisson{Rate: 1, Size: Uniform{1, 1e6}, Length: Length{Packets: 100}}), Run{})
	m := Shuffle{Of: recorded(t, "trace", whole), Block: Block{Duration: math.Inf(1)}, Parts: 7}
	var sizes []uint32
	for m.Part = 1; m.Part <= m.Parts; m.Part++ {
		part := packetsOf(t, sourceOf(t, "part", m), Run{})
		if sizes = append(sizes, part.Size...); part.Len() != 14 && part.Len() != 15 {
			t.Errorf("part %d has %d packets", m.Part, part.Len())
		}
	}
	if _, err := m.Build(); err == nil || !slices.Equal(sizes, whole.Size) {
		t.Errorf("the parts are not the whole, or one more gave the error %v", err)
	}
}
