package uncertainty

import (
	"flag"
	"math"
	"slices"
	"testing"

	"lindley/pkg/internal/study/engine"
	"lindley/pkg/internal/study/result"
	"lindley/pkg/packet"
	"lindley/pkg/queue"
	"lindley/pkg/traffic"
)

var seeds = flag.Int("seeds", 0, "measure every case on so many seeds, as for docs/uncertainty.md")

// runs returns on how many seeds a case is measured: none for a slow one, unless asked.
func runs(quick int) int {
	if *seeds > 0 {
		return *seeds
	}
	return quick
}

// generate yields the source of a model, and its packets under each seed.
func generate(t testing.TB, m traffic.Model, n int) func(func(*traffic.Source, *packet.Batch) bool) {
	return func(yield func(*traffic.Source, *packet.Batch) bool) {
		source, err := m.Build()
		if err != nil {
			t.Fatal(err)
		}
		var all packet.Batch
		for seed := range n {
			source.Seed = int64(seed + 1)
			stream, err := source.Open(traffic.Run{})
			if all.Reset(); err == nil {
				err = packet.Each(stream, func(b *packet.Batch) error { all.Append(b); return nil })
			}
			if err != nil {
				t.Fatal(err)
			} else if !yield(source, &all) {
				return
			}
		}
	}
}

func assessed(source *traffic.Source, b *packet.Batch, load float64, room int) (result.Answer, result.Intervals) {
	k, stretches, a := simulated(source, b, load, room)
	Assess(k, stretches, &a)
	return a, result.IntervalsOf(a.Batches)
}

// simulated runs packets through a FIFO with room for so many, or 0 for all, by the plain recursion.
func simulated(source *traffic.Source, b *packet.Batch, load float64, room int) (engine.Case, []queue.Stretch, result.Answer) {
	k := engine.Case{Source: source, Speed: source.BitRate / load, Queue: queue.FIFO{Buffer: queue.Buffer{Limit: queue.Limit{Packets: int64(room)}}}}
	length := 16
	for b.Len() > 128*length {
		length *= 2
	}
	stretches := make([]queue.Stretch, (b.Len()+length-1)/length)
	leaving, oldest := make([]float64, room), 0
	var now, free float64
	for i, gap := range b.Gap {
		s, size := &stretches[i/length], int64(b.Size[i])
		if i > 0 {
			now, s.Duration = now+gap.Seconds(), s.Duration+gap.Seconds()
		}
		s.Packets, s.Bytes = s.Packets+1, s.Bytes+size
		if room > 0 && leaving[oldest] > now {
			s.Dropped, s.DroppedBytes = s.Dropped+1, s.DroppedBytes+size
			continue
		}
		wait, service := max(0, free-now), 8*float64(size)/k.Speed
		s.Admitted, s.Wait, s.Service, s.WaitMax = s.Admitted+1, s.Wait+wait, s.Service+service, max(s.WaitMax, wait)
		s.ByteSojourn += (wait + service) * float64(size)
		if free = now + wait + service; room > 0 {
			leaving[oldest], oldest = free, (oldest+1)%room
		}
	}
	var all queue.Stretch
	for _, s := range stretches {
		all.Bytes, all.Admitted, all.Dropped, all.DroppedBytes = all.Bytes+s.Bytes, all.Admitted+s.Admitted, all.Dropped+s.Dropped, all.DroppedBytes+s.DroppedBytes
		all.Wait, all.Service, all.WaitMax, all.ByteSojourn = all.Wait+s.Wait, all.Service+s.Service, max(all.WaitMax, s.WaitMax), all.ByteSojourn+s.ByteSojourn
	}
	admitted := float64(all.Admitted)
	return k, stretches, result.Answer{Status: result.OK, Measures: engine.Measured(k, &queue.Result{
		Packets: int64(b.Len()), Bytes: all.Bytes, DroppedPackets: all.Dropped, DroppedBytes: all.DroppedBytes, Duration: now,
		WaitMean: all.Wait / admitted, WaitMax: all.WaitMax, SojournMean: (all.Wait + all.Service) / admitted,
		Utilisation: all.Service / free, QueuePackets: (all.Wait + all.Service) / free, QueueBytes: all.ByteSojourn / free,
	})}
}

// bounds returns the interval of a measure, which is NaN if it is withheld.
func bounds(x *result.Intervals, m result.Measure) (low, high float64) {
	b := x.Bounds[slices.Index(result.Batched[:], m)]
	return b[0].Float(), b[1].Float()
}

// share is how often something held.
type share struct{ held, of float64 }

func (s *share) add(held bool) {
	if s.of++; held {
		s.held++
	}
}

func (s share) percent() float64 { return 100 * s.held / s.of }

// below reports whether the share falls short of a chance by over three standard errors, and above the reverse.
func (s share) below(chance float64) bool {
	return s.held < s.of*chance-3*math.Sqrt(s.of*chance*(1-chance))
}

func (s share) above(chance float64) bool { return share{s.of - s.held, s.of}.below(1 - chance) }

func poisson(size traffic.Distribution, packets int64) traffic.Model {
	return traffic.Poisson{Rate: 1000, Size: size, Length: traffic.Length{Packets: packets}}
}

var exponential, constant = traffic.Exponential{Mean: 1000}, traffic.Constant{Value: 1000}
