package capture

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"lindley/pkg/trace/internal/decode"
)

// A frame that is recalled must come to what decoding it would, whichever byte sets it apart from those before.
func TestMemoryAgreesWithDecoding(t *testing.T) {
	const macs, ports = "\x02\x00\x00\x00\x00\x02\x02\x00\x00\x00\x00\x01", "\x00\x09\x12\xb5"
	const v4 = "\x45\x00\x00\x20\x00\x00\x00\x00\x40\x11\x00\x00\x0a\x00\x00\x01\x0a\x00\x00\x02" + ports
	v6 := "\x60\x00\x00\x00\x00\x08\x06\x40" + strings.Repeat("\x20\x01\x0d\xb8", 8) + ports
	frames := []frame{
		{link: linkEthernet, data: []byte(macs + "\x08\x00" + v4)}, {link: linkEthernet, data: []byte(macs + "\x81\x00\x00\x07\x86\xdd" + v6)},
		{link: linkRaw, data: []byte(v4)}, {link: linkCooked, data: []byte(macs + "..\x86\xdd" + v6)}, {link: linkCooked2, data: []byte("\x08\x00......" + macs + v4)},
	}
	random := rand.New(rand.NewPCG(1, 2))
	for _, keys := range []decode.Keys{
		{Class: "source"}, {Class: "flow"}, {Class: "dscp", Destinations: true}, {Class: "protocol", Port: []int{9}, Direction: "from"},
		{MAC: []string{"02:00:00:00:00:01"}, Prefix: []string{"10.0.0.1"}}, {Class: "destination", Protocol: []decode.Ref{"tcp"}},
	} {
		s := &decode.Session{Keys: keys}
		if keys.Class != "" {
			s.ClassNames = new(decode.Names)
		}
		v, err := newSieve(s)
		if err != nil {
			t.Fatal(err)
		}
		for range 20_000 {
			f := frames[random.IntN(len(frames))]
			data := slices.Clone(f.data[:len(f.data)-random.IntN(8)/7*random.IntN(len(f.data))])
			for range random.IntN(3) {
				data[random.IntN(len(data))] = []byte{0, 1, 2, 6, 17, 44, 51, 58, 0x46, 0xb8}[random.IntN(10)]
			}
			var got, want judgement
			verdict, class, dest := []verdict{0}, []uint32{0}, []uint32{0}
			if v.recallRun(append(data, ports+ports...), []place{placeOf(0, uint32(len(data)), f.link)}, verdict, class, dest) == 1 {
				got.verdict, got.class, got.dest = verdict[0], class[0], dest[0]
			} else {
				got = *v.judge(f.link, data)
			}
			v.work(&want, f.link, data)
			if got.verdict != want.verdict || want.verdict == no && got.tunnel != want.tunnel || want.verdict == yes && (got.class != want.class || got.dest != want.dest) {
				t.Fatalf("%+v: % x is recalled as %+v, and decoded as %+v", keys, data, got, want)
			}
		}
	}
}
