package tabular

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"lindley/pkg/trace/internal/decode"
)

// labelling is how the rows of a table get their classes and are filtered.
type labelling struct {
	// by is the value of the key class, and hosts that of host, for the ends listed.
	by       string
	hosts    []string
	hostEnds []int
	// repeated is set where tshark writes an address for each IP header of a packet.
	repeated bool
	// Labelled lists the columns that Label reads, and Surveyed those that Survey does.
	Labelled, Surveyed []int
}

// settleLabels finds the columns that the keys need.
func (c *Cells) settleLabels(top *evidence) error {
	s, l := top.session, &top.in.Layout
	if s.Class != "" && !s.ByEnds() {
		return fmt.Errorf("class = %q is for captures; for a table, set class_column in its place", s.Class)
	} else if s.Direction == "in" || s.Direction == "out" {
		return fmt.Errorf(`direction = %q is for captures; for a table, set host, and direction to "from" or "to"`, s.Direction)
	}
	if !s.UseDestinations(c.Dest >= 0) {
		c.Dest = -1
	}
	c.by, c.hosts, c.hostEnds = s.Class, s.Host, s.Ends()
	l.ClassColumn, l.DestinationColumn = top.describe(c.Class), top.describe(c.Dest)
	c.Labelled = []int{c.Class, c.Dest}
	for end, name := range []string{"source", "destination"} {
		if c.by != name && c.by != "flow" && (len(c.hosts) == 0 || !slices.Contains(c.hostEnds, end)) {
			continue
		}
		if len(c.ends[end]) == 0 {
			return fmt.Errorf("%s, and none is known to hold the %s; set %[2]s_column", top.list(), name)
		}
		*[]*string{&l.SourceColumn, &l.DestinationColumn}[end] = top.describe(c.ends[end][0])
		if c.Labelled = append(c.Labelled, c.ends[end]...); c.by == "flow" {
			c.Labelled = append(c.Labelled, c.ports[end]...)
		}
	}
	c.Labelled = slices.Compact(slices.DeleteFunc(slices.Sorted(slices.Values(c.Labelled)), func(i int) bool { return i < 0 }))
	if len(c.ends[0]) > 0 && len(c.ends[1]) > 0 {
		c.Surveyed = slices.DeleteFunc(slices.Concat(c.ends[0], c.ends[1]), func(i int) bool { return top.Column(i) == nil })
	}
	if c.Size >= 0 && (c.sign == "both" || len(c.Surveyed) > 0) {
		c.Surveyed = append(c.Surveyed, c.Size)
	}
	c.repeated = len(c.ends[0]) > 0 && IsField(top.Names[c.ends[0][0]]) || len(c.ends[1]) > 0 && IsField(top.Names[c.ends[1][0]])
	return nil
}

// Label is what the labelled columns say of a row.
type Label struct {
	Class, Dest uint32
	// Flag is Dropped if the filter leaves the row out.
	Flag uint32
}

// Label reads the labelled columns of a row.
func (r *Rows) Label(fields [][]byte) (l Label, err error) {
	if len(r.hosts) > 0 && !slices.ContainsFunc(r.hostEnds, func(end int) bool { return r.isHost(fields, end) }) {
		l.Flag = Dropped
	}
	if r.Classes != nil {
		if r.key, err = r.appendClass(r.key[:0], fields); err != nil {
			return l, err
		}
		l.Class = r.Classes.ID(r.key)
	}
	if r.Destinations != nil {
		if r.key, err = appendHost(r.key[:0], Field(fields, r.Dest)); err != nil {
			return l, err
		}
		l.Dest = r.Destinations.ID(r.key)
	}
	return l, nil
}

// first returns the first of some columns that is not empty.
func (r *Rows) first(fields [][]byte, columns []int) []byte {
	for _, i := range columns {
		if cell := Field(fields, i); len(cell) > 0 && r.repeated {
			cell, _, _ = bytes.Cut(cell, []byte{','})
			return cell
		} else if len(cell) > 0 {
			return cell
		}
	}
	return nil
}

func (r *Rows) isHost(fields [][]byte, end int) bool {
	r.key, _ = appendHost(r.key[:0], r.first(fields, r.ends[end])) // a name that is too long is none of them
	return slices.ContainsFunc(r.hosts, func(host string) bool { return host == string(r.key) })
}

func (r *Rows) appendClass(key []byte, fields [][]byte) (_ []byte, err error) {
	switch r.by {
	case "":
		return appendName(key, Field(fields, r.Class))
	case "source":
		return appendHost(key, r.first(fields, r.ends[0]))
	case "destination":
		return appendHost(key, r.first(fields, r.ends[1]))
	}
	for end, separator := range [...]string{"", " > "} {
		host, port := r.first(fields, r.ends[end]), bytes.TrimSuffix(r.first(fields, r.ports[end]), []byte(".0"))
		bracketed := decode.LeadingDigits(port) > 0 && bytes.IndexByte(host, ':') >= 0
		if key = append(key, separator...); bracketed {
			key = append(key, '[')
		}
		if key, err = appendHost(key, host); err != nil {
			return nil, err
		}
		if bracketed {
			key = append(key, ']')
		}
		if n := decode.LeadingDigits(port); n > 0 {
			key = append(append(key, ':'), port[:min(n, 10)]...)
		}
	}
	return key, nil
}

// appendName appends the name of a class or destination that a cell gives.
func appendName(key, cell []byte) ([]byte, error) {
	switch {
	case len(cell) > decode.MaxLabel:
		return key, fmt.Errorf("the name %s is longer than %d bytes", Quoted(cell), decode.MaxLabel)
	case len(cell) > 0 && !slices.ContainsFunc(cell, func(c byte) bool { return c <= '"' || c > '~' }):
		return append(key, cell...), nil
	case !utf8.Valid(cell):
		return key, fmt.Errorf(`the name %s is not UTF-8; set encoding, for example to "windows-1252"`, Quoted(cell))
	}
	return append(key, cmp.Or(norm.NFC.String(decode.Printable(bytes.ReplaceAll(cell, []byte(`""`), []byte(`"`)))), decode.Other)...), nil
}

// appendHost is appendName for names that only need telling apart, in any code page.
func appendHost(key, cell []byte) ([]byte, error) {
	if !utf8.Valid(cell) {
		cell = strconv.AppendQuote(nil, string(cell))
	}
	return appendName(key, cell)
}

// Survey counts a row, for so many like it, in the evidence of the link's directions.
func (r *Rows) Survey(fields [][]byte, weight int64) {
	sides, size := &r.session.Sides, Field(fields, r.Size)
	from, to := r.isHost(fields, 0), r.isHost(fields, 1)
	switch {
	case len(r.hosts) > 0 && !from && !to:
	case r.sign == "both" && isNegative(size):
		sides.Signs[1] += weight
	case r.sign == "both":
		sides.Signs[0] += weight
	case r.sign != "":
	case from && !to:
		sides.Keys[0] += weight
	case to && !from:
		sides.Keys[1] += weight
	default:
		key, badSource := appendHost(r.key[:0], r.first(fields, r.ends[0]))
		n := len(key)
		key, badDestination := appendHost(key, r.first(fields, r.ends[1]))
		bytes, badSize := r.ParseSize(size)
		if r.key = key; cmp.Or(badSource, badDestination, badSize) == nil {
			sides.Hosts.Add(key[:n], key[n:], weight, bytes)
		}
	}
}
