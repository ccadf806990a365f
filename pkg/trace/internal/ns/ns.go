// Package ns reads the ASCII traces of the simulators ns-2 and ns-3. They have a
// line for every event on every link, of which one link's arrivals are a trace.
package ns

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"lindley/pkg/internal/param"
	"lindley/pkg/packet"
	"lindley/pkg/trace/internal/decode"
	"lindley/pkg/trace/internal/tabular"
)

// marks has the first character of each kind of line.
var marks = map[string]byte{"enqueue": '+', "dequeue": '-', "transmit": 't', "receive": 'r', "drop": 'd'}

// mark returns the mark that a value of the key event is or names, or 0.
func mark(event string) byte {
	if len(event) == 1 && strings.Contains("+-trd", event) {
		return event[0]
	}
	return marks[event]
}

// Check returns the fault in the key event, if any.
func Check(events []string) error {
	for _, event := range events {
		if mark(event) == 0 {
			return param.Errorf("event", "%q is not an event; %s", event, param.Suggest(event, slices.Sorted(maps.Keys(marks))))
		}
	}
	return nil
}

// The columns of the table that the lines become.
const (
	timeColumn = iota
	sizeColumn
	sourceColumn
	destinationColumn
	sourcePortColumn
	destinationPortColumn
	typeColumn
	flowColumn
)

var columns = []string{"time", "size", "source", "destination", "source_port", "destination_port", "type", "flow_id"}

// dialect is how one simulator writes its lines.
type dialect interface {
	// link appends the name of the link of a line.
	link(name, line []byte) []byte
	// row fills in the fields of a line.
	row(fields [][]byte, line []byte) error
}

// events is the decoder of both.
type events struct {
	dialect
	rows    *tabular.Rows
	session *decode.Session
	in      *decode.Input
	wanted  []byte // marks
	chosen  string // the link, once it is known
	found   bool   // an event has been kept
	// refused counts the drops on each link that are not wanted, in ns-3.
	refused map[string]int64

	line   int64
	name   []byte
	fields [][]byte
	// seen lists the first of the links, each with the marks of its events.
	seen map[string]string
}

const maxListed = 24

func open(in *decode.Input, s *decode.Session, d dialect, width int, refused map[string]int64) (decode.Decoder, error) {
	e := &events{dialect: d, refused: refused, session: s, in: in, chosen: s.Link, fields: make([][]byte, len(columns)), seen: map[string]string{}}
	for _, event := range s.Event {
		e.wanted = append(e.wanted, mark(event))
	}
	if e.wanted == nil {
		e.wanted = []byte{'+'}
	}
	top := &tabular.Sample{Names: columns[:width], Idle: make([]bool, width), Column: func(int) [][]byte { return nil }, Mark: '.', TimeUnit: "s"}
	p, err := top.Place(&s.Keys)
	if err != nil {
		return nil, err
	}
	cells, err := tabular.Interpret(in, s, p, top)
	if err != nil {
		return nil, err
	}
	e.rows = cells.NewRows(in, s)
	return cells.Timeline(s, e), nil
}

// maxLine is the longest line, as for any text.
const maxLine = 64 << 10

// peek returns the next line with its end, or nil after the last.
func (e *events) peek() ([]byte, error) {
	data := e.in.Ahead(1)
	if bytes.IndexByte(data, '\n') < 0 {
		data = e.in.Ahead(maxLine)
	}
	switch end := bytes.IndexByte(data, '\n'); {
	case end >= 0:
		return data[:end+1], nil
	case len(data) >= maxLine:
		return nil, &decode.LineError{Line: e.line + 1, Err: errors.New("the line is longer than 64 KiB")}
	case len(data) > 0 && e.row(e.fields, data) != nil:
		return nil, e.in.EndInside(fmt.Sprintf("in line %d", e.line+1))
	case len(data) > 0:
		return data, nil
	}
	return nil, e.in.End()
}

