package experiment_test

import (
	"fmt"
	"testing"

	"lindley/pkg/experiment"
	"lindley/pkg/scenario"
)

// BenchmarkSmallCells is for profiling what a cell costs besides its packets.
func BenchmarkSmallCells(b *testing.B) {
	const cells = 100_000
	for _, sources := range []int{1000, cells} {
		b.Run(fmt.Sprint(sources, "_sources"), func(b *testing.B) {
			text := fmt.Appendf(nil, `
				source.p = { kind = "poisson", rate = { from = 1, to = %d, step = 1 }, size = 1000, packets = 10 }
				link.speed = { from = 1e6, to = %d, step = 1 }`, sources, 999_999+cells/sources)
			for b.Loop() {
				s, err := scenario.Parse("grid.toml", text, scenario.Options{})
				if err == nil {
					_, err = experiment.Run(b.Context(), s, experiment.Options{Out: b.TempDir(), NoReport: true})
				}
				if err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(b.Elapsed().Seconds()*1e6/float64(b.N*cells), "µs/cell")
		})
	}
}
