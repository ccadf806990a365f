package experiment

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"lindley/pkg/experiment/internal/journal"
	"lindley/pkg/experiment/internal/outdir"
	"lindley/pkg/internal/study/grid"
	"lindley/pkg/scenario"
)

// Outlook is what is known of a run before it starts.
type Outlook struct {
	// Description is that of the scenario, unless a trace of it has been replaced.
	Description string
	// Packets are those of all replications of the sources that are read. Queued counts
	// each once for every queue that it goes through, Rows are those of series and packets,
	// and Seconds is the time on one core. All are rough.
	Packets, Queued, Rows, Seconds float64
	// Refusal, unless nil, is why the run, or one of its shards, is too large for the options.
	Refusal error
	// Pins identify the scenario and its data, for Options.Pins.
	Pins []string
	// Unfinished are the shards that have not finished it in the folder of results,
	// have lost part of their journal, or have failed cells.
	Unfinished []int
}

// String returns the size of the work, as lines for a person.
func (o *Outlook) String() string {
	text := fmt.Sprintf("packets: about %s from the sources, and %s through queues\n", count(o.Packets), count(o.Queued))
	if o.Rows > 0 {
		text += fmt.Sprintf("rows of series and packets: about %s\n", count(o.Rows))
	}
	return text + fmt.Sprintf("time: roughly %s on one core\n", roughly(o.Seconds))
}

func count(n float64) string {
	if n < 1e6 {
		return fmt.Sprintf("%.0f", n)
	}
	return fmt.Sprintf("%.3g", n)
}

// Survey validates a scenario against its data, as Run does, and sizes up its run in
// so many shards, or in one piece if that is 0.
func Survey(ctx context.Context, s *scenario.Scenario, o Options, shards int) (_ *Outlook, err error) {
	if shards < 0 || shards > maxShards {
		return nil, errShards(shards)
	}
	o.Shard = Shard{}
	p := newPlan(ctx, grid.Of(s), o)
	defer func() { err = errors.Join(err, p.library.Close()) }()
	if err := p.prepare(); err != nil {
		return nil, err
	}
	all := p.work()
	outlook := &Outlook{Description: p.provenance.description(p.grid), Packets: all.read, Queued: all.packets, Rows: all.rows, Seconds: all.whole(), Pins: p.pins()}
	if shards == 0 {
		outlook.Refusal = p.checkWork(all)
		return outlook, nil
	}
	each := make([]work, shards)
	for index, s := range shares(p.sources, shards) {
		each[index].add(new(s.cut()).work(p.grid))
	}
	for _, w := range each {
		outlook.Refusal = cmp.Or(outlook.Refusal, p.checkWork(w))
	}
	outlook.Unfinished, err = p.unfinished(shards)
	return outlook, err
}

func errShards(shards int) error {
	return &InputError{fmt.Errorf("%d shards: give from 1 to %d", shards, maxShards)}
}

// Unfinished validates a scenario against its data, as Run does, and returns which
// of so many shards have not finished it in o.Out, or have failed cells.
func Unfinished(ctx context.Context, s *scenario.Scenario, o Options, shards int) ([]int, error) {
	if shards < 1 {
		return nil, errShards(shards)
	}
	outlook, err := Survey(ctx, s, o, shards)
	if err != nil {
		return nil, err
	}
	return outlook.Unfinished, nil
}

// unfinished returns the shards that a merge would refuse, and those with failed cells.
func (p *plan) unfinished(shards int) (left []int, err error) {
	states, err := readShards(p.Out)
	if err != nil {
		return nil, err
	}
	_, there := readLatest(p.Out)
	overtaken := len(states) > 0 && states[0].Count != shards // a merge takes the latest division of the grid
	states = slices.DeleteFunc(states, func(s *shardState) bool {
		same := s.Count == shards && s.Name == p.grid.Name && scenarioID(&s.Origin) == scenarioID(&p.grid.Origin) && s.Provenance.Build == build()
		return p.Fresh || !same || !s.Finished || overtaken || there.outdates(s) || p.provenance.adopt(s) != nil
	})
	finished := map[int]bool{}
	if len(states) > 0 {
		j, err := journal.Open(outdir.Private(p.Out), "", false)
		if err != nil {
			return nil, err
		}
		defer j.Close()
		lacks := lacking(p.grid, p.provenance, p.sources, shards, j.Done)
		for _, s := range states {
			finished[s.Index] = !lacks[s.Index]
		}
	}
	for i := range shards {
		if !finished[i] {
			left = append(left, i)
		}
	}
	return left, nil
}
