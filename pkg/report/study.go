package report

import (
	"cmp"
	"slices"
	"strings"

	"lindley/pkg/internal/study/figure"
	"lindley/pkg/internal/study/result"
	"lindley/pkg/table"
)

// study reads a run's tables. It keeps the first error to itself, and from then
// on finds every table empty.
type study struct {
	*table.Results
	// sources lists those whose order is settled: the reference, then the others by rank.
	sources []string
	// classes lists the classes: if they are many, those with most bytes come first.
	classes []string
	// fitted lists the sources that are models of another.
	fitted []string
	// capacity holds the answers of the searches.
	capacity []*frame
	// replicated is set if any cell ran more than once.
	replicated bool
	err        error
}

func newStudy(results *table.Results) *study {
	s := &study{Results: results}
	if s.Reference != "" {
		s.sources = []string{s.Reference}
	}
	s.sources = s.load(result.Ranking.Name, nil, "source").column("source").words
	cells := s.load(s.cellTable(), nil, "source", "replication")
	s.sources, s.replicated = cells.column("source").words, cells.partition(cells.column("replication")).len() > 1
	s.fitted = s.load(result.Fits.Name, nil, "source").present("source")
	s.classes = s.classesByBytes()
	s.capacity = s.needs()
	for _, f := range s.capacity {
		s.replicated = s.replicated || slices.ContainsFunc(f.column("replications").values, func(n float64) bool { return n > 1 })
	}
	sources := s.load(result.Traffic.Name, nil, "replication")
	s.replicated = s.replicated || sources.partition(sources.column("replication")).len() > 1
	return s
}

// present returns the words that a column holds.
func (f *frame) present(name string) (words []string) {
	for _, row := range f.partition(f.column(name)).first {
		words = append(words, f.word(name, row))
	}
	return words
}

func (s *study) classesByBytes() (classes []string) {
	name, bytes := result.Classes.Name, map[string]float64{}
	if s.load(s.cellTable(), nil).rows == 0 { // a search may follow its answer over time
		name = result.Series.Name
	}
	for row := range s.rows(name, nil, []string{"class", "bytes"}) {
		if class := row[0].String(); class != "" {
			if _, seen := bytes[class]; !seen {
				classes = append(classes, class)
			}
			bytes[class] += float64(row[1].Int())
		}
	}
	if len(classes) > maxFollowedClasses {
		slices.SortStableFunc(classes, func(a, b string) int { return cmp.Compare(bytes[b], bytes[a]) })
	}
	return classes
}

// heaviestFirst puts the rows of many classes in order of their bytes.
func (s *study) heaviestFirst(f *frame) *frame {
	class := f.column("class")
	if class == nil || len(s.classes) <= maxFollowedClasses {
		return f
	}
	rows := evenly(f.rows, f.rows)
	slices.SortStableFunc(rows, func(a, b int) int { return cmp.Compare(class.values[a], class.values[b]) })
	return f.take(rows)
}

// leadingClasses returns the condition of being one of the first n classes, or of being all of them together.
func (s *study) leadingClasses(n int) figure.Condition {
	leading := []table.Value{{}}
	for _, class := range s.classes[:min(len(s.classes), n)] {
		leading = append(leading, table.Text(class))
	}
	return figure.OneOf(leading...)
}

// unfitted returns the rows that are not of a fitted model, unless all are.
func (s *study) unfitted(f *frame) *frame {
	if own := f.filter(func(row int) bool { return !slices.Contains(s.fitted, f.word("source", row)) }); own.rows > 0 {
		return own
	}
	return f
}

// cellTable names the table of cells, or its summary if only that was kept.
func (s *study) cellTable() string {
	if s.Columns(result.Cells.Name) == nil {
		return result.Summary.Name
	}
	return result.Cells.Name
}

// declared returns the columns that a table has beyond those of its cell or source.
func declared(name string) []table.Column {
	if t := result.Named(name); t != nil {
		return t.Columns
	}
	return nil
}

// columns returns those of a table. Bare CSV gets back its units.
func (s *study) columns(name string) []table.Column {
	columns, own := s.Columns(name), declared(name)
	if !slices.ContainsFunc(columns, func(c table.Column) bool { return c.Unit != "" || c.Help != "" }) {
		for i, c := range columns {
			if columns[i].Unit = suffixUnit(c.Name); table.Index(own, c.Name) >= 0 {
				columns[i].Unit = own[table.Index(own, c.Name)].Unit
			}
		}
	}
	return figure.WithBuffer(columns)
}

// identity names the columns that can tell one line of a table from another, in
// the order in which they deserve a colour.
func (s *study) identity(name string) []string {
	own := declared(name)
	var names []string
	for _, c := range s.columns(name) {
		at := table.Index(own, c.Name)
		switch c.Name {
		case "scenario", "cell_id", "replication", "seed", "stand_in", "index", figure.BufferPackets, figure.BufferBytes:
		case "load", "link_bps": // one follows from the other
			if len(s.Axes) == 0 || slices.Contains(s.Axes, c.Name) {
				names = append(names, c.Name)
			}
		default:
			if at < 0 || own[at].Key {
				names = append(names, c.Name)
			}
		}
	}
	order := []string{"source", "queue", "rank", "class", "", "load", "link", "bin", "estimator", "engine"}
	rank := func(name string) int {
		if i := slices.Index(order, section(name)); i >= 0 {
			return i
		}
		return slices.Index(order, "")
	}
	slices.SortStableFunc(names, func(a, b string) int { return rank(a) - rank(b) })
	return names
}

// section returns the first word of a column's name: source, for source_hurst.
func section(name string) string {
	first, _, _ := strings.Cut(name, "_")
	return first
}
