package analysis

import (
	"math"
	"math/rand/v2"
	"testing"

	"lindley/pkg/internal/study/result"
	"lindley/pkg/packet"
	"lindley/pkg/traffic"
)

// The arrival curve by its definition: the most by which any run of packets exceeds the rate.
func TestTheEnvelopeIsTheGreatestExcessOfAnyRunOfPackets(t *testing.T) {
	r, all := rand.New(rand.NewPCG(3, 4)), new(packet.Batch)
	for range 700 {
		all.Add(packet.Seconds(math.Pow(r.Float64(), 6)*0.03), 40+r.Uint32N(1461))
	}
	for _, rates := range [][]float64{nil, {5e6, 1e3, 1e9, 5e6, 2.5e6, 1e5}} {
		o := New(Options{Envelope: true, Rates: rates}, &traffic.Source{BitRate: 1.4e6})
		for at := 0; at < all.Len(); at += 100 {
			if err := o.Offer(all.Slice(at, at+100)); err != nil {
				t.Fatal(err)
			}
		}
		checked := 0
		for _, row := range o.Finish() {
			if row.Table != result.Envelope {
				continue
			}
			rate, want := row.Values[0].Float(), 0.0
			for first := range all.Gap {
				excess := float64(all.Size[first])
				for last := first + 1; ; last++ {
					if want = max(want, excess); last == all.Len() {
						break
					}
					excess += float64(all.Size[last]) - all.Gap[last].Seconds()*rate/8
				}
			}
			if checked++; math.Abs(row.Values[1].Float()/want-1) > 1e-12 || (row.Values[2].String() != "") != (rate < 1e6) && rates != nil {
				t.Errorf("at %v bit/s the row is %v, want a burst of %v", rate, row.Values, want)
			}
		}
		if want := map[bool]int{true: 18, false: 5}[rates == nil]; checked != want {
			t.Errorf("%d rates, want %d", checked, want)
		}
	}
}
