package analytic

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"
)

// sizeTable returns one of Mirtchev's five laws.
func sizeTable(dist string, least, most int, mean float64) []float64 {
	table := func(weight func(above, below float64) float64) []float64 {
		sizes := make([]float64, most+1)
		for n := least; n <= most; n++ {
			sizes[n] = weight(float64(n-least), float64(most-n))
		}
		return shares(sizes)
	}
	switch span := float64(most - least); dist {
	case "uniform":
		return table(func(_, _ float64) float64 { return 1 })
	case "triangular_up":
		return table(func(above, _ float64) float64 { return above + 1 })
	case "triangular_down":
		return table(func(_, below float64) float64 { return below + 1 })
	case "binomial":
		return table(func(above, _ float64) float64 {
			return distuv.Binomial{N: span, P: (mean - float64(least)) / span}.Prob(above)
		})
	}
	var sizes []float64
	for low, high, i := 0.0, 1.0, 0; i < 60; i++ {
		q := (low + high) / 2
		if sizes = table(func(above, _ float64) float64 { return math.Pow(q, above) }); tabulated(sizes).Mean < mean {
			low = q
		} else {
			high = q
		}
	}
	return sizes
}

func offer(erlangs float64, sizes []float64, capacity int64, truncate bool) GeoGX1K {
	return GeoGX1K{Arrival: erlangs / tabulated(sizes).Mean, Sizes: sizes, Capacity: capacity, Truncate: truncate}
}

func TestGeoMatchesTheReference(t *testing.T) {
	for _, row := range reference(t, "geo_gx1k.tsv") {
		sizes := sizeTable(row["dist"], int(number(row["min"])), int(number(row["max"])), number("0"+row["mean"]))
		s := must(offer(number(row["offered"]), sizes, int64(number(row["buffer_bytes"])), row["overflow"] == "truncate").Solve(0))
		near(t, fmt.Sprint("loss of ", row), s.LossWork, number(row["loss_bytes"]), 1e-10)
		near(t, fmt.Sprint("backlog of ", row), s.Backlog.Mean, number(row["backlog_mean"]), 1e-10)
	}
}

// admit returns how much of a packet joins the queue, and whether any does.
func admit(q GeoGX1K, found, size int) (int, bool) {
	if room := int(q.Capacity) - found; size > room {
		if !q.Truncate {
			return 0, false
		}
		return room, true
	}
	return size, true
}

// enumerated solves the whole transition matrix, and tries every size in every state.
func enumerated(q GeoGX1K) *Solution {
	n := int(q.Capacity) + 1
	moves := mat.NewDense(n, n, nil)
	for i := range n {
		found, row := max(0, i-1), moves.RawRowView(i)
		row[found] += 1 - q.Arrival
		for size, p := range q.Sizes {
			kept, _ := admit(q, found, size)
			row[found+kept] += q.Arrival * p
		}
	}
	s := &Solution{Backlog: tabulated(stationary(moves))}
	waits := make([]float64, n)
	for i, share := range s.Backlog.P {
		for size, p := range q.Sizes {
			found := max(0, i-1)
			kept, admitted := admit(q, found, size)
			if kept < size {
				s.LossPackets += share * p
				s.LossWork += share * p * float64(size-kept) / tabulated(q.Sizes).Mean
			}
			if admitted {
				waits[found] += share * p
				s.QueuePackets += q.Arrival * share * p * float64(found+kept)
				s.QueueWork += q.Arrival * share * p * float64((found+kept)*kept)
			}
		}
	}
	if sum(waits) > 0 {
		s.Sojourn = s.QueuePackets / q.Arrival / sum(waits)
		s.Wait = new(tabulated(shares(waits)))
	}
	s.Utilisation = sum(s.Backlog.P[1:])
	return s
}

func sameSolution(t *testing.T, got, want *Solution, floor, tolerance float64) {
	t.Helper()
	near(t, "utilisation", got.Utilisation, want.Utilisation, tolerance)
	near(t, "sojourn", got.Sojourn, want.Sojourn, tolerance)
	near(t, "packets", got.QueuePackets, want.QueuePackets, tolerance)
	near(t, "work", got.QueueWork, want.QueueWork, tolerance)
	sameLaw(t, "backlog", &got.Backlog, &want.Backlog, floor, tolerance)
	if got.Wait != nil || want.Wait != nil {
		sameLaw(t, "wait", got.Wait, want.Wait, floor, tolerance)
	}
}

