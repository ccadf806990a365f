package traffic

import (
	"cmp"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"lindley/pkg/packet"
)

// arrival is a packet with its instant.
type arrival struct {
	at    packet.Time
	size  uint32
	class uint16
	dest  uint32
}

func arrivalsOf(b *packet.Batch) []arrival {
	all, now := make([]arrival, b.Len()), packet.Time(0)
	for i, gap := range b.Gap {
		now += gap
		all[i] = arrival{at: now, size: b.Size[i]}
		if len(b.Class) > 0 {
			all[i].class, all[i].dest = b.Class[i], b.Dest[i]
		}
	}
	return all
}

// labelled returns a trace with classes and destinations, and its packets.
func labelled(t *testing.T, packets int64) (*Source, []arrival) {
	all := packetsOf(t, sourceOf(t, "model", Poisson{Rate: 1000, Size: IMIX{}, Length: Length{Packets: packets}}), Run{})
	for i := range all.Gap {
		all.Class, all.Dest = append(all.Class, uint16(i%2)), append(all.Dest, uint32(i%3))
	}
	s := recorded(t, "trace", all)
	s.Classes, s.Destinations = []string{"a", "b"}, []string{"x", "y", "z"}
	return s, arrivalsOf(all)
}

func TestOverlayIsShiftedCopies(t *testing.T) {
	folder := t.TempDir()
	t.Setenv("TMPDIR", folder)
	for packets, copies := range map[int64]int{2: 3, 5000: 7, 1_000_000: 2} { // the last outgrows memory
		trace, own := labelled(t, packets)
		first, span := own[0].at, own[len(own)-1].at-own[0].at
		var want []arrival
		for k := range copies {
			_, share := math.Modf(float64(k) * (math.Sqrt(5) - 1) / 2)
			shift := packet.Time(share * float64(span))
			cut, _ := slices.BinarySearchFunc(own, first+shift, func(a arrival, at packet.Time) int { return cmp.Compare(a.at, at) })
			for i := range own {
				a := own[(cut+i)%len(own)]
				if a.at -= shift; cut+i >= len(own) {
					a.at += span
				}
				want = append(want, a)
			}
		}
		slices.SortStableFunc(want, func(a, b arrival) int { return cmp.Compare(a.at, b.at) })
		got := arrivalsOf(packetsOf(t, sourceOf(t, "more", Scale{Of: trace, By: float64(copies)}), Run{}))
		if !slices.EqualFunc(got, want, func(a, b arrival) bool {
			return max(a.at-b.at, b.at-a.at) <= 2 && a.size == b.size && a.class == b.class && a.dest == b.dest
		}) {
			t.Errorf("%d copies of %d packets gave %d, which are not those of a direct calculation", copies, packets, len(got))
		}
	}
	if left, _ := os.ReadDir(folder); len(left) > 0 {
		t.Errorf("%s was left behind", left[0].Name())
	}
}

func TestLargerOverlayKeepsTheSmaller(t *testing.T) {
	trace, _ := labelled(t, 10_000)
	var smaller []arrival
	for _, by := range []float64{0.001, 0.3, 0.9, 1, 1.25, 2, 2.5} {
		larger := arrivalsOf(packetsOf(t, sourceOf(t, "more", Scale{Of: trace, By: by}), Run{}))
		// The golden ratio's multiples stray from an even spread by about the logarithm of their number.
		if math.Abs(float64(len(larger))-by*trace.Packets) > math.Log(trace.Packets) {
			t.Errorf("by %v gives %d packets", by, len(larger))
		}
		for _, a := range larger {
			if len(smaller) > 0 && a == smaller[0] {
				smaller = smaller[1:]
			}
		}
		if len(smaller) > 0 {
			t.Errorf("by %v lacks %+v", by, smaller[0])
		}
		smaller = larger
	}
}

func TestOverlayKeepsSlotsAndAddsNoClass(t *testing.T) {
	s := sourceOf(t, "more", Scale{Of: sourceOf(t, "slots", Bernoulli{Slotted: Slotted{Length: Length{Packets: 500}}}), By: 3.5})
	all := packetsOf(t, s, Run{})
	if len(all.Class) > 0 || slices.ContainsFunc(all.Gap, func(gap packet.Time) bool { return gap%s.Slots.Length != 0 }) {
		t.Error("a packet has a class, or lies between slots")
	}
	if !s.Random || samePackets(all, packetsOf(t, s, Run{Replication: 1})) {
		t.Error("another replication gave the same packets")
	}
}

func TestFasterAndLargerDoNotDrift(t *testing.T) {
	trace, own := labelled(t, 20_000)
	for _, by := range []float64{0.37, 1, 3, 1e4} {
		faster, larger := sourceOf(t, "faster", Scale{trace, by, "faster"}), sourceOf(t, "larger", Scale{trace, by, "larger"})
		wantClose(t, "the rate", faster.BitRate, by*trace.BitRate, 0)
		quick, big, excess := arrivalsOf(packetsOf(t, faster, Run{})), arrivalsOf(packetsOf(t, larger, Run{})), 0.0
		for i, a := range own {
			late := float64(quick[i].at) - float64(a.at)/by
			excess += float64(big[i].size) - by*float64(a.size)
			if quick[i].at, big[i].size = a.at, a.size; quick[i] != a || big[i] != a || math.Abs(late) > 0.51 || math.Abs(excess) > 0.51 {
				t.Fatalf("by %v: packet %d is %v ps late, or %v B have been added, or something else has changed", by, i, late, excess)
			}
		}
	}
}

func TestScaleRefusals(t *testing.T) {
	trace, _ := labelled(t, 100)
	instant := recorded(t, "instant", &packet.Batch{Gap: []packet.Time{0, 0}, Size: []uint32{1, 1 << 20}})
	sparse := recorded(t, "sparse", &packet.Batch{Gap: []packet.Time{0, packet.MaxGap / 2}, Size: []uint32{1, 1}})
	for want, m := range map[string]Scale{
		"by: 1001 is more":   {Of: trace, By: 1001},
		"spans no time":      {Of: instant, By: 2},
		"of 0.5 B, outside":  {instant, 0.5, "larger"},
		"of 1.049e+10 B":     {instant, 1e4, "larger"},
		"past 100 days":      {sparse, 0.1, "faster"},
		`did you mean "fast`: {trace, 2, "fastr"},
	} {
		s, err := m.Build()
		if err == nil {
			_, err = s.Profile()
		}
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}
