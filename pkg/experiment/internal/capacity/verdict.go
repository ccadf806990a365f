package capacity

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"lindley/pkg/experiment/internal/uncertainty"
	"lindley/pkg/internal/param"
	"lindley/pkg/internal/readable"
	"lindley/pkg/internal/study/grid"
	"lindley/pkg/internal/study/result"
)

// Question is what a search was asked.
type Question struct {
	Targets []grid.Target
	// Unit is that of the values.
	Unit string
	// Simulated is clear for an engine that calculates, and MayDrop for a queue
	// that loses nothing whatever the traffic.
	Simulated, MayDrop bool
}

// Target writes the targets.
func (q *Question) Target() string {
	var all []string
	for _, t := range q.Targets {
		all = append(all, describe(t))
	}
	return strings.Join(all, ", ")
}

func describe(t grid.Target) string { return column(t).Name + " <= " + param.Format(t.Max) }

func (q *Question) show(value float64) string { return readable.Quantity(value, q.Unit, 4) }

// Verdict is an answer, with all that must be said of it.
type Verdict struct {
	Answer
	Status result.Status
	Notes  []string
}

// Judge returns the verdict of a search that is over, for one goal.
func (q *Question) Judge(s *Search, goal int) Verdict {
	v := Verdict{Answer: s.Answer(goal), Status: result.OK}
	// below are the readings up to the answer's own, or all if there is none.
	var below []point
	for _, t := range s.tried {
		if !(t.value > v.Least) {
			below = append(below, point{t.value, &t.goals[goal]})
		}
	}
	if status, why := q.obstacle(below, math.IsNaN(v.Least)); why != "" {
		v.Status, v.Notes, v.Least, v.Safe = status, []string{why}, math.NaN(), math.NaN()
		return v
	}
	if math.IsNaN(v.Least) {
		v.Status, v.Notes = result.Unreachable, []string{fmt.Sprintf("no value from %s to %s meets the target", q.show(v.Lowest), q.show(v.Highest))}
		if !math.IsInf(v.Nearest, 0) {
			v.Notes = append(v.Notes, fmt.Sprintf("the best misses it by a factor of %.3g", v.Nearest))
		}
	} else {
		if q.Simulated {
			q.weigh(&v, below)
		}
		q.remark(&v, below[len(below)-1])
	}
	if i := slices.IndexFunc(below, point.declined); i >= 0 && (math.IsNaN(v.Least) || below[max(0, len(below)-2)].declined()) {
		v.Notes = append(v.Notes, "some values could not be run, and count as misses: "+below[i].Note)
	}
	return v
}

// point is a reading, and the value that it is of.
type point struct {
	value float64
	*Reading
}

// declined reports whether the value was not tried to the end. An unstable queue was.
func (p point) declined() bool { return p.Status == result.Failed || p.Status == result.NotApplicable }

// obstacle returns why the engine cannot answer at all, or "".
func (q *Question) obstacle(below []point, unanswered bool) (result.Status, string) {
	if !slices.ContainsFunc(below, func(p point) bool { return !p.declined() }) {
		return below[0].Status, below[0].Note
	}
	// An engine may give a column only where it is trivial, as for a quantile that is 0.
	if !unanswered {
		below = below[max(0, len(below)-2):]
	}
	for _, p := range below {
		if i := slices.IndexFunc(p.fares, func(f fare) bool { return f.absent }); i >= 0 && !q.Simulated && p.Status == result.OK {
			return result.NotApplicable, "the engine does not give " + column(q.Targets[i]).Name + " for this traffic"
		}
	}
	return "", ""
}

