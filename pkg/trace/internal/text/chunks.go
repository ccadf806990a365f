package text

import (
	"bytes"
	"errors"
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

// spareChunks lets the next file or pass use memory that is already mapped.
var spareChunks = sync.Pool{New: func() any { return &chunk{buffer: make([]byte, chunkSize)} }}

func newChunk() *chunk {
	old := spareChunks.Get().(*chunk)
	old.block.Reset()
	return &chunk{buffer: old.buffer, block: decode.Block{Packets: old.block.Packets}, parsed: make(chan struct{}, 1)}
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
