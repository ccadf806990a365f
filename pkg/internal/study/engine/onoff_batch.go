package engine

import (
	"cmp"
	"errors"

	"lindley/pkg/analytic"
	"lindley/pkg/internal/study/result"
	"lindley/pkg/traffic"
)

// OnOffBatch solves Clegg's batch queue.
var OnOffBatch = Solver{
	Name: "onoff_batch",
	Help: "Clegg's closed form for an onoff_batch source in an infinite FIFO queue.",
	Accepts: func(c Case) error {
		if _, ok := c.Source.Model.(traffic.OnOffBatch); !ok {
			return errors.New("needs an onoff_batch source")
		}
		return cmp.Or(infiniteFIFO(c), naturalLink(c))
	},
	Solve: solveOnOffBatch,
}

func solveOnOffBatch(c Case) result.Answer {
	m := c.Source.Model.(traffic.OnOffBatch)
	var busy float64 // the share of slots that a long-range-dependent chain spends ON
	switch chain := m.OnChain.(type) {
	case traffic.Wang:
		busy = chain.Mean
	case traffic.CleggDodson:
		busy = chain.Mean
	}
	return solveSlotted(c, analytic.OnOffBatch{On: m.On, HeavyMean: busy / (1 - busy), Batch: m.Batch})
}
