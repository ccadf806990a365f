package observe

import (
	"testing"

	"lindley/pkg/internal/study/result"
	"lindley/pkg/packet"
	"lindley/pkg/queue"
	"lindley/pkg/table"
)

func TestFairnessOfAWorkedExample(t *testing.T) {
	var classes []queue.Summary
	for _, bytes := range [][2]int64{{10, 5}, {100, 25}, {0, 0}, {200, 60}} { // offered and sent
		classes = append(classes, queue.Summary{Result: queue.Result{Bytes: bytes[0], DroppedBytes: bytes[0] - bytes[1]}})
	}
	row := func(d queue.Discipline, classes []queue.Summary) (row table.Row) {
		ratios, index := fairness(d, []string{"a", "b", "c", "d"}[:len(classes)], classes)
		for _, x := range append(ratios, index) {
			row = append(row, table.Float(x))
		}
		return row
	}
	// Of 90 bytes the fair shares are 10, 40 and 40, or by weight 10, 20 and 60.
	weighted := queue.DRR{Weights: map[string]float64{"a": 1, "b": 1, "c": 1, "d": 3}}
	lossless := []queue.Summary{{Result: queue.Result{Bytes: 1}}, {Result: queue.Result{Bytes: 2}}}
	wantRows(t, []table.Row{row(queue.FIFO{}, classes), row(weighted, classes), row(queue.FIFO{}, classes[:1]), row(queue.FIFO{}, lossless)},
		"0.5 0.625 - 1.5 0.794595", "0.5 1.25 - 1 0.896296", "- -", "- - -")
}

// Each class alone would fill the link. Priority sends only one, which is an index of a half.
func TestWFQIsFairAndPriorityIsNot(t *testing.T) {
	b := new(packet.Batch)
	for i := range 4000 {
		b.Add(packet.Second/2, 1)
		b.Class = append(b.Class, uint16(i%2))
	}
	buffer := queue.Buffer{PerClass: map[string]queue.Limit{"a": {Packets: 4}, "b": {Packets: 4}}}
	for want, d := range map[float64]queue.Discipline{
		1:   queue.WFQ{Weights: map[string]float64{"a": 3, "b": 1}, Buffer: buffer},
		0.5: queue.Priority{Order: []string{"a", "b"}, Buffer: buffer},
	} {
		for _, row := range rowsOf(answerOf(t, caseOf(d, "a", "b"), Options{Classes: true}, b, 0, 1000), result.Classes) {
			if got := row[len(row)-1].Float(); !(got > want-0.01 && got < want+0.01) { // the packets held at the end are 0.4%
				t.Errorf("%T: the index is %v, want %v", d, got, want)
			}
		}
	}
}
