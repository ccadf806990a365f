package traffic

import (
	"math"
	"math/rand/v2"
	"slices"

	"lindley/pkg/internal/param"
	"lindley/pkg/internal/portable"
	"lindley/pkg/packet"
)

// mostChanges bounds the changes of state for each packet, past which a run would seem to hang.
const mostChanges = 1e4

// modulator is a checked chain of states, with a packet rate in each.
type modulator struct {
	rates, leave []float64   // per second: packets, and changes of state
	moves        [][]float64 // with a diagonal of 0
	shares       []float64   // of time, in equilibrium
	rate         float64     // packets per second, over all states
}

func newModulator(rates []float64, transitions [][]float64) (*modulator, error) {
	const mostStates = 256
	switch n := len(rates); {
	case n == 0:
		return nil, needed("rates", 0)
	case n > mostStates:
		return nil, param.Errorf("rates", "has %d states, over the limit of %d; use fewer", n, mostStates)
	case len(transitions) != n || slices.ContainsFunc(transitions, func(row []float64) bool { return len(row) != n }):
		return nil, param.Errorf("transitions", "must have %d rows of %d numbers, to match the %d rates", n, n, n)
	}
	c := &modulator{rates: slices.Clone(rates)}
	for i, row := range transitions {
		moves := slices.Clone(row)
		moves[i] = 0
		leave := total(moves)
		if slices.Min(moves) < 0 || row[i] != 0 && math.Abs(row[i]+leave) > 1e-6*leave {
			return nil, param.Errorf("transitions", "row %d, %v, is not of rates per second; make those off the diagonal 0 or more, "+
				"and the diagonal 0 or minus their sum", i+1, row)
		}
		c.moves, c.leave = append(c.moves, moves), append(c.leave, leave)
	}
	if c.shares = equilibrium(c.moves); c.shares == nil {
		return nil, param.Errorf("transitions", "do not lead from every state to every other; add a way between them, or use fewer states")
	}
	changes := 0.0
	for i, share := range c.shares {
		c.rate, changes = c.rate+float64(share*rates[i]), changes+float64(share*c.leave[i])
	}
	if err := checkMeanGap("rates", 1/c.rate); err != nil {
		return nil, err
	}
	if changes > mostChanges*c.rate {
		return nil, param.Errorf("transitions", "change state %.3g times for each packet, over the limit of %g; slow them, or use poisson", changes/c.rate, mostChanges)
	}
	return c, nil
}

// equilibrium returns the stationary law of a chain, or nil if it is reducible.
// It is the elimination of Grassmann, Taksar and Heyman, which subtracts nothing.
func equilibrium(moves [][]float64) []float64 {
	q := make([][]float64, len(moves))
	for i := range q {
		q[i] = slices.Clone(moves[i])
	}
	for n := len(q) - 1; n > 0; n-- {
		out := total(q[n][:n])
		for _, row := range q[:n] {
			row[n] /= out
			for j, move := range q[n][:n] {
				row[j] += float64(row[n] * move)
			}
		}
	}
	shares := make([]float64, len(q))
	shares[0] = 1
	for n := range shares {
		for i, row := range q[:n] {
			shares[n] += float64(shares[i] * row[n])
		}
	}
	sum := total(shares)
	for i := range shares {
		if shares[i] /= sum; !(shares[i] > 0) {
			return nil
		}
	}
	return shares
}

// gapMoments uses E[gap²] = 2 E[gap] E[wait], where the wait for a packet is from
// a random instant. Let a packet lead to one more state, which lasts a mean gap and
// restarts the chain in equilibrium: the time outside that state is the wait.
func (c *modulator) gapMoments() *Moments {
	n := len(c.rates)
	moves := make([][]float64, n+1)
	for i, row := range c.moves {
		moves[i] = append(slices.Clone(row), c.rates[i])
		moves[n] = append(moves[n], c.shares[i]*c.rate)
	}
	moves[n] = append(moves[n], 0)
	shares, mean := equilibrium(moves), 1/c.rate
	if shares == nil {
		return nil
	}
	return &Moments{Mean: mean, Variance: mean * mean * (2*total(shares[:n])/shares[n] - 1)}
}

// gaps returns a function that draws one gap after another.
func (c *modulator) gaps(r *rand.Rand) func([]packet.Time) {
	successors := make([]picker, len(c.rates))
	state := newPicker(c.shares).pick(r)
	left := portable.Exponential(r) / c.leave[state] // seconds in this state; +Inf if there is no other
	return func(gaps []packet.Time) {
		remaining, rate, waited := left, c.rates[state], 0.0
		for i := 0; i < len(gaps); {
			if gap := portable.Exponential(r) / rate; gap < remaining || c.leave[state] == 0 {
				gaps[i] = picoseconds(waited + gap)
				remaining, waited, i = remaining-gap, 0, i+1
				continue
			}
			if successors[state] == nil {
				successors[state] = newPicker(c.moves[state])
			}
			waited, state = waited+remaining, successors[state].pick(r)
			remaining, rate = portable.Exponential(r)/c.leave[state], c.rates[state]
		}
		left = remaining
	}
}
