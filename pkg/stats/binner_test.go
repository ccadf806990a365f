package stats

import (
	"math/rand/v2"
	"slices"
	"testing"

	"lindley/pkg/packet"
)

func TestBinner(t *testing.T) {
	const day = packet.MaxGap / 100
	for name, c := range map[string]struct {
		width packet.Time
		gaps  []packet.Time
		want  []float64 // the packets have sizes 1, 2, 4 and so on
	}{
		"no packets":               {10, nil, nil},
		"only a partial bin":       {10, []packet.Time{99, 9}, nil},
		"a bin holds its start":    {10, []packet.Time{7, 9, 1, 0, 10}, []float64{3, 12}},
		"empty bins":               {10, []packet.Time{0, 35, 5}, []float64{1, 0, 0, 2}},
		"no width":                 {0, []packet.Time{0, 0, 2}, []float64{3, 0}},
		"past the range of a Time": {90 * day, []packet.Time{100 * day, 80 * day, 100 * day, 100 * day}, []float64{3, 0, 4}},
	} {
		var batch packet.Batch
		for i, gap := range c.gaps {
			batch.Add(gap, 1<<i)
		}
		b := NewBinner(c.width, Bytes)
		if b.Add(&batch); !slices.Equal(b.Series(), c.want) || b.Truncated() {
			t.Errorf("%s: got %v, want %v", name, b.Series(), c.want)
		}
	}
}

func TestBinnerMatchesDivisionOfInstants(t *testing.T) {
	const width = 1000
	random := rand.New(rand.NewPCG(4, 4))
	var all packet.Batch
	var now packet.Time
	want := make([]float64, 1<<16)
	for i := range 20_000 {
		gap := packet.Time(random.IntN(1 << random.IntN(13)))
		all.Add(gap, 64)
		now += gap * packet.Time(count(i > 0))
		want[now/width]++
	}
	b := NewBinner(width, Packets)
	for i := 0; i < all.Len(); {
		end := min(i+random.IntN(50), all.Len())
		b.Add(all.Slice(i, end))
		i = end
	}
	if !slices.Equal(b.Series(), want[:now/width]) {
		t.Error("the series differ")
	}
}

func TestBinnerStopsAtItsLimit(t *testing.T) {
	b := NewBinner(1, Packets)
	for _, step := range []struct {
		gap  packet.Time
		bins int
		cut  bool
	}{{0, 0, false}, {MaxBins, MaxBins, false}, {packet.MaxGap, MaxBins, true}, {1, MaxBins, true}} {
		b.Add(&packet.Batch{Gap: []packet.Time{step.gap}, Size: []uint32{1}})
		if len(b.Series()) != step.bins || b.Truncated() != step.cut {
			t.Errorf("after a gap of %d: %d bins, truncated %v", step.gap, len(b.Series()), b.Truncated())
		}
	}
}