// remark adds the notes that leave the status as it is.
func (q *Question) remark(v *Verdict, at point) {
	switch {
	case math.IsNaN(v.Safe):
		v.Notes = append(v.Notes, "not monotone: the largest value tried misses the target again")
	case v.Safe > v.Least:
		v.Notes = append(v.Notes, "not monotone: some values up to "+q.show(v.Safe)+" miss the target again")
	case v.Least == v.Lowest:
		v.Notes = append(v.Notes, "every value tried meets the target")
	}
	for _, t := range q.Targets {
		if q.Simulated && ofThesePackets(t) && (q.MayDrop || column(t).Unit == "s") {
			v.Notes = append(v.Notes, describe(t)+" holds for these packets only")
		}
	}
	if at.Note != "" {
		v.Notes = append(v.Notes, at.Note)
	}
}

// ofThesePackets reports whether a target is of an extreme or a count, which say
// nothing of other packets and so cannot be unresolved.
func ofThesePackets(t grid.Target) bool {
	return t.Max == 0 || strings.HasSuffix(column(t).Name, "_max_s") || t.Measure == result.DroppedPackets || t.Measure == result.DroppedBytes
}

const (
	// leastAllowed is the rule of three: a run that allows fewer bad packets could not
	// show the target even by having none.
	leastAllowed = 3
	// A target that is still met at the answer over clearance has no say in it.
	clearance = 1.25
	// wellResolved is how many bursts a run should have room for.
	wellResolved = 20
)

// weigh decides whether the run shows the targets, and says what an answer rests on.
func (q *Question) weigh(v *Verdict, below []point) {
	at := below[len(below)-1]
	if at.Saturated && slices.ContainsFunc(q.Targets, func(t grid.Target) bool { return !ofThesePackets(t) && (q.MayDrop || !isLoss(t)) }) {
		v.Status, v.Notes = result.Unresolved, []string{"the link is no faster than its traffic, so this is only a lower bound: a longer run would need more"}
		return
	}
	var unshown []string
	needed := 0.0
	for i, t := range q.Targets {
		share := rarity(t)
		if share == 0 || share >= 1 || isLoss(t) && !q.MayDrop {
			continue
		}
		allowed := share * at.Packets
		bursts, size := evidence(below, i, isLoss(t), allowed)
		switch {
		case allowed < leastAllowed || bursts < 1.5:
			unshown, needed = append(unshown, describe(t)), max(needed, wellResolved*max(size, at.burstSize)/share)
		case bursts < uncertainty.Few-0.5:
			v.Notes = append(v.Notes, fmt.Sprintf("%s rests on only %.0f bursts, so the answer is rough", describe(t), bursts))
		}
	}
	if unshown != nil {
		v.Status, v.Notes = result.Unresolved, slices.Insert(v.Notes, 0, fmt.Sprintf(
			"the run is too short to show %s, so this is only a lower bound: it takes about %s packets",
			strings.Join(unshown, " or "), uncertainty.Packets(max(needed, 2*at.Packets))))
	}
}

// evidence returns in how many bursts the greatest value that misses a target does so,
// and about how many bad packets a burst has. There is no end of bursts if the target
// has no say in the answer, and none if a typical one alone would miss it.
func evidence(below []point, target int, loss bool, allowed float64) (bursts, size float64) {
	bursts, size = math.Inf(1), 1
	answer, cleared := below[len(below)-1].value, false
	for _, p := range slices.Backward(below) {
		f := p.fares[target]
		switch first := math.IsInf(bursts, 1); {
		case f.met():
			cleared = answer >= clearance*p.value
		case f.bursts.Count == 0: // it could not be run
		case first && cleared:
			return bursts, size
		case first && !loss:
			return f.bursts.Count, allowed / f.bursts.Count
		case first:
			if bursts = f.bursts.Effective; f.bursts.Count < wellResolved { // or bursts share stretches, and seem larger
				size = allowed * f.excess / f.bursts.Count
			}
		case f.excess <= 10 && f.bursts.Count < wellResolved: // more bursts give a better size
			size = allowed * f.excess / f.bursts.Count
		}
	}
	// A run that met only small bursts makes them all seem small, but its mean queue knows better.
	if size > allowed || bursts < wellResolved && loss && below[len(below)-1].burstSize > allowed {
		return 0, size
	}
	return bursts, size
}
