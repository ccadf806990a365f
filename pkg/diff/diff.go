// Package diff compares two folders of results, row by row and within a tolerance.
package diff

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"lindley/pkg/internal/param"
	"lindley/pkg/internal/study/result"
	"lindley/pkg/table"
)

// Options says what to compare, and how closely.
type Options struct {
	// Two numbers agree if they differ by at most Absolute plus Relative times the larger.
	Relative, Absolute float64
	// Tables names those to compare; none means all of either folder.
	Tables []string
	// Limit is the most rows of each kind that are listed for a table; 0 lists all.
	Limit int
}

// Report is the outcome of a comparison.
type Report struct {
	notes  []string
	tables []*outcome
}

// Same reports whether nothing moved, was added or is missing.
func (r *Report) Same() bool { return !slices.ContainsFunc(r.tables, (*outcome).differs) }

// Compare compares the results in folder b with those in a.
func Compare(a, b string, o Options) (*Report, error) {
	if err := o.check(); err != nil {
		return nil, err
	}
	before, errBefore := table.Open(a)
	after, errAfter := table.Open(b)
	if err := errors.Join(errBefore, errAfter); err != nil {
		return nil, err
	}
	names, err := o.choose(slices.Concat(before.Tables(), after.Tables()))
	if err != nil {
		return nil, err
	}
	r := new(Report)
	if before.Scenario != after.Scenario && before.Scenario != "" && after.Scenario != "" {
		r.notes = append(r.notes, fmt.Sprintf("The scenarios are named %s and %s.", quote(before.Scenario), quote(after.Scenario)))
	}
	for _, name := range names {
		out := &outcome{name: name, limit: o.Limit}
		switch {
		case before.Columns(name) == nil:
			out.onlyIn = b
		case after.Columns(name) == nil:
			out.onlyIn = a
		default:
			if err := newComparison(before, after, out, o).run(); err != nil {
				return nil, err
			}
		}
		r.tables = append(r.tables, out)
	}
	return r, nil
}

func (o Options) check() error {
	for _, tolerance := range []float64{o.Relative, o.Absolute} {
		if !(tolerance >= 0) || math.IsInf(tolerance, 0) {
			return fmt.Errorf("%v is not a tolerance; give a finite number, 0 or more", tolerance)
		}
	}
	if o.Limit < 0 {
		return fmt.Errorf("%d is not a limit on rows; give 1 or more, or 0 for all", o.Limit)
	}
	return nil
}

// choose returns the tables to compare, in the order of the docs. One that is asked
// for may be absent from both folders, so that one list serves many scenarios.
func (o Options) choose(present []string) ([]string, error) {
	var known []string
	for _, t := range result.Tables {
		known = append(known, t.Name)
	}
	for _, name := range present {
		if !slices.Contains(known, name) {
			known = append(known, name)
		}
	}
	for _, name := range o.Tables {
		if !slices.Contains(known, name) {
			return nil, fmt.Errorf("%q is not a table; %s", name, param.Suggest(name, known))
		}
	}
	chosen := slices.DeleteFunc(known, func(name string) bool {
		return !slices.Contains(present, name) || len(o.Tables) > 0 && !slices.Contains(o.Tables, name)
	})
	if len(chosen) == 0 {
		return nil, fmt.Errorf("neither folder has any of the tables %q, so there is nothing to compare", o.Tables)
	}
	return chosen, nil
}

// gap returns how far apart two unequal values are, as a share of the larger, or 0 if they
// agree. Values that are not both numbers agree or are infinitely far apart.
func (o Options) gap(a, b table.Value) float64 {
	x, y := a.Float(), b.Float()
	switch {
	case math.IsNaN(x) || math.IsNaN(y):
		if a.String() == b.String() { // bare CSV may have read text as a number
			return 0
		}
		return math.Inf(1)
	}
	distance, size := math.Abs(x-y), max(math.Abs(x), math.Abs(y))
	if a.Type() == table.Int64 && b.Type() == table.Int64 {
		distance = max(distance, 1) // which floats lose above 2^53
	}
	if distance <= o.Absolute+float64(o.Relative*size) {
		return 0
	}
	return distance / size
}
