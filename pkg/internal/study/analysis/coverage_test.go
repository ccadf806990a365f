package analysis

import (
	"flag"
	"math"
	"strings"
	"testing"

	"lindley/pkg/internal/study/result"
	"lindley/pkg/packet"
	"lindley/pkg/stats"
	"lindley/pkg/traffic"
)

var coverageRuns = flag.Int("runs", 12, "runs of each model in TestHurstOnPacketTraffic")

// With -v this prints the table of coverage on packet traffic in docs/analysis.md.
func TestHurstOnPacketTraffic(t *testing.T) {
	length, size := traffic.Length{Duration: 250}, traffic.Constant{Value: 500}
	slots := traffic.Slotted{Mean: 0.3, Slot: 0.002, Length: length}
	for _, c := range []struct {
		name  string
		model traffic.Model
		hurst float64
		// The share of runs that draw a note lies between these, to within four standard errors.
		least, most float64
	}{
		{"poisson", traffic.Poisson{Rate: 500, Size: size, Length: length}, 0.5, 0, 0.02},
		{"fgn", traffic.FGN{Hurst: 0.8, A: 0.15, Slotted: traffic.Slotted{Mean: 0.5, Slot: 0.001, Length: length}}, 0.8, 0, 0.02},
		{"clegg_dodson", traffic.CleggDodson{Hurst: 0.8, Slotted: slots}, 0.8, 0, 1},
		{"pareto_onoff", traffic.ParetoOnOff{Hurst: 0.8, Peak: 8e6, On: 0.01, Off: 0.02, Length: length}, 0.8, 0, 1},
		{"mmpp", traffic.MMPP{Rates: []float64{800, 200}, Transitions: [][]float64{{0, 2}, {2, 0}}, Size: size, Length: length}, 0.5, 0.99, 1},
	} {
		source, err := c.model.Build()
		if err != nil {
			t.Fatal(err)
		}
		var runs [][]record
		for run := range *coverageRuns {
			stream, err := source.Open(traffic.Run{Replication: run})
			observer := New(Options{}, source)
			if err == nil {
				err = packet.Each(stream, observer.Offer)
			}
			if err != nil {
				t.Fatal(err)
			}
			if rows := records(observer.Finish(), result.Hurst); !rows[4]["hurst"].IsNull() { // a run may lie wholly within one burst
				runs = append(runs, rows)
			}
		}
		var covered [5]float64
		var estimates []float64
		var noted, silentMisses float64
		each := 1 / float64(len(runs))
		for _, rows := range runs {
			holds := false
			for i, r := range rows {
				if holds = r["hurst_low"].Float() <= c.hurst && c.hurst <= r["hurst_high"].Float(); holds {
					covered[i] += 100 * each
				}
			}
			estimates = append(estimates, rows[4]["hurst"].Float())
			if note := rows[4]["note"].String(); strings.Contains(note, "across scales") || strings.Contains(note, "disagree") {
				noted += each
			} else if !holds {
				silentMisses += each
			}
		}
		report, slack := t.Logf, func(p float64) float64 { return 4*math.Sqrt(p*(1-p)*each) + 1e-9 }
		if noted < c.least-slack(c.least) || noted > c.most+slack(c.most) {
			report = t.Errorf
		}
		m := stats.MomentsOf(estimates)
		report("%-12s H %.1f, %d runs: covered %3.0f%%; local Whittle %.2f, sd %.3f; noted %.1f%%, missed with no note %.0f%%",
			c.name, c.hurst, len(runs), covered, m.Mean, math.Sqrt(m.Variance), 100*noted, 100*silentMisses)
	}
}
