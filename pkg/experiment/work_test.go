package experiment

import (
	"slices"
	"testing"
	"time"

	"lindley/pkg/internal/study/grid"
	"lindley/pkg/internal/study/kind"
	"lindley/pkg/queue"
)

func TestSlowCellsAreDividedAmongPasses(t *testing.T) {
	for _, discipline := range []queue.Discipline{queue.FIFO{}, queue.DRR{}} {
		cells := slices.Repeat([]*grid.Cell{{Engine: kind.Lindley, Queue: &grid.Queue{Discipline: discipline}}}, 2*cellsPerPass)
		for packets := 1e3; packets < 1e13; packets *= 10 {
			g, x := new(grid.Grid), extent{packets: packets, reading: packets * drawTime}
			_, alone := x.pass(g, cells[:1], false)
			n, w := x.pass(g, cells, false)
			if isLane(cells[0]) { // eight cost no more than one
				_, alone = x.pass(g, cells[:8], false)
			}
			if n < 1 || w.seconds > max(60, 2*alone.seconds) || packets < 1e6 && n != cellsPerPass {
				t.Errorf("%T, %g packets: a pass has %d cells and takes %g s, where one takes %g s", discipline, packets, n, w.seconds, alone.seconds)
			}
		}
	}
}

func TestTheTimeLeftIsAtThePaceOfWhatWasComputed(t *testing.T) {
	m := &meter{started: time.Now().Add(-time.Hour), total: 100}
	m.reuse(60)
	j := job{lap: &lap{meter: m, left: 10, perPacket: 0.01}}
	j.advance(5000) // a source longer than it said counts for no more than its step
	if share, left := m.read(); share != 0.7 || left.Round(time.Hour) != 3*time.Hour {
		t.Errorf("%v done, and %v left", share, left)
	}
}
