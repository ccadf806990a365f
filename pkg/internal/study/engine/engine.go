// Package engine answers cells: it connects the queues and solvers of the
// library to the columns of the result tables.
package engine

import (
	"errors"

	"lindley/pkg/internal/study/result"
	"lindley/pkg/queue"
	"lindley/pkg/traffic"
)

// Case is one cell, ready to be answered.
type Case struct {
	Source *traffic.Source
	// Speed is the link's, in bit/s. It is 0, and Queue is nil, for an engine
	// that is SourceOnly.
	Speed float64
	// Schedule, unless nil, is how the link's rate varies about Speed.
	Schedule *queue.Schedule
	// Queue is a value such as queue.FIFO, with its defaults filled in.
	Queue queue.Discipline
	// Hops is the length of the path, or 0 for none.
	Hops int
	// Distributions asks for rows of the distributions table.
	Distributions bool
}

// Solver is an engine that calculates its answer. It runs once for a cell,
// however many replications the source has.
type Solver struct {
	Name string
	// Help is one sentence for the reference docs.
	Help string
	// SourceOnly is set if neither the link nor the queue affects the answer.
	SourceOnly bool
	// Accepts returns nil if the case is of a kind that the solver models, and
	// otherwise the reason. It is cheap and reads no packets.
	Accepts func(Case) error
	// Solve answers a case that Accepts accepted. It may be called from many
	// goroutines at once.
	Solve func(Case) result.Answer
}

// Fits is Accepts for any case. No solver models a path, or a link whose rate varies.
func (s *Solver) Fits(c Case) error {
	switch {
	case c.Hops > 0:
		return errors.New("needs one link, not a path of hops")
	case c.Schedule != nil:
		return errors.New("needs a link of fixed speed, not a schedule")
	}
	return s.Accepts(c)
}
