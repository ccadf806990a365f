package findings

import (
	"fmt"
	"slices"
	"strings"
)

// notes gathers the notes of a cell's replications, so that none is lost in pooling.
type notes struct {
	kinds        []noteKind
	replications int
}

// noteKind is the clauses that differ only in their figures. The first speaks for all.
type noteKind struct {
	text  string
	count int
	// latest is the last replication that was counted.
	latest int
}

func (n *notes) add(note string) {
	n.replications++
	if note == "" {
		return
	}
	for clause := range strings.SplitSeq(note, "; ") {
		i := slices.IndexFunc(n.kinds, func(k noteKind) bool {
			return k.latest < n.replications && (k.text == clause || words(k.text) == words(clause))
		})
		if i < 0 {
			i, n.kinds = len(n.kinds), append(n.kinds, noteKind{text: clause})
		}
		n.kinds[i].count++
		n.kinds[i].latest = n.replications
	}
}

// words returns a clause without its figures, and the prefixes of their units.
func words(clause string) string {
	fields := strings.Fields(clause)
	kept, afterFigure := fields[:0], false
	for _, field := range fields {
		figure := strings.ContainsAny(field, "0123456789")
		if !figure && !afterFigure {
			kept = append(kept, field)
		}
		afterFigure = figure
	}
	return strings.Join(kept, " ")
}

// next returns the pooled note, with any clauses more, and starts the next cell.
func (n *notes) next(more ...string) string {
	var clauses []string
	for i, k := range n.kinds {
		if last := i == len(n.kinds)-1 || n.kinds[i+1].count != k.count; last && k.count < n.replications {
			k.text += fmt.Sprintf(" (in %d of %d replications)", k.count, n.replications)
		}
		clauses = append(clauses, k.text)
	}
	for _, clause := range more {
		if clause != "" {
			clauses = append(clauses, clause)
		}
	}
	n.kinds, n.replications = n.kinds[:0], 0
	return strings.Join(clauses, "; ")
}
