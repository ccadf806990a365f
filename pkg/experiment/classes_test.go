package experiment_test

import (
	"testing"

	"lindley/pkg/experiment"
)

// At load 100 the link is busy for hours on end, and rounding decides how many bytes of a
// packet fit. Two simulations of that queue would disagree in the fourth digit.
func TestTheClassesMeanQueuesAddUpToTheCells(t *testing.T) {
	s := newStudy(t)
	s.run(`
seed = 333301
source.a = { kind = "renewal", gap = { dist = "table", values = [0, 2.5, 3.75], probabilities = [0.2, 0.5, 0.3] }, size = { dist = "lognormal", mean = 1500, sd = 1500 }, duration = 37500 }
source.b = { kind = "onoff_batch", on = [0.3, 0.1, 0.5, 0.1], batch = [0, 0.4, 0.6], slot = 1.25, size = 1500, packets = 20000 }
source.both = { kind = "merge", of = ["a", "b"] }
link.load = [0.5, 100]
queue.cut = { buffer = "12000 B", overflow = "truncate" }
queue.tokens = { discipline = "token_bucket", rate = 14400, burst = 150000, buffer = "1 packet" }
`, experiment.Options{}, `sources=["both"]`, "replications=1")
	for _, column := range []string{"queue_mean_packets", "queue_mean_bytes", "utilisation", "dropped_bytes"} {
		sums := map[string]float64{}
		for _, class := range s.table("classes") {
			sums[class.text("cell_id")] += class.float(column)
		}
		for _, cell := range s.table("cells") {
			if got, want := sums[cell.text("cell_id")], cell.float(column); len(sums) != 4 || !near(got, want, 1e-12) {
				t.Errorf("%s at load %v: the classes' %s add up to %v, not %v", cell.text("queue"), cell.float("load"), column, got, want)
			}
		}
	}
}
