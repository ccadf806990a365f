package experiment

import (
	"fmt"
	"strings"

	"lindley/pkg/internal/study/grid"
	"lindley/pkg/internal/study/input"
	"lindley/pkg/trace"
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
			notes = append(notes, fmt.Sprintf("%s, by the key %s, which was written for another file (lift it with --set source.%s.%[2]s=)", effect, key, s.Name))
		}
	}
	return notes
}
