package traffic

import (
	"reflect"
	"testing"

	"lindley/pkg/packet"
)

func BenchmarkSources(b *testing.B) {
	length := Length{Packets: 1 << 20}
	slotted := Slotted{Length: length}
	short := sourceOf(b, "short", Poisson{Rate: 1000, Size: IMIX{}, Length: Length{Packets: 1 << 17}})
	trace := recorded(b, "trace", packetsOf(b, sourceOf(b, "long", Poisson{Rate: 1000, Size: IMIX{}, Length: length}), Run{}))
	for _, m := range []Model{
		Poisson{Rate: 1000, Size: TruncatedExponential{Min: 64, Max: 1518, Mean: 464}, Length: length},
		Renewal{Gap: Gamma{Mean: 1e-3, SD: 2e-3}, Size: IMIX{}, Length: length},
		MMPP{Rates: []float64{2000, 100}, Transitions: [][]float64{{0, 30}, {10, 0}}, Size: IMIX{}, Length: length},
		Bernoulli{Slotted: slotted},
		Wang{Slotted: slotted},
		CleggDodson{Slotted: slotted},
		ArrowsmithBarenco{Fit: trace},
		MannevillePomeau{Slotted: slotted},
		ParetoOnOff{Peak: 8e6, On: 0.01, Off: 0.09, Length: length},
		FGN{Slotted: Slotted{Length: Length{Slots: 1 << 22}}},
		FBM{Rate: 8e6, Variance: 1e4, Length: Length{Duration: 1000}},
		Digitised{Of: trace},
		Shuffle{Of: trace, Block: Block{Packets: 100}},
		Merge{Of: []*Source{short}, Copies: 8},
		Scale{Of: trace, By: 3},
		Multiscale{Fit: trace},
	} {
		b.Run(reflect.TypeOf(m).Name(), func(b *testing.B) {
			s, packets, run := sourceOf(b, "source", m), 0, Run{}
			for b.Loop() {
				stream, err := s.Open(run)
				if err == nil {
					err = packet.Each(stream, func(batch *packet.Batch) error { packets += batch.Len(); return nil })
				}
				if run.Replication++; err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(float64(packets)/b.Elapsed().Seconds()/1e6, "Mpackets/s")
		})
	}
}

// BenchmarkShortRun is the cost of one cell's source in a large grid.
func BenchmarkShortRun(b *testing.B) {
	for _, m := range generators(Length{Packets: 100}) {
		b.Run(reflect.TypeOf(m).Name(), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				packetsOf(b, sourceOf(b, "source", m), Run{})
			}
		})
	}
}

func BenchmarkMultiscaleFit(b *testing.B) {
	trace := recorded(b, "trace", packetsOf(b, sourceOf(b, "long", Poisson{Rate: 1000, Size: IMIX{}, Length: Length{Packets: 1 << 20}}), Run{}))
	for b.Loop() {
		if _, err := fitMultiscale(trace); err != nil {
			b.Fatal(err)
		}
	}
	b.ReportMetric(float64(b.N)*trace.Packets/b.Elapsed().Seconds()/1e6, "Mpackets/s")
}