// randomTable has n entries, of which about half are 0 and the last is not.
func randomTable(r *rand.Rand, n int) []float64 {
	table := make([]float64, n)
	for i := range table {
		table[i] = max(0, r.NormFloat64())
	}
	table[n-1] += 0.05
	return shares(table)
}

func TestGeoMatchesEnumeration(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for i := 0; i < 400 && !t.Failed(); i++ {
		q := GeoGX1K{
			Arrival: []float64{1e-5, 0.1, 0.3, 0.999}[i%4], Sizes: randomTable(r, 2+r.IntN(12)),
			Capacity: 1 + r.Int64N(30), Truncate: r.IntN(2) == 0,
		}
		got, want := must(q.Solve(0)), enumerated(q)
		near(t, "lost packets", got.LossPackets, want.LossPackets, 1e-10)
		near(t, "lost work", got.LossWork, want.LossWork, 1e-10)
		sameSolution(t, got, want, 0, 1e-10)
		if t.Failed() {
			t.Logf("%+v", q)
		}
	}
}

func TestGeoWithNoLimitIsThatOfALargeOne(t *testing.T) {
	sizes := sizeTable("uniform", 30, 80, 0)
	large := must(offer(0.8, sizes, 30000, false).Solve(0))
	for _, depth := range []float64{1e-3, 1e-40} {
		got := must(offer(0.8, sizes, 0, false).Solve(depth))
		sameSolution(t, got, large, 0, 1e-10)
		near(t, "remainder", got.Backlog.Beyond, sum(large.Backlog.P[len(got.Backlog.P):]), 1e-10)
		near(t, "depth", got.Backlog.Beyond, depth, 0.5)
	}
}

// The states of these buffers span far more than a float64 does.
func TestGeoKeepsItsRange(t *testing.T) {
	sizes := sizeTable("uniform", 30, 80, 0)
	loss := func(capacity int64) float64 { return must(offer(0.8, sizes, capacity, false).Solve(0)).LossWork }
	near(t, "geometric decay", loss(80000), loss(10000)*math.Pow(loss(20000)/loss(10000), 7), 1e-9)
	near(t, "loss past the range", loss(200000), 0, 0)

	small, large := must(offer(2, sizes, 5000, false).Solve(0)), must(offer(2, sizes, 200000, false).Solve(0))
	near(t, "loss in overload", large.LossWork, 0.5, 1e-12)
	near(t, "room in overload", 200000-large.Backlog.Mean, 5000-small.Backlog.Mean, 1e-8)
}

func TestGeoRefuses(t *testing.T) {
	sizes := sizeTable("uniform", 40, 9000, 0)
	for q, want := range map[*GeoGX1K]error{
		new(offer(1, sizes, 0, false)):       ErrUnstable,
		new(offer(0.5, sizes, 1<<50, false)): ErrLimit,
		new(offer(0.5, sizes, 1<<23, false)): ErrLimit,
	} {
		_, err := q.Solve(0)
		is(t, err, want)
	}
	_, err := GeoGX1K{Arrival: 0.1, Sizes: []float64{0, 0.5, 0.4}}.Solve(0)
	blames(t, err, "sizes", "sums to 0.9")
	_, err = GeoGX1K{Arrival: 1, Sizes: sizes}.Solve(0)
	blames(t, err, "arrival", "outside")
}

// BenchmarkGeoGX1K solves a router's buffer, for packets of 40 to 1500 B.
func BenchmarkGeoGX1K(b *testing.B) {
	for _, dist := range []string{"uniform", "binomial"} {
		for _, capacity := range []int64{250e3, 1e6} {
			for _, erlangs := range []float64{0.8, 1.2} {
				q := offer(erlangs, sizeTable(dist, 40, 1500, 600), capacity, false)
				b.Run(fmt.Sprintf("%s/%dB/%verl", dist, capacity, erlangs), func(b *testing.B) {
					for b.Loop() {
						must(q.Solve(0))
					}
				})
			}
		}
	}
}
