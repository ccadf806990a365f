package observe

import (
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"lindley/pkg/internal/study/engine"
	"lindley/pkg/internal/study/result"
	"lindley/pkg/packet"
	"lindley/pkg/queue"
	"lindley/pkg/table"
)

// tied is small whole numbers, so that departures often meet arrivals, and FIFO cases
// of every kind of buffer to send them through.
func tied(r *rand.Rand, packets, classes, cells int) (*packet.Batch, []engine.Case) {
	b := new(packet.Batch)
	for range packets {
		if b.Add(packet.Time(r.IntN(3)*r.IntN(4))*packet.Microsecond, uint32(1+r.IntN(9))); classes > 0 {
			b.Class = append(b.Class, uint16(r.IntN(classes)))
		}
	}
	var names []string
	for class := range classes {
		names = append(names, fmt.Sprint("c", class))
	}
	cases := make([]engine.Case, cells)
	for i := range cases {
		buffer := []queue.Buffer{
			{}, {Limit: queue.Limit{Packets: int64(1 + r.IntN(9))}}, {Limit: queue.Limit{Packets: 1 << 30}},
			{Limit: queue.Limit{Bytes: int64(9 + r.IntN(30))}}, {Limit: queue.Limit{Bytes: int64(9 + r.IntN(30))}, Overflow: "truncate"},
		}[r.IntN(5)]
		cases[i] = caseOf(queue.FIFO{Buffer: buffer}, names...)
		cases[i].Speed, cases[i].Distributions = 8e6*float64(1+r.IntN(7)), true
	}
	return b, cases
}

// lines returns all that an answer says.
func lines(a result.Answer) result.Rows {
	return append(result.Rows{{Table: result.Cells, Values: a.Measures[:]}}, a.Rows...)
}

var everything = Options{Classes: true, Window: 70e-6, Packets: true}

// The server follows each packet through a queue of its own, and shares no arithmetic
// with the lanes.
func TestABankAgreesWithAServerInEveryTable(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for _, classes := range []int{0, 1, 3, queue.FewClasses + 1} {
		b, cases := tied(r, 700, classes, 20)
		warm := 30 * (classes % 3)
		for i, answer := range bankAnswers(t, cases, everything, b, warm, 300) {
			got, want := lines(answer), lines(queueAnswer(t, cases[i], everything, b, warm, 300))
			if len(got) != len(want) {
				t.Fatalf("%d classes, %+v: %d rows, want %d", classes, cases[i].Queue, len(got), len(want))
			}
			for row := range got {
				if !slices.EqualFunc(got[row].Values, want[row].Values, near) {
					t.Fatalf("%d classes, %+v, %s:\ngot  %v\nwant %v", classes, cases[i].Queue, got[row].Table.Name, got[row].Values, want[row].Values)
				}
			}
		}
	}
}

// near allows for a jitter of nothing, which is the root of a rounding error.
func near(a, b table.Value) bool {
	return a == b || a.Type() == table.Float64 && b.Type() == table.Float64 && math.Abs(a.Float()-b.Float()) <= 1e-9*math.Abs(b.Float())+1e-12
}

func same(a, b result.TableRow) bool { return slices.Equal(a.Values, b.Values) }

// With fewer cores than groups of lanes, two groups may share a bank.
func TestASweepGivesTheRowsOfEachCellAlone(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	r := rand.New(rand.NewPCG(5, 6))
	for _, classes := range []int{0, 3} {
		b, cases := tied(r, 2500, classes, 27)
		for i := range cases {
			cases[i].Queue, cases[i].Speed = queue.FIFO{}, 8e6*(2+float64(i)/3)
		}
		for i, got := range bankAnswers(t, cases, everything, b, 10, 700) {
			want := answerOf(t, cases[i], everything, b, 10, b.Len())
			if !slices.EqualFunc(lines(got), lines(want), same) {
				t.Errorf("%d classes: the rows of cell %d depend on the others", classes, i)
			}
		}
	}
}

