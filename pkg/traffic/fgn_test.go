package traffic

import (
	"math/rand/v2"
	"slices"
	"testing"

	"lindley/pkg/packet"
	"lindley/pkg/traffic/internal/fgn"
)

func TestFGNFollowsItsRule(t *testing.T) {
	const slots, mean, a, hurst = 50000, 0.4, 0.7, 0.8
	s := sourceOf(t, "fgn", FGN{Hurst: hurst, A: a, Slotted: Slotted{Mean: mean, Length: Length{Slots: slots}}})
	var want []timed
	sum := 0.0
	for i, noise := range fgn.Sample(slots, hurst, rand.New(Draw{name: s.Name, seed: s.Seed}.Rand())) {
		if sum += noise; mean*float64(i+1)+a*sum >= float64(len(want)+1) {
			want = append(want, timed{at: int64(i), size: 1000})
		}
	}
	if got := instants(packetsOf(t, s, Run{}), packet.Millisecond); !slices.Equal(got, want) || len(got) == 0 {
		t.Errorf("%d packets differ from the %d expected", len(got), len(want))
	}
	if s.Memory != 40*slots {
		t.Errorf("memory is %d B", s.Memory)
	}
}

func TestPathsThatFallShortAreContinued(t *testing.T) {
	length := Length{Packets: 100}
	for _, m := range []Model{
		FGN{Hurst: 0.99, A: 100, Slotted: Slotted{Length: length}},
		FBM{Hurst: 0.99, Rate: 8000, Variance: 1e9, Length: length},
	} {
		s := sourceOf(t, "wild", m)
		for i := range 20 { // half of such paths fall and never recover
			if n := packetsOf(t, s, Run{Replication: i}).Len(); n != 100 {
				t.Errorf("%T: %d packets, want 100", m, n)
			}
		}
	}
}
