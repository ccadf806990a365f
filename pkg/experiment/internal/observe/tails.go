package observe

import (
	"lindley/pkg/internal/study/result"
	"lindley/pkg/queue"
	"lindley/pkg/table"
)

func tailsRows(t *queue.Tails, rows *result.Rows) {
	tailRows(&t.Wait, rows, "wait_s", second)
	tailRows(&t.Packets, rows, "queue_packets", 1)
	tailRows(&t.Bytes, rows, "queue_bytes", 1)
}

// tailRows adds a row for zero, and for every edge from the least value above zero
// to the greatest. An edge is perUnit times its value in the table.
func tailRows(t *queue.Tail, rows *result.Rows, quantity string, perUnit float64) {
	above, n, begun := t.Total, float64(t.Total), false
	for edge, count := range t.Counts() {
		above -= count
		if begun = begun || edge > 0 && count > 0; edge == 0 || begun {
			rows.Add(result.Distributions, table.Text(quantity), table.Float(edge/perUnit),
				table.Float(float64(count)/n), table.Float(float64(above)/n), table.Value{})
		}
	}
}
