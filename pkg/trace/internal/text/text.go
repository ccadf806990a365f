// Package text reads tables of packets that are written as text.
package text

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"runtime"
	"sync"

	"lindley/pkg/trace/internal/decode"
)

// text is the decoder of text files. Goroutines take turns to read a chunk, and
// then each parses its own, while it is still in that core's cache.
type text struct {
	session *decode.Session
	in      *decode.Input
	parser  *rowParser
	chunk   *chunk // the one being delivered
	fresh   bool   // its block is not yet delivered
	line    int64  // the number of its next line

	reading  sync.Mutex // guards in, carry and finished, and the order of ready
	carry    []byte     // the start of a line that the last chunk did not finish
	finished bool

	// Chunks go round from free to ready. Both are nil without parsers.
	free, ready chan *chunk
	stop        chan struct{}
	parsers     sync.WaitGroup
}

// Open works out the dialect of a file, and returns its decoder.
func Open(in *decode.Input, s *decode.Session) (decode.Decoder, error) {
	decodeText(in, s.Encoding)
	t := &text{session: s, in: in, line: 1, chunk: newChunk()}
	if err := t.skipPreamble(); err != nil {
		return nil, err
	}
	c := t.chunk
	t.read(c)
	d, start, err := detect(in, s, t.sampleText())
	if errors.Is(err, io.EOF) && c.last {
		return decode.Nothing{In: in}, nil
	} else if errors.Is(err, io.EOF) {
		if len(firstLine(c.text)) > maxLine {
			return nil, &decode.LineError{Line: t.line, Err: errLongLine}
		}
		return nil, errors.New("there is no packet in the first 256 KiB; if they start further down, set skip_lines")
	} else if err != nil {
		return nil, err
	}
	t.line += int64(bytes.Count(c.text[:start], []byte{'\n'}))
	in.Layout.Preamble = int(t.line - 1)
	c.text, c.top, t.parser = c.text[start:], true, newRowParser(d, in, s)
	// A goroutine that waits on a pipe could not be stopped.
	if jobs := min(cmp.Or(s.Jobs, runtime.GOMAXPROCS(0)), maxParsers); jobs > 1 && in.Regular && !d.serial && !c.last {
		t.startParsers(d, jobs)
	}
	return d.Timeline(s, t), nil
}

func (t *text) skipPreamble() error {
	for ; t.line <= int64(t.session.SkipLines); t.line++ {
		line := firstLine(t.in.Ahead(maxLine + 1))
		if len(line) > maxLine {
			return &decode.LineError{Line: t.line, Err: errLongLine}
		}
		t.in.Skip(len(line))
	}
	return nil
}

// sampleText returns the first chunk up to any line that is too long to look at.
func (t *text) sampleText() []byte {
	end := 0
	for line := range bytes.Lines(t.chunk.text) {
		if len(line) > maxLine {
			break
		}
		end += len(line)
	}
	return t.chunk.text[:end]
}

func (t *text) Next(b *decode.Block) error {
	c := t.chunk
	if !t.fresh {
		t.parser.parse(c)
	}
	if t.fresh = false; len(c.text) == 0 || c.open {
		t.survey(c.whole)
	}
	*b, c.block = c.block, *b
	t.session.ClassNames.Adopt(&c.classes, b.Class)
	t.session.DestinationNames.Adopt(&c.destinations, b.Dest)
	if c.lines == b.Len() {
		b.Line = t.line
	}
	t.line += int64(c.lines)
	t.session.Comments += int64(c.comments)
	switch {
	case c.err != nil && c.top && t.parser.header == nil:
		return &decode.LineError{Line: t.line, Err: fmt.Errorf("%w; if the line is a title, pass over it with skip_lines", c.err)}
	case c.err != nil:
		return &decode.LineError{Line: t.line, Err: c.err}
	case len(c.text) > 0 && !c.open: // the block could not reach the next packet
	case !c.last:
		t.advance(c.text)
	case c.open && bytes.IndexByte(c.text, '\n') >= 0:
		return &decode.LineError{Line: t.line, Err: errors.New("a quote is never closed; mend the line")}
	case c.open:
		return t.in.EndInside(fmt.Sprintf("in line %d", t.line))
	default:
		if t.in.Compression == "compress" && len(c.whole) > 0 && c.whole[len(c.whole)-1] != '\n' {
			t.in.Doubt = "the last line has no end, and a .Z file does not show whether it was cut there"
		}
		return t.in.End()
	}
	return nil
}

// survey samples the lines of a chunk for the directions of the link, the first chunk closely.
func (t *text) survey(lines []byte) {
	p, samples := t.parser, 16
	if len(p.Surveyed) == 0 {
		return
	}
	if t.line == int64(t.in.Layout.Preamble)+1 {
		samples = 1024
	}
	for stride := len(lines) / samples; len(lines) > 0; {
		first := firstLine(lines)
		next := min(len(lines), stride*int(uint32(len(lines))*0x9e3779b1>>24)/128) // an even step could keep time with the traffic
		next += len(firstLine(lines[next:]))
		p.splitter.split(first)
		if _, err := p.rows.TimeOf(p.splitter.fields); err == nil {
			p.rows.Survey(p.splitter.fields, int64(next*64/len(first)))
		}
		lines = lines[next:]
	}
}

func (t *text) Close() {
	if t.stop != nil {
		close(t.stop)
		t.parsers.Wait()
		for _, idle := range []chan *chunk{t.free, t.ready} {
			for len(idle) > 0 {
				spareChunks.Put(<-idle)
			}
		}
	}
}
