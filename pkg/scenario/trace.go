package scenario

import (
	"lindley/pkg/internal/study/document"
	"lindley/pkg/trace"
)

// TraceOptions reads keys of a trace source, each given as key=value.
func TraceOptions(set []string) (o trace.Options, err error) {
	keys := document.NewTable(document.Place{File: "--set"})
	for _, assignment := range set {
		n, err := document.ParseAssignment("--set", assignment)
		if err != nil {
			return o, err
		}
		keys = merge(keys, n, nil)
	}
	var r reader
	if r.decoder("").Into(&o, keys) {
		r.faults.Add(keys, "", o.Check())
	}
	return o, r.faults.Err()
}
