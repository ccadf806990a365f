package traffic

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"lindley/pkg/internal/param"
	"lindley/pkg/internal/portable"
)

// PhaseType is the law of the time until a Markov chain leaves its phases:
// P[X > x] = Initial exp(Generator x) 1. Erlang, hyperexponential and Coxian laws are of this kind.
type PhaseType struct {
	Initial   []float64   `key:"initial" range:"[0, 1]" required:"true" help:"The probability of starting in each of up to 64 phases; they must sum to 1."`
	Generator [][]float64 `key:"generator" range:"[-1e15, 1e15]" required:"true" help:"Rates from each phase (row) to each other (column), per byte of a size or second of a gap; the diagonal is minus the rate of leaving the phase, and what a row lacks of 0 is its rate of ending."`
	Mean      float64     `key:"mean" unit:"*" range:"(0, inf)" help:"If given, the law is stretched to this mean, and the generator gives only its shape."`
}

const maxPhases = 64

func (p PhaseType) resolve(use) (*law, error) {
	if err := param.Complete(&p); err != nil {
		return nil, err
	}
	n := len(p.Initial)
	if n > maxPhases {
		return nil, param.Errorf("initial", "has %d phases, over the limit of %d; use fewer", n, maxPhases)
	} else if sum := total(p.Initial); math.Abs(sum-1) > 1e-6 {
		return nil, param.Errorf("initial", "sums to %.9g; make it sum to 1", sum)
	} else if err := checkRates("generator", p.Generator, n, "initial", true); err != nil {
		return nil, err
	}
	// Each row of moves is the rates to the other phases, and then that of ending.
	moves := make([][]float64, n)
	for i, row := range p.Generator {
		moves[i] = append(slices.Clone(row), 0)
		moves[i][i] = 0
		ending := -row[i] - total(moves[i])
		if ending < 1e-6*row[i] {
			return nil, param.Errorf("generator", "row %d sums to %.9g; make its diagonal at most minus the sum of the rest", i+1, -ending)
		} else if ending > -1e-12*row[i] {
			moves[i][n] = ending
		}
	}
	initial := stretched(p.Initial, 1/total(p.Initial))
	remaining := accrued(moves, slices.Repeat([]float64{1}, n))
	if remaining == nil {
		return nil, param.Errorf("generator", "has a phase that never leads to an end; make the sum of some row negative, and every phase lead to it")
	}
	steps := make([]float64, n)
	for i := range moves {
		if p.Mean != 0 {
			moves[i] = stretched(moves[i], weighted(initial, remaining)/p.Mean)
		}
		steps[i] = total(moves[i])
	}
	if visits := weighted(initial, accrued(moves, steps)); visits > mostChanges {
		return nil, param.Errorf("generator", "passes through %.3g phases for each draw, over the limit of %g; merge the phases that swap fastest", visits, mostChanges)
	}
	return phasedLaw(initial, moves), nil
}

func phasedLaw(initial []float64, moves [][]float64) *law {
	n := len(initial)
	generator, pickers, scales := make([][]float64, n), make([]picker, n), make([]float64, n)
	for i, row := range moves {
		generator[i], pickers[i], scales[i] = slices.Clone(row[:n]), newPicker(row), 1/total(row)
		generator[i][i] = -total(row)
	}
	first := accrued(moves, slices.Repeat([]float64{1}, n))
	second := accrued(moves, first)
	mean, square, cube := weighted(initial, first), float64(2*weighted(initial, second)), float64(6*weighted(initial, accrued(moves, second)))
	after := func(x float64) []float64 {
		var grown mat.Dense
		grown.Exp(mat.NewDense(n, n, stretched(slices.Concat(generator...), x)))
		at := make([]float64, n)
		for j := range at {
			at[j] = max(0, weighted(initial, mat.Col(nil, j, &grown)))
		}
		return at
	}
	start, variance := newPicker(initial), square-float64(mean*mean)
	return &law{
		mean: mean, variance: variance, skew: cube - float64(mean*(float64(3*variance)+float64(mean*mean))),
		most: math.Inf(1), exponential: n == 1, initial: initial, generator: generator,
		draw: func(r *rand.Rand) (x float64) {
			for phase := start.pick(r); phase < n; phase = pickers[phase].pick(r) {
				x += float64(scales[phase] * portable.Exponential(r))
			}
			return x
		},
		survival: func(x float64) float64 { return total(after(x)) },
		limited:  func(x float64) float64 { return mean - weighted(after(x), first) },
	}
}

// accrued returns, from each phase, the mean total of a reward that each phase earns at
// its own rate until the end, or nil if that may never come. Like equilibrium it subtracts nothing.
func accrued(moves [][]float64, reward []float64) []float64 {
	n, rows := len(moves), make([][]float64, len(moves))
	for i := range rows {
		rows[i] = append(slices.Clone(moves[i]), reward[i])
	}
	for k, pivot := range rows {
		out := total(pivot[k+1 : n+1])
		if !(out > 0) {
			return nil
		}
		copy(pivot, stretched(pivot, 1/out))
		for _, row := range rows[k+1:] {
			for j := k + 1; j <= n+1; j++ {
				row[j] += float64(row[k] * pivot[j])
			}
		}
	}
	totals := make([]float64, n)
	for k := n - 1; k >= 0; k-- {
		totals[k] = rows[k][n+1] + weighted(rows[k][k+1:n], totals[k+1:])
	}
	return totals
}

// checkRates blames key unless it is a square of rates, of the size that the key like
// has set. If it has a diagonal, that is negative.
func checkRates(key string, rows [][]float64, n int, like string, diagonal bool) error {
	if len(rows) != n || slices.ContainsFunc(rows, func(row []float64) bool { return len(row) != n }) {
		return param.Errorf(key, "must have %d rows of %d numbers, to match %s", n, n, like)
	}
	for i, row := range rows {
		for j, rate := range row {
			if diagonal && i == j && rate >= 0 {
				return param.Errorf(key, "row %d has %s on the diagonal; make it minus the rate of leaving that state", i+1, param.Format(rate))
			} else if rate < 0 && (i != j || !diagonal) {
				return param.Errorf(key, "row %d, column %d is %s; make a rate 0 or more", i+1, j+1, param.Format(rate))
			}
		}
	}
	return nil
}

func stretched(x []float64, factor float64) []float64 {
	y := make([]float64, len(x))
	for i, v := range x {
		y[i] = v * factor
	}
	return y
}

func weighted(weights, x []float64) (sum float64) {
	for i, w := range weights {
		sum += float64(w * x[i])
	}
	return sum
}
