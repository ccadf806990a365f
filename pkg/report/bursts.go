package report

import (
	"fmt"

	"lindley/pkg/internal/param"
	"lindley/pkg/internal/readable"
	"lindley/pkg/internal/study/result"
	"lindley/pkg/report/internal/graph"
	"lindley/pkg/table"
)

// maxSenders is the most classes that are named for a burst.
const maxSenders = 3

var burstColumns = []string{"start_time", "start_s", "duration_s", "bytes", "peak_bytes", "wait_max_s", "dropped_packets", "senders"}

// loadBursts returns the bursts of the first replication, each with its senders in words.
func (s *study) loadBursts() *frame {
	f := s.unfitted(s.loadFirst(result.Bursts.Name, append([]string{"cell_id", "filter", "link_bps"}, burstColumns...)...)).clone()
	key := func(f *frame, row int) string { return f.word("cell_id", row) + " " + f.quantity("rank", row) }
	talkers, senders := s.loadFirst(result.Talkers.Name, "cell_id", "class", "rank", "share"), map[string][]string{}
	for row := range talkers.rows {
		if k := key(talkers, row); len(senders[k]) < maxSenders {
			senders[k] = append(senders[k], fmt.Sprintf("%s (%s)", talkers.word("class", row), percent(talkers.column("share").values[row])))
		}
	}
	c := &column{Column: result.Word("senders", "The classes that sent most, up to the peak."), phrase: "main senders"}
	add := c.adder()
	for row := range f.rows {
		add(table.Text(joinWords(senders[key(f, row)], "and")))
	}
	f.columns[c.Name], f.column("start_s").phrase = c, "start"
	return f
}

// burstFindings tells of the worst burst.
func (s *study) burstFindings(f *frame) []finding {
	_, row := f.column("peak_bytes").extremes()
	if row < 0 || f.column("start_s").null(row) {
		return nil
	}
	when := readable.Quantity(f.column("start_s").values[row], "s", 6) + " into the traffic"
	if clock := f.word("start_time", row); clock != "" {
		when = "at " + clock + ", " + when
	}
	link := "It"
	if !f.column("link_bps").null(row) {
		link = "On a link of " + readable.Quantity(f.column("link_bps").values[row], string(param.BitRate), 4) + " it"
	}
	text := fmt.Sprintf("The worst burst%s began %s. %s lasted %s, queued %s and made packets wait up to %s.",
		bracketed(f.without("rank", "link_bps", "load").setting(row)), when, link, f.quantity("duration_s", row), f.quantity("peak_bytes", row), f.quantity("wait_max_s", row))
	if senders := f.word("senders", row); senders != "" {
		text += " It came from " + senders + "."
	}
	return []finding{{Text: text, Filter: f.word("filter", row), Caveats: f.take([]int{row}).caveats(1)}}
}

// burstFigures marks the worst bursts on the backlog over time.
func (s *study) burstFigures(bursts, timeline *frame) []*design {
	d := s.overTime(timeline.having("class", ""), "peak_bytes", "Peak backlog over time, with the worst bursts")
	if d == nil {
		return nil
	}
	d.note("Numbers are the ranks of the bursts.")
	d.yAxis.Free, d.marks = true, func(lines *frame, line int, _ graph.Style) (marks []graph.Mark) {
		for row := range bursts.rows {
			if bursts.word("cell_id", row) == lines.word("cell_id", line) && len(marks) < 10 {
				marks = append(marks, graph.Mark{At: bursts.column("start_s").values[row], Upright: true, Label: bursts.quantity("rank", row), Style: graph.Alert})
			}
		}
		return marks
	}
	return []*design{d}
}

func (s *study) burstListings(bursts *frame) []*listing {
	talkers := s.list("Who sent each burst", s.unfitted(s.loadFirst(result.Talkers.Name, "bytes", "share", "filter")).without("load"), "bytes", "share")
	if talkers != nil {
		talkers.Open = false
	}
	return []*listing{s.list("The worst bursts", bursts.without("load"), burstColumns...), talkers}
}

func (s *study) envelopeFigures() []*design {
	f := s.unfitted(s.loadLines(result.Envelope.Name, nil, "rate_bps", "burst_bytes"))
	if !f.column("burst_bytes").informative() {
		return nil
	}
	d := s.design(f, "rate_bps", "burst_bytes")
	d.name, d.title, d.shapes = "envelope", "The burst that a policer must allow at each rate", []graph.Shape{graph.Plain}
	d.xAxis.Scale, d.yAxis.Scale, d.along = graph.Log, graph.Log, "rate_bps"
	d.note("It is also the least buffer that loses nothing on a link of that speed.")
	return []*design{d}
}
