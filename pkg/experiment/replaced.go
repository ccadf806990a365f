package experiment

import (
	"fmt"
	"slices"
	"strings"

	"lindley/pkg/internal/study/grid"
	"lindley/pkg/internal/study/input"
	"lindley/pkg/trace"
	"lindley/pkg/traffic"
)

// replaced reports whether a trace is another file than its scenario was written for:
// by --set, or by a path that was edited beside a url and digest that were not.
func replaced(s *grid.Source, r input.Request, in *input.Input) bool {
	pointed := fromFlag(s.Node.Get("path")) && !fromFlag(s.Node.Get("kind")) || in.Foreign && r.Renamed()
	return pointed && !in.StandIn && !strings.EqualFold(r.Digest, in.Digest)
}

// inherited returns a note for each key that was written for another file, and cuts this one.
func inherited(s *grid.Source, o trace.Options, read *trace.Summary) (notes []string) {
	byLimit := read.CutOff && read.Packets == o.Limit
	for key, value := range s.Node.All {
		var effect string
		switch key {
		case "limit":
			if byLimit {
				effect = fmt.Sprintf("only %d packets are used, and the rest of the file is left out", o.Limit)
			}
		case "duration":
			if read.CutOff && !byLimit {
				effect = fmt.Sprintf("only %.4g s are used, and the rest of the file is left out", o.Duration)
			}
		case "start", "skip":
			if key == "start" && o.Start > 0 || key == "skip" && o.Skip > 0 {
				effect = "the start of the file is left out"
			}
		case "interface", "mac", "prefix", "port", "protocol", "host", "sign", "event", "link":
			if read.Filtered > 0 {
				effect = fmt.Sprintf("%d packets are filtered out", read.Filtered)
			}
		}
		if effect != "" && !fromFlag(value) {
			notes = append(notes, writtenForAnother(s, key, effect))
		}
	}
	return notes
}

// excerpted is as inherited, for a shuffle that takes a stretch of a replaced trace.
func (p *plan) excerpted(s *grid.Source, made *traffic.Source) (notes []string) {
	m, shuffled := made.Model.(traffic.Shuffle)
	p.mu.Lock()
	defer p.mu.Unlock()
	if !shuffled || !slices.ContainsFunc(s.Family(), func(member *grid.Source) bool { return p.provenance.Traces[member.Hash].Replaced }) {
		return nil
	}
	if m.Skip > 0 && !fromFlag(s.Node.Get("skip")) {
		notes = append(notes, writtenForAnother(s, "skip", "the start of the trace is left out"))
	}
	if m.Limit > 0 && float64(m.Skip+m.Limit) < m.Of.Packets && !fromFlag(s.Node.Get("limit")) {
		notes = append(notes, writtenForAnother(s, "limit", "the end of the trace is left out"))
	}
	return notes
}

func writtenForAnother(s *grid.Source, key, effect string) string {
	return fmt.Sprintf("%s, by the key %s, which was written for another file (lift it with --set source.%s.%[2]s=)", effect, key, s.Name)
}
