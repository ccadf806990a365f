package queue

import (
	"slices"

	"lindley/pkg/queue/internal/kernel"
)

// team is the groups that take each packet together: one, or a full one and its twin.
// They are asked the same.
type team struct {
	groups   []*group
	lanes    []int // of the Bank
	observer func(*Block)
	block    Block
}

// pairUp makes twins of teams of one group where that is quicker, but leaves at least so many teams.
func pairUp(teams []*team, least int) (paired []*team) {
	pairs := func(t *team) bool { return t.groups[0].mode == kernel.Infinite && t.groups[0].classes <= FewClasses }
	for len(teams) > 0 {
		t := teams[0]
		if teams = teams[1:]; kernel.Wide && len(teams) > 0 && len(paired)+len(teams) >= least && pairs(t) && pairs(teams[0]) {
			t, teams = &team{groups: []*group{t.groups[0], teams[0].groups[0]}, lanes: slices.Concat(t.lanes, teams[0].lanes)}, teams[1:]
		}
		paired = append(paired, t)
	}
	return paired
}

func (t *team) start() {
	for _, g := range t.groups {
		g.start(t.observer != nil)
	}
}

func (t *team) warm(a *Arrivals) {
	t.start()
	t.present(a, 0, len(a.gaps), true)
	for _, g := range t.groups {
		g.endWarmUp()
	}
}

func (t *team) offer(a *Arrivals) {
	t.start()
	first := t.groups[0]
	before, n := first.counted, int64(len(a.gaps))
	for _, g := range t.groups {
		for i := range g.marks {
			g.marks[i].reach(before.packets + n)
		}
	}
	for from := int64(0); from < n; {
		index, to := before.packets+from, n
		if _, end := first.marks[0].at(index); first.stretched {
			to = min(n, end-before.packets)
		}
		t.present(a, int(from), int(to), false)
		counted, part := before, a.totalsOf(int(to))
		counted.extend(&part)
		for _, g := range t.groups {
			g.counted = counted
			g.mark(index)
		}
		from = to
	}
}

// present runs some of the arrivals, a block at a time if their waits are needed.
func (t *team) present(a *Arrivals, from, to int, warm bool) {
	first, last := t.groups[0], t.groups[len(t.groups)-1]
	if first.rows == nil {
		all := &kernel.Block{Gaps: a.gaps[from:to], Sizes: a.sizes[from:to]}
		t.run(all, all)
		return
	}
	for ; from < to; from += kernel.BlockSize {
		end := min(to, from+kernel.BlockSize)
		for _, g := range t.groups {
			g.meet(a, from, end)
		}
		t.run(&first.met, &last.met)
		for _, g := range t.groups {
			g.measure(warm)
		}
		if t.observer != nil {
			t.block = Block{Batch: *a.batch.Slice(from, end), Lanes: t.lanes, Warm: warm, groups: t.groups}
			t.observer(&t.block)
		}
	}
}

func (t *team) run(b, twins *kernel.Block) {
	if len(t.groups) == 1 {
		t.groups[0].run.Run(b)
	} else {
		kernel.RunTwo(t.groups[0].run, t.groups[1].run, b, twins)
	}
}
