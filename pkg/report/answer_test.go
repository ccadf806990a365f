package report

import (
	"fmt"
	"html"
	"math"
	"regexp"
	"strings"
	"testing"

	"lindley/pkg/internal/study/result"
	"lindley/pkg/table"
)

// opening returns the findings of a run's page, as plain text.
func opening(t *testing.T, f *fixture) string {
	t.Helper()
	_, files := render(t, f.store(t, table.Arrow))
	_, page, _ := strings.Cut(files["report.html"], "<h2>Findings")
	page, _, _ = strings.Cut(page, "</section>")
	return html.UnescapeString(regexp.MustCompile(`<[^>]*>`).ReplaceAllString(page, ""))
}

const target = "wait_p99_s <= 0.01, loss_packets <= 0.0001"

func TestStoredSearchesGiveTheirMiddleAndRange(t *testing.T) {
	f := newFixture()
	for i, speed := range []float64{12e6, 3e6, 4e6} {
		f.add(result.Capacity, record{"source": "real", "replication": i, "status": "ok", "value": speed, "link_bps": speed, "load": 1e6 / speed, "unit": "bit/s", "target": target})
	}
	wantInOrder(t, opening(t, f), "needs a link of 4 Mbit/s: 4 times its mean rate", "99% of packets wait at most 10 ms and at most 1 in 10,000 packets are lost",
		"middle of 3 runs", "3 Mbit/s to 12 Mbit/s")
}

func TestAnUnresolvedSearchIsOnlyALowerBound(t *testing.T) {
	f := newFixture()
	f.add(result.CapacitySummary, record{"source": "real", "engine": "lindley", "status": "unresolved", "value": 38.0, "unit": "packets", "target": target, "note": "run longer"})
	f.add(result.CapacitySummary, record{"source": "real", "engine": "mm1k", "status": "ok", "value": 86.0, "unit": "packets", "target": target})
	f.add(result.CapacitySummary, record{"source": "flood", "engine": "lindley", "status": "unreachable", "unit": "packets", "target": target})
	wantInOrder(t, opening(t, f), "No buffer was found", "flood", "a buffer of at least 38 packets (lindley) or 86 packets (mm1k)", "unresolved: run longer")
}

func TestTheTrafficThatNeedsMostLeadsAndItsLinkIsJudged(t *testing.T) {
	f := newFixture()
	f.add(result.Fits, record{"source": "model"})
	for source, speed := range map[string]float64{"up": 1e6, "down": 21.91e6, "model": 50e6} {
		f.add(result.CapacitySummary, record{"source": source, "status": "ok", "value": speed, "unit": "bit/s", "target": target})
	}
	for _, source := range []string{"down", "up"} {
		f.add(result.Cells, record{"source": source, "status": "ok", "link_bps": 10e6, "wait_mean_s": 0.5})
	}
	wantInOrder(t, opening(t, f), "“down” needs a link of 22 Mbit/s", "“up” needs", "“model” would claim", "too slow for the target", "10 times what the target needs")
}

func TestRankingNamesTheNearestModelAndItsRivals(t *testing.T) {
	f := newFixture()
	for _, r := range []record{
		{"source": "a", "rank": 1, "rank_low": 1, "distance": math.Ln2}, {"source": "b", "rank": 2, "rank_low": 1, "distance": 1.0},
		{"source": "c", "rank": 3, "rank_low": 3, "distance": 2.0}, {"source": "shuffled", "distance": 0.1},
	} {
		r["reference"], r["column"] = "real", "wait_mean_s"
		f.add(result.Ranking, r)
	}
	wantInOrder(t, opening(t, f), "Of 3 sources, “a” queues most like “real”: its mean wait is typically off by a factor of 2.", "open: b could take it")
}

