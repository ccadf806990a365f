package traffic_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"lindley/pkg/packet"
	"lindley/pkg/traffic"
)

var (
	geoSource   = traffic.Geo{Offered: 0.8, Size: traffic.Uniform{Min: 1, Max: 5}}
	batchSource = traffic.OnOffBatch{On: []float64{0.7, 0.1, 0, 0.2}, Batch: []float64{0, 0.4, 0.4, 0.2}}
	chainSource = traffic.DMMP{Transitions: [][]float64{{0.9, 0.1}, {0.4, 0.6}}, Arrivals: [][]float64{{0.9, 0.1}, {0.2, 0.3, 0.5}}}
)

// solvable returns the sources that have exact engines, at one length.
func solvable(l traffic.Length) map[string]traffic.Model {
	geo, batch, chain := geoSource, batchSource, chainSource
	geo.Length, batch.Length, chain.Length = l, l, l
	lrd := traffic.OnOffBatch{OnChain: traffic.Wang{Hurst: 0.7, Slotted: traffic.Slotted{Mean: 0.2}}, Batch: batch.Batch, Length: l}
	return map[string]traffic.Model{"geo": geo, "onoff_batch": batch, "onoff_batch_wang": lrd, "dmmp": chain}
}

// Only a source that starts in equilibrium has its nominal rate from slot 0 on.
func TestSolvableSourcesStartInEquilibrium(t *testing.T) {
	for _, slots := range []int64{1, 7} {
		for name, m := range solvable(traffic.Length{Slots: slots}) {
			s, bytes := builtAs(t, name, m), make([]float64, 8000)
			for i := range bytes {
				for _, size := range replicationOf(t, s, i).Size {
					bytes[i] += float64(size)
				}
			}
			mean, sd := stat.MeanStdDev(bytes, nil)
			if want := s.BitRate / 8 * s.Slots.Length.Seconds() * float64(slots); math.Abs(mean-want) > 4*stat.StdErr(sd, 8000) {
				t.Errorf("%s: %g B in the first %d slots, want %g", name, mean, slots, want)
			}
		}
	}
}

func TestSolvableSourcesHaveTheirNominalGaps(t *testing.T) {
	for _, name := range []string{"geo", "onoff_batch"} {
		s := builtAs(t, name, solvable(traffic.Length{Packets: 10000})[name])
		var means, variances []float64
		for i := range 20 {
			var gaps []float64
			for _, gap := range replicationOf(t, s, i).Gap[1:] {
				gaps = append(gaps, gap.Seconds())
			}
			means, variances = append(means, stat.Mean(gaps, nil)), append(variances, stat.Variance(gaps, nil))
		}
		for want, samples := range map[float64][]float64{s.Gap.Mean: means, s.Gap.Variance: variances} {
			if got, sd := stat.MeanStdDev(samples, nil); math.Abs(got-want) > 4.5*stat.StdErr(sd, 20) {
				t.Errorf("%s: a moment of the gaps is %g, want %g", name, got, want)
			}
		}
	}
}

func TestOnOffBatchTakesDefaultsFromItsChain(t *testing.T) {
	chain := builtAs(t, "chain", traffic.CleggDodson{Slotted: traffic.Slotted{Mean: 0.2, Slot: 0.5, Size: 32, Length: traffic.Length{Packets: 9}}})
	s := builtAs(t, "batches", traffic.OnOffBatch{OnSource: chain, Batch: []float64{0, 0, 0, 1}})
	if got := replicationOf(t, s, 0); math.Abs(s.BitRate/chain.BitRate-3) > 1e-12 || !slices.Equal(got.Size, slices.Repeat([]uint32{32}, 9)) {
		t.Errorf("got %g bit/s and sizes %v", s.BitRate, got.Size)
	}
}

func TestSolvableSourcesBlameTheKey(t *testing.T) {
	batch := batchSource.Batch
	wantBlamed(t, traffic.Geo{Offered: 3, Size: geoSource.Size}, "offered", "below the mean size, 3")
	wantBlamed(t, traffic.Geo{Offered: 0.5}, "size", "missing")
	wantBlamed(t, traffic.OnOffBatch{Batch: batch}, "on", "missing")
	wantBlamed(t, traffic.OnOffBatch{On: []float64{0.5, 0.4}, Batch: batch}, "on", "sums to 0.9")
	wantBlamed(t, traffic.OnOffBatch{OnChain: geoSource, Batch: batch}, "on", "not a chain")
	wantBlamed(t, traffic.OnOffBatch{OnSource: builtAs(t, "geo", geoSource), Batch: batch}, "on", "not a chain")
	wantBlamed(t, traffic.OnOffBatch{OnChain: traffic.Wang{Hurst: 1.2}, Batch: batch}, "on.hurst", "outside")
	wantBlamed(t, traffic.DMMP{Transitions: [][]float64{{1, 0}, {0, 1}}, Arrivals: chainSource.Arrivals}, "transitions", "reducible")
}

// Two silent states swap for some 1e15 slots before the third sends a packet.
func TestDMMPNeverSpinsInSilence(t *testing.T) {
	m := traffic.DMMP{
		Transitions: [][]float64{{0, 1, 0}, {1, 0, 1e-15}, {1, 0, 0}}, Arrivals: [][]float64{{1}, {1}, {0, 1}},
		Slot: 1e-12, Length: traffic.Length{Slots: 1000},
	}
	if got := replicationOf(t, builtAs(t, "silent", m), 0); got.Len() != 0 {
		t.Errorf("got %d packets", got.Len())
	}
	m.Length = traffic.Length{Packets: 1}
	if _, err := builtAs(t, "silent", m).Profile(); err == nil || !strings.Contains(err.Error(), "too slow to simulate") {
		t.Errorf("got %v", err)
	}
}

func BenchmarkSolvableSources(b *testing.B) {
	for name, m := range solvable(traffic.Length{Packets: 1e6}) {
		s := builtAs(b, name, m)
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				stream, err := s.Open(traffic.Run{})
				if err != nil || packet.Each(stream, func(*packet.Batch) error { return nil }) != nil {
					b.Fatal("the stream failed", err)
				}
			}
			b.ReportMetric(float64(b.N)/b.Elapsed().Seconds(), "Mpackets/s")
		})
	}
}
