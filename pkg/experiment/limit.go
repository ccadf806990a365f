package experiment

import (
	"errors"
	"fmt"
	"math"

	"lindley/pkg/internal/study/grid"
	"lindley/pkg/traffic"
)

// The defaults of Options.MaxHours and MaxRows.
const defaultMaxHours, defaultMaxRows = 72, 1e9

// checkWork refuses work past the limits of one process.
func (p *plan) checkWork(w work) error {
	var faults []error
	if w.whole() > 3600*p.MaxHours {
		faults = append(faults, fmt.Errorf("%s: the work would take about %s on one core, for %.2g packets, and the limit is %g hours; "+
			"shorten the sources or the grid, widen analysis.bins, divide it with --shard, or give --max-hours %g",
			p.grid.File, roughly(w.whole()), w.read, p.MaxHours, roundUp(w.whole()/3600)))
	}
	if w.rows > p.MaxRows {
		faults = append(faults, fmt.Errorf("%s: the series and packets tables would have about %.2g rows, and the limit is %g; "+
			"widen analysis.window, ask for them of fewer cells or packets, or give --max-rows %g", p.grid.File, w.rows, p.MaxRows, roundUp(w.rows)))
	}
	if faults == nil {
		return nil
	}
	return &InputError{errors.Join(faults...)}
}

// checkLength refuses a source that is too long to read even once, before another
// that needs it sets about measuring it.
func (p *plan) checkLength(s *grid.Source, made *traffic.Source) error {
	if x := extentOf(s, made); x.reading > 3600*p.MaxHours {
		return fmt.Errorf("the %.2g packets of %s would take about %s to read, and the limit is %g hours; shorten it, or raise --max-hours",
			x.packets, s.Name, roughly(x.reading), p.MaxHours)
	}
	return nil
}

// roundUp returns the next power of ten.
func roundUp(x float64) float64 { return math.Pow10(int(math.Floor(math.Log10(x))) + 1) }

// roughly writes a time in the unit that suits it, to about two digits.
func roughly(seconds float64) string {
	for _, u := range []struct {
		name    string
		seconds float64
	}{{"years", 365 * 86400}, {"days", 86400}, {"hours", 3600}, {"minutes", 60}} {
		if seconds >= 2*u.seconds {
			return fmt.Sprintf("%.0f %s", seconds/u.seconds, u.name)
		}
	}
	return fmt.Sprintf("%.0f s", max(1, seconds))
}
