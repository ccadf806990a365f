package capacity

import "math"

// Resolution is the ratio within which a simulated answer is found.
const Resolution = 1.005

// Effort is how a search spends its values.
type Effort struct {
	// step is the ratio between those of the first scan, and splits how many pieces
	// a closer look cuts a gap into.
	step   float64
	splits int
	// width is the most that are tried in a gap at once, or 0 for all.
	width int
	// spare is how many may go on gaps where the verdict does not change.
	spare int
	// A gap is closed at resolution, and a value has so many digits.
	resolution float64
	digits     int
	// smooth is set if measures are calculated, and so do not move in steps.
	smooth bool
}

const (
	// lanes is how many cheap values cost no more than one.
	lanes = 8
	// longRun is the number of packets past which a thorough search takes seconds. The
	// measures of so many are smooth enough to do without.
	longRun = 1 << 22
	// spareWork is the packets through lanes that may go on suspect gaps.
	spareWork = 1 << 29
)

// Simulating returns the effort for a run of about so many packets. Values are cheap
// if they run in vector lanes, and monotone if a larger one never does worse.
func Simulating(cheap, monotone bool, packets float64) Effort {
	e := Effort{step: math.Sqrt2, splits: 3, width: 2, resolution: Resolution, digits: 4}
	if cheap {
		e.step, e.splits, e.width = 1.0905077326652577, 24, lanes // the eighth root of 2
	}
	switch {
	case monotone || packets > longRun:
	case cheap:
		e.width, e.spare = 0, int(min(2048, spareWork/max(1, packets)))
	default:
		e.width, e.spare = 0, 48
	}
	return e
}

// Solving returns the effort for an engine that calculates: it bisects down to the
// very packet or byte, or to six digits of a speed.
func Solving(whole bool) Effort {
	e := Effort{step: 8, splits: 2, width: 1, resolution: 1.00002, digits: 6, smooth: true}
	if whole {
		e.resolution = 1 + 1e-12
	}
	return e
}

// sketching returns the effort for a part of a trace, which need only show roughly how
// the parts differ. Cheap values take three passes.
func sketching(cheap bool) Effort {
	if cheap {
		return Effort{step: 2.7, splits: lanes, width: lanes, resolution: 1.02, digits: 4}
	}
	return Effort{step: 4, splits: 3, resolution: 1.03, digits: 4}
}
