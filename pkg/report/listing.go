package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"lindley/pkg/internal/readable"
	"lindley/pkg/internal/study/figure"
	"lindley/pkg/internal/study/result"
)

const (
	// maxListed is the most rows of a table that the page shows.
	maxListed = 200
	// The room across the page, and what a letter and the margins of a column take of it, in pixels.
	pageWidth, letterWidth, columnMargin = 1050, 7, 17
	// wrapped is the length at which text is taken to wrap.
	wrapped = 14
)

// echoes names the columns that often repeat another, and are then left out.
var echoes = []string{"safe_value", "offered_load", "hop_bps"}

// listing is a table on the page.
type listing struct {
	Title, Note string
	Open        bool // whether it is shown without being asked for
	Columns     []heading
	Rows        []listedRow
	// Caveats are the notes of the rows, which refer to them by number, from 1.
	Caveats []string
}

type heading struct {
	Text, Below, Help string
	Number            bool
}

type listedRow struct {
	Fields []field
	Caveat int
	Filter string // for Wireshark, on a line of its own
}

type field struct {
	Text, Below string
	Number      bool
	Long        bool // whether a word of it may be broken
}

// list returns the first rows of a frame, or nil if it has none. It shows the columns that
// tell rows apart, and then those named, for as long as the page has room.
func (s *study) list(title string, f *frame, names ...string) *listing {
	if f.rows == 0 {
		return nil
	}
	l := &listing{Title: title, Open: f.rows <= 20}
	var notes []string
	if f.rows > maxListed || f.cut {
		notes = append(notes, fmt.Sprintf("These are the first %d rows.", min(f.rows, maxListed)))
		f = f.filter(func(row int) bool { return row < maxListed })
	}
	l.Rows = make([]listedRow, f.rows)
	var shown []*column
	var shared []string
	room := pageWidth - 3*columnMargin
	for _, c := range f.all(slices.Concat(f.identity, []string{"status"}, names)) {
		same := func(other *column) bool {
			return other == c || slices.Contains(echoes, c.Name) && slices.Equal(other.values, c.values)
		}
		constant := f.partition(c).len() == 1
		switch {
		case c.Name == figure.BufferColumn && s.unclearBuffer(f):
		case constant && (c.null(0) || c.word(0) == string(result.OK)), slices.ContainsFunc(shown, same):
		case constant && slices.Contains(f.identity, c.Name) && !slices.Contains(names, c.Name):
			shared = append(shared, c.labelled(0))
		default:
			h, fields, width := f.listed(c)
			if room -= width; room < 0 && !slices.Contains(f.identity, c.Name) {
				continue
			}
			shown, l.Columns = append(shown, c), append(l.Columns, h)
			for row, field := range fields {
				l.Rows[row].Fields = append(l.Rows[row].Fields, field)
			}
		}
	}
	for row := range f.rows {
		if note := plain(f.word("note", row)); note != "" {
			if !slices.Contains(l.Caveats, note) {
				l.Caveats = append(l.Caveats, note)
			}
			l.Rows[row].Caveat = 1 + slices.Index(l.Caveats, note)
		}
		l.Rows[row].Filter = f.word("filter", row)
	}
	if shared != nil {
		notes = append(notes, "For "+strings.Join(shared, ", ")+".")
	}
	if f.first {
		notes = append(notes, "It shows the first replication.")
	}
	l.Note = strings.Join(append(notes, fmt.Sprintf("%s.%s has every row and column.", f.table, s.Format)), " ")
	return l
}

// unclearBuffer reports whether a buffer that the tables leave null might not be infinite. One that is
// given for each class is null too, and unless buffers are swept the queue's name says as much.
func (s *study) unclearBuffer(f *frame) bool {
	swept := slices.ContainsFunc(s.Axes, func(axis string) bool { return strings.HasPrefix(axis, figure.BufferColumn) })
	return !swept && f.having(figure.BufferColumn, figure.Unlimited).rows > 0
}

// listFirst lists some columns of a table's first replication.
func (s *study) listFirst(title, name string, names ...string) *listing {
	return s.list(title, s.loadFirst(name, names...), names...)
}

// listed returns a column as the page shows it, and about how wide that is. Its numbers
// share the multiple of their unit that suits the middle one.
func (f *frame) listed(c *column) (h heading, fields []field, width int) {
	h = heading{Text: capital(c.says()), Help: strings.TrimSpace(c.Name + ". " + c.Help), Number: figure.IsNumber(c.Column)}
	sizes := slices.DeleteFunc(slices.Clone(c.values), func(x float64) bool { return !(x > 0) })
	slices.Sort(sizes)
	unit := readable.Multiple{Name: c.Unit, Size: 1}
	if len(sizes) > 0 && (c.Unit != "B" || sizes[len(sizes)/2] >= 1e4) {
		unit = readable.Unit(sizes[len(sizes)/2], c.Unit)
	}
	if c.Name == "share" {
		unit = readable.Multiple{Name: "%", Size: 0.01}
	}
	if h.Number && unit.Name != "" && !strings.Contains(c.says(), unit.Name+" ") && !strings.HasSuffix(c.says(), cmp.Or(c.Unit, "%")) || c.Unit == "s" {
		h.Text += " (" + unit.Name + ")"
	}
	for word := range strings.FieldsSeq(h.Text) {
		width = max(width, len(word)+1)
	}
	low, high, span := f.span(c.Name)
	least, digits := f.least(), 4
	if c.Name == "start_s" { // a reader looks it up elsewhere
		digits = 7
	}
	for row := range f.rows {
		text := c.spoken(row)
		if h.Number && !c.null(row) {
			text = readable.Number(c.values[row]/unit.Size, digits)
		}
		fields = append(fields, field{Text: text, Number: h.Number, Long: len(text) > wrapped})
		if low != nil && low.values[row] < high.values[row] {
			if from, to := readable.Number(max(low.values[row], least)/unit.Size, 3), readable.Number(high.values[row]/unit.Size, 3); from != to {
				h.Below, fields[row].Below = span, from+" to "+to
			}
		}
		width = max(width, min(max(len(text), len(fields[row].Below)), wrapped))
	}
	return h, fields, width*letterWidth + columnMargin
}

// span returns the columns that hold the ends of another's range, if any, and says what range that is.
func (f *frame) span(name string) (low, high *column, what string) {
	for _, ends := range [][3]string{
		{"ci_low_" + name, "ci_high_" + name, "95% interval"},
		{name + "_min", name + "_max", "range of the runs"},
		{name + "_low", name + "_high", map[string]string{"rank": "open ranks", "hurst": "interval"}[name]},
		{strings.TrimSuffix(name, "median") + "min", strings.TrimSuffix(name, "median") + "max", "least to most"},
	} {
		if both := f.all(ends[:2]); len(both) == 2 {
			return both[0], both[1], ends[2]
		}
	}
	return nil, nil, ""
}

// cellListing lists a table of the measures of cells, with those that the scenario asks about first.
func (s *study) cellListing(title, name string, leading ...string) *listing {
	names := slices.Concat(leading, s.asked(name), []string{
		"delay_mean_s", "delay_p99_s", "wait_mean_s", "wait_p99_s", "loss_packets", "queue_mean_bytes", "wait_max_s",
		"backlog_mean", "blocking", "fairness", "offered_load",
	})
	return s.list(title, s.heaviestFirst(s.pooled(name, slices.Compact(slices.Sorted(slices.Values(names)))...)), names...)
}