func TestACaveatSaysWhereItApplies(t *testing.T) {
	f := newFixture("load")
	f.addCurves(1, "real", "model")
	for _, r := range f.rows[result.Cells] {
		if r["source"] == "model" {
			r["note"] = "it is a guess"
		} else if load, _ := r["load"].(float64); load > 0.6 {
			r["note"] = fmt.Sprintf("overloaded for %.1f s", load)
		}
	}
	wantInOrder(t, opening(t, f), "For real, load 0.7, and likewise in 1 more row: overloaded for 0.7 s.", "For model: it is a guess.")
	if _, files := render(t, f.store(t, table.Arrow)); !regexp.MustCompile(`(?s)<figcaption>[^\n]*\n[^\n]*overloaded.*<ol class="caveats"><li>overloaded`).MatchString(files["report.html"]) {
		t.Error("the figure and the table do not both carry the caveat")
	}
}

func TestAFindingThatIsNotReproducedIsStated(t *testing.T) {
	f := newFixture()
	f.add(result.Checks, record{"name": "It falls", "status": "passed", "origin": "published"})
	f.add(result.Checks, record{"name": "It halves", "status": "not_reproduced", "origin": "published", "observed": 0.75, "max": 0.5})
	wantInOrder(t, opening(t, f), "checks 2 published findings, and reproduces 1", "It falls", "Not reproduced: “It halves”. We find 0.75, where it would be at most 0.5")
}

func TestNothingDescribesAnotherTrace(t *testing.T) {
	f := newFixture("load")
	f.addCurves(1, "real")
	f.Text, f.Inputs = "# Bellcore", []table.Input{{Source: "real", Path: "mine.pcap", Foreign: true}}
	f.add(result.Checks, record{"name": "Bellcore waits", "status": "skipped"})
	if _, files := render(t, f.store(t, table.Arrow)); strings.Contains(files["report.html"], "Bellcore") || !strings.Contains(files["report.html"], "1 check skipped") {
		t.Error("the page names the other trace, or hides that a check was skipped")
	}
}

func TestTheWorstBurstIsToldWithItsSenders(t *testing.T) {
	f := newFixture()
	for rank, peak := range []float64{5e6, 1e6} {
		f.add(result.Bursts, record{
			"source": "real", "cell_id": "x", "link_bps": 1e7, "rank": rank + 1, "start_s": 12.5, "duration_s": 4.0, "peak_bytes": peak, "wait_max_s": 3.0, "filter": "frame.number >= 7",
		})
		f.add(result.Talkers, record{"source": "real", "cell_id": "x", "rank": rank + 1, "class": fmt.Sprint("host", rank), "share": 0.64})
	}
	wantInOrder(t, opening(t, f), "began 12.5 s into the traffic", "10 Mbit/s it lasted 4 s, queued 5 MB", "up to 3 s", "from host0 (64%).", "frame.number >= 7")
}

func TestAPathSaysWhereItsDelayAndLossArise(t *testing.T) {
	f := newFixture()
	f.add(result.Hops, record{"source": "real", "hop": "access", "class": "real", "cross": false, "wait_mean_s": 1e-3, "sojourn_mean_s": 1.5e-3, "propagation_s": 0.5e-3, "dropped_packets": 9})
	f.add(result.Hops, record{"source": "real", "hop": "access", "class": "web", "cross": true, "wait_mean_s": 1.0, "sojourn_mean_s": 1.0, "propagation_s": 0.5e-3, "dropped_packets": 500})
	f.add(result.Hops, record{"source": "real", "hop": "core", "class": "real", "cross": false, "wait_mean_s": 2e-3, "sojourn_mean_s": 3e-3, "propagation_s": 5e-3, "dropped_packets": 1})
	wantInOrder(t, opening(t, f), "Hop core adds 80% of the mean delay.", "Hop access adds 90% of the loss.")
	s := newStudy(f.store(t, table.Arrow))
	c, _, err := s.hopFigures(s.loadHops())[0].chart()
	must(t, err)
	if last := c.Panels[0].Lines[2].Points[1]; math.Abs(last.Low-3e-3)+math.Abs(last.High-8e-3) > 1e-15 {
		t.Errorf("propagation at the core is stacked as %+v", last)
	}
}
