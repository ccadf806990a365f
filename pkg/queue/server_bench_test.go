package queue_test

import (
	"testing"

	"lindley/pkg/packet"
	"lindley/pkg/queue"
)

// benchmarkServer times a discipline and the tally of its outcomes, on the
// workload of tools/bench/ns_disciplines.py. The packets are too many for a
// processor to learn their branches.
func benchmarkServer(b *testing.B, d queue.Discipline) {
	all := poissonClasses(64*packet.BatchSize, 0.8, 200, 1500)
	tally := new(queue.Tally)
	s, err := d.Start(queue.Port{Speed: linkSpeed, Classes: []string{"voice", "data"}, Report: func(outcomes []queue.Outcome) {
		for i := range outcomes {
			tally.Add(&outcomes[i])
		}
	}})
	b.ReportAllocs()
	for err == nil && b.Loop() {
		err = s.Offer(all)
	}
	if err != nil {
		b.Fatal(err)
	}
	b.ReportMetric(float64(b.N*all.Len())/b.Elapsed().Seconds()/1e6, "Mpackets/s")
}

func BenchmarkPriority(b *testing.B) {
	benchmarkServer(b, queue.Priority{Order: []string{"voice", "data"}})
}

func BenchmarkWFQ(b *testing.B) {
	benchmarkServer(b, queue.WFQ{Weights: map[string]float64{"voice": 1, "data": 4}})
}

func BenchmarkDRR(b *testing.B) { benchmarkServer(b, queue.DRR{}) }

func BenchmarkFIFOServer(b *testing.B) { benchmarkServer(b, queue.FIFO{}) }

func BenchmarkRED(b *testing.B) {
	benchmarkServer(b, queue.FIFO{Buffer: queue.Buffer{Limit: queue.Limit{Packets: 12}, Overflow: "red"}})
}

func BenchmarkTokenBucket(b *testing.B) {
	benchmarkServer(b, queue.TokenBucket{Rate: 0.9 * linkSpeed, Burst: 5000})
}

func BenchmarkIntelligent(b *testing.B) {
	benchmarkServer(b, queue.Intelligent{Rates: []float64{2.6e6, 2.8e6, 3e6}, Interval: 0.32, Lags: []int{1, 2, 3, 4, 5}})
}
