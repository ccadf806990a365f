// Package uncertainty says how far one simulated run can be trusted, from sums over
// its consecutive stretches: it gives the means an interval, notes a run that has
// no steady state to measure, and counts the bursts that a rare event came in.
//
// docs/uncertainty.md gives the coverage and the false alarms that were measured.
package uncertainty

import (
	"fmt"
	"math"
	"strings"

	"lindley/pkg/internal/readable"
	"lindley/pkg/internal/study/engine"
	"lindley/pkg/internal/study/result"
	"lindley/pkg/queue"
)

const (
	// farFromNominal is the share by which the offered load may stray without a note.
	farFromNominal = 0.1
	// tooShort is the relative standard error of the mean wait above which a run is too short.
	tooShort = 0.3
)

// run is one simulated cell.
type run struct {
	engine.Case
	stretches []queue.Stretch
	measures  *result.Measures
	packets   float64
	// load is the nominal one where the packets are held up most, or 0 if there is none.
	load float64
	// batches are the stretches in fewer sums, if there are enough of them, and whole in one.
	batches [numBatches]batch
	whole   batch
	batched bool
}

// Assess adds to a simulated answer its notes, and the intervals of its means.
func Assess(k engine.Case, stretches []queue.Stretch, a *result.Answer) {
	r := run{Case: k, stretches: stretches, measures: &a.Measures, packets: a.Measures[result.Packets].Float(), load: Load(k.Queue, k.Source.BitRate, k.Speed)}
	if !(r.packets > 0) {
		a.Status, a.Note = result.NotApplicable, "no packet arrived"
		return
	}
	if r.batched = len(stretches) >= numBatches; r.batched {
		r.sumBatches()
	}
	dependence, drift := r.dependence(), ""
	if dependence == brief || dependence == lasting {
		drift = r.drift()
	}
	saturated, spread := Saturated(k, r.measures), r.leastError()
	for _, note := range [...]string{r.saturation(saturated), drift, r.offered(), r.shortness(spread)} {
		if note != "" {
			a.Note = strings.TrimPrefix(a.Note+"; "+note, "; ")
		}
	}

	x := result.Intervals{}
	if r.get(result.DroppedPackets) == 0 && MayDrop(k.Queue) {
		x.Unseen = r.unseen()
	}
	switch {
	case !r.batched: // which the count of packets makes plain
	case saturated || drift != "":
		x.Note = "no interval, as the run has no steady state"
	case dependence >= lasting:
		x.Note = "no interval, as the batches of the run depend on one another (long-range dependence)"
	default:
		r.intervals(&x, dependence == brief, spread)
	}
	if x != (result.Intervals{}) {
		a.Batches = x.Row()
	}
}

func (r *run) get(m result.Measure) float64 { return r.measures[m].Float() }

func (r *run) saturation(saturated bool) string {
	switch _, chained := r.Queue.(Chain); {
	case !saturated || chained && r.load > 1+1e-9: // a path says which hop it is
		return ""
	case r.load > 1+1e-9:
		return "overloaded and nothing dropped: the waits grow with the length of the run"
	}
	return "the load is exactly 1 and nothing dropped: the waits grow with the length of the run"
}

// offered notes a run whose packets do not have the rate that its load was set by.
// The second term is five standard errors of Poisson traffic with exponential sizes.
func (r *run) offered() string {
	offered, nominal := r.get(result.OfferedLoad), r.Source.BitRate/r.Speed
	if stray := math.Abs(offered/nominal - 1); !(nominal > 0 && stray > farFromNominal && stray > min(0.5, 5*math.Sqrt(2/r.packets))) || !r.batched && !r.Source.Random {
		return ""
	}
	return fmt.Sprintf("the offered load of %s is far from the nominal %s", readable.Number(offered, 2), readable.Number(nominal, 2))
}

// leastError returns the relative standard error that the mean wait has in heavy
// traffic, where a queue moves as reflected Brownian motion, with the variability read off
// the wait itself. It needs no batches, so it holds where they are too short to show the
// error. It is 0 in overload, and where the buffer cuts the queue's memory short.
func (r *run) leastError() float64 {
	waiting := BurstSize(r.measures) - 1
	if r.load >= 1-1e-9 || r.oftenFull() {
		return 0
	}
	return math.Sqrt(4 * waiting / ((1 - r.load) * r.packets))
}

// oftenFull reports whether more than a few batches dropped packets.
func (r *run) oftenFull() bool {
	n := 0
	for i := range r.batches {
		if r.batches[i][dropped] > 0 {
			n++
		}
	}
	return n >= Few || !r.batched && r.get(result.DroppedPackets) >= Few
}

func (r *run) shortness(spread float64) string {
	if spread <= tooShort || !r.batched && !r.Source.Random {
		return ""
	}
	return "the run is too short for its load: a mean wait good to 10% takes at least " + Packets(r.packets*spread*spread*400) + " packets"
}

// Packets writes the length of a run, rounded up to one digit, as a scenario would take it.
func Packets(n float64) string {
	power := 0
	for ; n > 9; n /= 10 {
		power++
	}
	if n = math.Ceil(n); power < 6 {
		return readable.Number(n*math.Pow10(power), 1)
	}
	return fmt.Sprintf("%.0fe%d", n, power)
}
