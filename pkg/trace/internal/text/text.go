// Package text reads tables of packets that are written as text.
package text

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"runtime"
	"slices"
	"sync"

	"lindley/pkg/trace/internal/decode"
)

const (
	// chunkSize keeps a chunk and its packets in one core's cache.
	chunkSize = 256 << 10
	// maxParsers is about as many as one reader of their blocks can keep up with.
	maxParsers = 8
)

// chunk is a stretch of whole lines, and what became of it.
type chunk struct {
	buffer []byte
	whole  []byte // the lines read
	text   []byte // what is left of them to parse
	top    bool   // no packet of the file comes before text
	last   bool   // the content ends with it
	// parsed receives a value when a goroutine has filled in what follows.
	parsed chan struct{}

	block decode.Block
	// The labels of the block have numbers of the chunk's own, until it is delivered.
	classes, destinations decode.Names
	lines, comments       int
	open                  bool // text starts a record that it does not finish
	err                   error
}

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

// spareChunks lets the next file or pass use memory that is already mapped.
var spareChunks = sync.Pool{New: func() any { return &chunk{buffer: make([]byte, chunkSize)} }}

func newChunk() *chunk {
	old := spareChunks.Get().(*chunk)
	old.block.Reset()
	return &chunk{buffer: old.buffer, block: decode.Block{Packets: old.block.Packets}, parsed: make(chan struct{}, 1)}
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

// read fills a chunk with the next whole lines.
func (t *text) read(c *chunk) {
	kept := copy(c.buffer, t.carry)
	n, err := io.ReadFull(t.in, c.buffer[kept:])
	c.text, c.top, c.last = c.buffer[:kept+n], false, err != nil
	end := bytes.LastIndexByte(c.text, '\n') + 1
	switch {
	case c.last && errors.Is(t.in.End(), io.EOF):
		c.text = bytes.TrimSuffix(c.text, []byte{0x1a})
	case len(c.text)-end > maxLine: // the parser will refuse it
	default:
		t.carry, c.text = append(t.carry[:0], c.text[end:]...), c.text[:end]
	}
	c.whole, t.finished = c.text, c.last
}

func (t *text) startParsers(d *dialect, jobs int) {
	chunks := min(6*jobs, 24) // enough that a parser which loses its core for a moment holds up no other
	t.free, t.ready, t.stop = make(chan *chunk, chunks+1), make(chan *chunk, chunks+1), make(chan struct{})
	for range chunks {
		t.free <- newChunk()
	}
	for range jobs {
		t.parsers.Go(func() {
			parser := newRowParser(d, t.in, t.session)
			for c := t.claim(); c != nil; c = t.claim() {
				parser.parse(c)
				c.parsed <- struct{}{}
				runtime.Gosched() // so that the block is used while it is in this core's cache
			}
		})
	}
}

// claim reads the next chunk and takes its place in the queue, or returns nil.
func (t *text) claim() *chunk {
	select {
	case <-t.stop:
		return nil
	case c := <-t.free:
		t.awaitTurn()
		defer t.reading.Unlock()
		if t.finished {
			return nil
		}
		t.read(c)
		t.ready <- c
		return c
	}
}

// awaitTurn takes the lock on reading. A chunk of a plain file is read sooner than a
// sleeping core wakes, so at first it only yields.
func (t *text) awaitTurn() {
	for tries := 0; tries < 1000 && t.in.Compression == ""; tries++ {
		if t.reading.TryLock() {
			return
		}
		runtime.Gosched()
	}
	t.reading.Lock()
}

// advance moves on to the next chunk, which unfinished comes before.
func (t *text) advance(unfinished []byte) {
	unfinished, top := bytes.Clone(unfinished), t.chunk.top
	if t.ready == nil {
		t.read(t.chunk)
	} else {
		t.free <- t.chunk
		t.chunk = <-t.ready
		<-t.chunk.parsed
		t.fresh = true
	}
	// A parser that started inside quotes has misread its chunk.
	if c := t.chunk; len(unfinished) > 0 || top {
		c.text, c.top, t.fresh = slices.Concat(unfinished, c.whole), top, false
	}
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