func TestRowsKeepTheirBits(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	for _, classes := range []int{0, 3, queue.FewClasses + 1} {
		b, cases := tied(r, 2500, classes, 12)
		want := bankAnswers(t, cases, everything, b, 10, b.Len())
		for i, c := range cases {
			if got := answerOf(t, c, everything, b, 10, 1+r.IntN(600)); !slices.EqualFunc(lines(got), lines(want[i]), same) {
				t.Errorf("%d classes, %+v: the rows depend on the batches or on the other cells", classes, c.Queue)
			}
			if c.Distributions = false; answerOf(t, c, Options{}, b, 10, 999).Measures != want[i].Measures {
				t.Errorf("%d classes, %+v: the measures depend on the tables asked for", classes, c.Queue)
			}
		}
		if classes == 0 {
			continue
		}
		for _, limit := range []queue.Limit{{}, {Packets: 6}} {
			c := cases[0]
			c.Queue, c.Speed = queue.Priority{Order: c.Source.Classes, Buffer: queue.Buffer{Limit: limit}}, 8e6*11/3
			all := answerOf(t, c, everything, b, 10, 77)
			c.Distributions = false
			if bare := answerOf(t, c, Options{Classes: true}, b, 10, 999); !slices.EqualFunc(lines(bare), lines(all)[:1+classes], same) {
				t.Errorf("%d classes, %+v: the measures depend on the tables asked for", classes, c.Queue)
			}
		}
	}
}

// A link far too slow leaves rounding to decide how much of a packet fits, so the
// classes add up only if they and the whole come from one run of one queue.
func TestTheClassesAddUpToTheCell(t *testing.T) {
	b := mm1(5, 4000)
	buffer := queue.Buffer{Limit: queue.Limit{Bytes: 12000}, Overflow: "truncate"}
	for _, d := range []queue.Discipline{queue.FIFO{Buffer: buffer}, queue.Priority{Order: []string{"b", "a"}, Buffer: buffer}} {
		c := caseOf(d, "a", "b")
		c.Speed = 0.048
		answer := answerOf(t, c, Options{Classes: true}, b, 50, 1000)
		for _, m := range []result.Measure{result.Packets, result.DroppedBytes, result.Utilisation, result.QueueMeanPackets, result.QueueMeanBytes} {
			var sum float64
			for _, row := range rowsOf(answer, result.Classes) {
				sum += row[1+m].Float()
			}
			if want := answer.Measures[m].Float(); !(math.Abs(sum-want) <= 1e-12*want) {
				t.Errorf("%T: the classes' %s add up to %v, not %v", d, result.MeasureColumns[m].Name, sum, want)
			}
		}
	}
}

func TestPacketsOfAWorkedExample(t *testing.T) {
	c, b := workedExample()
	wantRows(t, rowsOf(answerOf(t, c, Options{Packets: true}, b, 1, 2), result.PacketFates),
		"0 0 3 low 6 false", "1 1 2 high 2 false", "2 1 5 low - true", "3 5 1 high 0 false")
}

func TestALaneIsWatchedAsAServerIs(t *testing.T) {
	b, cases := tied(rand.New(rand.NewPCG(5, 6)), 600, 2, 6)
	for _, c := range cases {
		c.Speed = 16e6
		var got, want []queue.Outcome
		answerOf(t, c, Options{Watch: func(o []queue.Outcome) { got = append(got, o...) }}, b, 20, 100)
		queueAnswer(t, c, Options{Watch: func(o []queue.Outcome) { want = append(want, o...) }}, b, 20, 100)
		slices.SortFunc(want, func(a, b queue.Outcome) int { return int(a.Index - b.Index) })
		for i := range want {
			want[i].FoundBytes, want[i].FoundPackets, want[i].Backlog = 0, 0, 0
		}
		if !slices.Equal(got, want) {
			t.Errorf("%+v: the outcomes differ", c.Queue)
		}
	}
}
