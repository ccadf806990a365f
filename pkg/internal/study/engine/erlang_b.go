package engine

import (
	"errors"

	"lindley/pkg/analytic"
	"lindley/pkg/internal/study/result"
	"lindley/pkg/traffic"
)

// ErlangB gives the share of a voice source's calls that are blocked.
var ErlangB = Solver{
	Name:       "erlang_b",
	Help:       "Erlang's loss formula: the share of the calls of a voip source that find every line busy.",
	SourceOnly: true,
	Accepts: func(c Case) error {
		if _, ok := c.Source.Model.(traffic.VoIP); !ok {
			return errors.New("needs a voip source")
		}
		return nil
	},
	Solve: solveErlangB,
}

func solveErlangB(c Case) result.Answer {
	m := c.Source.Model.(traffic.VoIP)
	a := solved()
	if m.MaxCalls == 0 {
		a.Measures.Set(result.Blocking, 0)
		remark(&a, "there is no max_calls, so no call is blocked")
		return a
	}
	blocking, err := analytic.ErlangB(m.Erlangs, int64(m.MaxCalls))
	if err != nil {
		return unsolved(err)
	}
	a.Measures.Set(result.Blocking, blocking)
	if blocking == 0 {
		remark(&a, tinyLoss)
	}
	return a
}