func (e *events) Next(b *decode.Block) error {
	for b.Reset(); b.Len() < packet.BatchSize; e.line++ {
		line, err := e.peek()
		if errors.Is(err, io.EOF) {
			return e.conclude()
		} else if err != nil {
			return err
		}
		keep, err := e.keeps(line)
		if err != nil {
			return err
		}
		if keep {
			if fits, err := e.add(b, line); err != nil {
				return &decode.LineError{Line: e.line + 1, Err: err}
			} else if !fits {
				break
			}
		}
		e.in.Skip(len(line))
	}
	return nil
}

// note finds the link of a line, and reports whether the line is an event.
func (e *events) note(line []byte) bool {
	if len(line) < 4 || line[1] != ' ' || strings.IndexByte("+-trdhe", line[0]) < 0 {
		return false
	}
	e.name = e.link(e.name[:0], line)
	if met, listed := e.seen[string(e.name)]; (listed || len(e.seen) < maxListed) && strings.IndexByte(met, line[0]) < 0 {
		e.seen[string(e.name)] = met + string(line[:1])
	}
	return true
}

func (e *events) keeps(line []byte) (bool, error) {
	if !e.note(line) {
		if text := bytes.TrimSpace(line); len(text) > 0 && text[0] != '#' && text[0] != 'v' { // an annotation
			return false, &decode.LineError{Line: e.line + 1, Err: fmt.Errorf("%s is not an event on a wired link; delete such lines", tabular.Quoted(text))}
		}
		return false, nil
	}
	if bytes.IndexByte(e.wanted, line[0]) < 0 {
		if line[0] == 'd' && e.refused != nil && len(e.refused) < 1<<16 {
			e.refused[string(e.name)]++
		}
		e.session.Filtered++
		return false, nil
	}
	if !e.found && e.session.Link == "" {
		e.chosen = string(e.name)
	}
	if string(e.name) == e.chosen {
		e.found = true
		return true, nil
	} else if e.session.Link != "" {
		e.session.Filtered++
		return false, nil
	}
	for ahead := 0; line != nil && ahead < 100_000; ahead++ { // to list more of the links
		e.note(line)
		e.in.Skip(len(line))
		line, _ = e.peek()
	}
	return false, fmt.Errorf("the trace is of several links; set link to one of %s", e.list())
}

func (e *events) add(b *decode.Block, line []byte) (fits bool, err error) {
	if err := e.row(e.fields, line); err != nil {
		return false, err
	}
	t, badTime := e.rows.TimeOf(e.fields)
	size, badSize := e.rows.ParseSize(e.fields[sizeColumn])
	if err := cmp.Or(badTime, badSize); err != nil || !b.Fits(t) {
		return false, err
	}
	return true, e.rows.Add(b, t, size, e.fields)
}

func (e *events) list() string {
	var links []string
	for _, name := range slices.Sorted(maps.Keys(e.seen)) {
		links = append(links, fmt.Sprintf("%q (events %s)", name, strings.Join(strings.Split(e.seen[name], ""), " ")))
	}
	return strings.Join(links, ", ")
}

func (e *events) conclude() error {
	if !e.found && len(e.seen) > 0 {
		return fmt.Errorf("no event is of the kind %q and on the link asked for; set event and link, from %s", e.wanted, e.list())
	}
	if n := e.refused[e.chosen]; n > 0 && bytes.IndexByte(e.wanted, '+') >= 0 {
		e.session.Warn(`%s: left out %s that ns-3 dropped, which it does before it enqueues them; set event = ["enqueue", "drop"] for all that was offered`,
			e.in.Name, decode.Count(n, "packet"))
	}
	return io.EOF
}

func (e *events) Close() {}

// word returns the first word of text, and what follows its space.
func word(text []byte) (first, rest []byte) {
	first, rest, _ = bytes.Cut(text, []byte{' '})
	return first, rest
}
