package queue_test

import (
	"cmp"
	"testing"

	"lindley/pkg/packet"
	"lindley/pkg/queue"
)

// benchmarkServer times a discipline and the tallies of its outcomes, on the
// workload of tools/bench/ns_disciplines.py. The packets are too many for a
// processor to learn their branches.
func benchmarkServer(b *testing.B, d queue.Discipline, schedule *queue.Schedule) {
	all := poissonClasses(64*packet.BatchSize, 0.8, 200, 1500)
	var batches []*packet.Batch
	for from := 0; from < all.Len(); from += packet.BatchSize {
		batches = append(batches, all.Slice(from, from+packet.BatchSize))
	}
	tallies := queue.NewTallies(2)
	s, err := d.Start(queue.Port{
		Speed: linkSpeed, Schedule: schedule, Classes: []string{"voice", "data"},
		Report: tallies.Add, ReportRun: tallies.AddRun,
	})
	b.ReportAllocs()
	for err == nil && b.Loop() {
		for _, batch := range batches {
			tallies.Arrive(batch.Gap)
			err = cmp.Or(err, s.Offer(batch))
		}
	}
	if err != nil {
		b.Fatal(err)
	}
	b.ReportMetric(float64(b.N*all.Len())/b.Elapsed().Seconds()/1e6, "Mpackets/s")
}

func BenchmarkServer(b *testing.B) {
	order, limited := []string{"voice", "data"}, queue.Buffer{Limit: queue.Limit{Packets: 12}}
	for _, c := range []struct {
		name       string
		discipline queue.Discipline
		schedule   *queue.Schedule
	}{
		{"fifo", queue.FIFO{}, nil},
		{"priority", queue.Priority{Order: order}, nil},
		{"priority_limited", queue.Priority{Order: order, Buffer: limited}, nil},
		{"wfq", queue.WFQ{Weights: map[string]float64{"voice": 1, "data": 4}}, nil},
		{"drr", queue.DRR{}, nil},
		{"red", queue.FIFO{Buffer: queue.Buffer{Limit: limited.Limit, Overflow: "red"}}, nil},
		{"codel", queue.CoDel{}, nil},
		{"fq_codel", queue.FQCoDel{}, nil},
		{"pie", queue.PIE{}, nil},
		{"policer", queue.Policer{Rate: 0.9 * linkSpeed, Burst: 5000}, nil},
		{"token_bucket", queue.TokenBucket{Rate: 0.9 * linkSpeed, Burst: 5000}, nil},
		{"intelligent", queue.Intelligent{Rates: []float64{2.6e6, 2.8e6, 3e6}, Interval: 0.32, Lags: []int{1, 2, 3, 4, 5}}, nil},
		{"fifo_table", queue.FIFO{}, readSchedule(b, "0 1M\n0.1 5M\n0.2 0")},
		{"fifo_mahimahi", queue.FIFO{}, readSchedule(b, "1\n4\n4\n9\n20")},
	} {
		b.Run(c.name, func(b *testing.B) { benchmarkServer(b, c.discipline, c.schedule) })
	}
}
