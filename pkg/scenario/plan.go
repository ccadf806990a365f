package scenario

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"

	"lindley/pkg/internal/study/grid"
	"lindley/pkg/table"
)

// WritePlan describes the grid for a person: its size, each source's share of it,
// and the values along every axis.
func (s *Scenario) WritePlan(to io.Writer) error {
	g, w := s.grid, tabwriter.NewWriter(to, 0, 0, 2, ' ', 0)
	fmt.Fprintf(w, "%s: %d cells\n", g.Name, s.Cells())
	if g.Description != "" {
		fmt.Fprintln(w, g.Description)
	}
	var names []string
	variants, cells, replications, kinds := map[string]int{}, map[string]int{}, map[string]int{}, map[string]string{}
	for _, source := range g.Sources {
		if variants[source.Name]++; variants[source.Name] == 1 {
			names, kinds[source.Name] = append(names, source.Name), source.Value("kind").String()
		}
		replications[source.Name] = max(replications[source.Name], source.Replications)
	}
	for _, c := range g.Cells {
		cells[c.Source.Name] += c.Replications
	}
	fmt.Fprintln(w, "\nsource\tkind\tvariants\treplications\tcells")
	for _, name := range names {
		fmt.Fprintf(w, "%s\t%s\t%d\t%d\t%d\n", name, kinds[name], variants[name], replications[name], cells[name])
	}
	fmt.Fprintln(w, "\naxis\tvalues")
	for _, axis := range axes(g) {
		if len(axis.values) > 0 {
			fmt.Fprintf(w, "%s\t%s\n", axis.name, abridge(axis.values))
		}
	}
	fmt.Fprintln(w)
	if i := slices.IndexFunc(g.Cells, func(c grid.Cell) bool { return c.Hops != nil }); i >= 0 {
		fmt.Fprintf(w, "path: %s\n", describePath(g.Cells[i].Hops))
	}
	if len(g.Searches) > 0 {
		fmt.Fprintf(w, "capacity searches: %d\n", len(g.Searches))
	}
	fmt.Fprintf(w, "expectations: %d\n", len(g.Expects))
	return w.Flush()
}

// describePath names the hops in order, each with the cross traffic that is on it.
func describePath(hops []*grid.Hop) string {
	var parts []string
	for i, h := range hops {
		var cross []string
		for _, earlier := range hops[:i+1] {
			for _, s := range earlier.Cross {
				if earlier.Last >= i {
					cross = append(cross, s.Name)
				}
			}
		}
		if parts = append(parts, h.Name); cross != nil {
			parts[i] += " (with " + strings.Join(cross, ", ") + ")"
		}
	}
	return strings.Join(parts, " -> ")
}

type planAxis struct {
	name   string
	values []string
	seen   map[table.Value]bool
}

// axes returns the values in each column that tells cells apart, and the buffers.
func axes(g *grid.Grid) []planAxis {
	columns := []int{grid.EngineColumn, grid.QueueColumn, grid.SpeedColumn, grid.LoadColumn, grid.SeedColumn}
	all := []planAxis{{name: "queue.buffer"}}
	for _, c := range columns {
		all = append(all, planAxis{name: grid.IdentityColumns[c].Name})
	}
	for _, c := range g.Swept {
		all = append(all, planAxis{name: c.Name})
	}
	add := func(i int, v table.Value) {
		if all[i].seen == nil {
			all[i].seen = map[table.Value]bool{{}: true}
		}
		if !all[i].seen[v] {
			all[i].seen[v], all[i].values = true, append(all[i].values, v.String())
		}
	}
	var swept grid.SweptRow
	addSwept := func(s *grid.Source, c *grid.Cell) {
		for i, v := range swept.Of(g, s, c) {
			add(1+len(columns)+i, v)
		}
	}
	for _, s := range g.Sources {
		addSwept(s, nil)
	}
	queues := map[*grid.Queue]bool{nil: true}
	for _, c := range slices.Concat(g.Cells, g.Searches) {
		id := g.Identity(c.Source, &c)
		for i, column := range columns {
			add(1+i, id[column])
		}
		if !queues[c.Queue] {
			queues[c.Queue] = true
			add(0, c.Queue.Value("buffer"))
		}
		addSwept(c.Source, &c)
	}
	all[0], all[1], all[2] = all[1], all[2], all[0] // the buffer follows its queue
	return all
}

func abridge(values []string) string {
	if n := len(values); n > 10 {
		return fmt.Sprintf("%s, ..., %s (%d values)", strings.Join(values[:4], ", "), strings.Join(values[n-2:], ", "), n)
	}
	return strings.Join(values, ", ")
}
