// Package tape keeps packets that are costly to decode or compute, so that any
// number of passes can replay them: in memory within a budget, and past it in a
// temporary file. A trace in nanoseconds takes about six bytes a packet.
package tape

import (
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"sync"
	"sync/atomic"

	"lindley/pkg/packet"
)

// Shelf holds the tapes of one run. It may be used by many goroutines at once.
type Shelf struct {
	// Memory is the most bytes that its tapes hold in memory together.
	Memory int64

	held atomic.Int64

	mu     sync.Mutex
	file   *os.File
	end    int64
	room   int64 // what may be written before the disk is looked at again
	failed bool
}

// Tape is a recorded stream. One goroutine records it, and then many may play it.
type Tape struct {
	shelf *Shelf
	// pages hold the blocks. One list would leave several times its size behind as it grew.
	pages [][]block
	// allowance is what it may yet take of the shelf's memory.
	allowance int64
	lost      bool
	scratch   []byte
	unit      int // of the latest block's gaps, which the next will most likely share
}

// block is a batch, in data or else in the shelf's file.
type block struct {
	shape
	data   []byte
	offset int64
}

// head is all the memory that a tape takes if it is expected not to fit. It would
// gain nothing by filling the rest first.
const head = 1 << 20

// New returns an empty tape, for roughly so many bytes.
func (s *Shelf) New(expected int64) *Tape {
	if expected > s.Memory {
		return &Tape{shelf: s, allowance: head}
	}
	return &Tape{shelf: s, allowance: s.Memory}
}

// Record reads a stream to its end and closes it, while another goroutine packs what it
// has read. If there is no room, the tape is lost. After each batch it calls labels, which
// may return numbers that stand for classes to be known only at the end.
func (t *Tape) Record(s packet.Stream, labels func(*packet.Batch) []uint32) (err error) {
	type labelled struct {
		packet.Batch
		labels []uint32
	}
	// Waking the packer for each batch would take a tenth of the reader's time.
	const loads, perLoad = 3, 4
	empty, full := make(chan []labelled, loads), make(chan []labelled, loads)
	for range loads {
		empty <- make([]labelled, perLoad)
	}
	var packing sync.WaitGroup
	packing.Go(func() {
		for load := range full {
			for i := range load {
				t.add(&load[i].Batch, load[i].labels)
			}
			empty <- load
		}
	})
	defer func() {
		close(full)
		packing.Wait()
		if t.scratch, err = nil, errors.Join(err, s.Close()); err != nil {
			t.discard()
		}
	}()
	for {
		load := <-empty
		for i := range load {
			b := &load[i]
			if err := s.Read(&b.Batch); errors.Is(err, io.EOF) {
				full <- load[:i]
				return nil
			} else if err != nil {
				return err
			}
			b.labels = append(b.labels[:0], labels(&b.Batch)...)
		}
		full <- load
	}
}

func (t *Tape) add(b *packet.Batch, labels []uint32) {
	if t.lost || b.Len() == 0 {
		return
	}
	var next block
	next.shape, t.scratch = pack(t.scratch, b, labels, t.unit)
	t.unit = int(next.unit)
	size := int64(len(t.scratch))
	if size > t.allowance || !t.shelf.reserve(size) {
		var written bool
		if next.offset, written = t.shelf.write(t.scratch); written {
			t.keep(next)
			return
		} else if !t.shelf.reserve(size) {
			t.discard()
			return
		}
	}
	next.data = slices.Clone(t.scratch)
	t.allowance -= size
	t.keep(next)
}

func (t *Tape) keep(b block) {
	const perPage = 256
	if n := len(t.pages); n == 0 || len(t.pages[n-1]) == perPage {
		t.pages = append(t.pages, make([]block, 0, min(n, 1)*perPage))
	}
	last := &t.pages[len(t.pages)-1]
	*last = append(*last, b)
}

func (t *Tape) discard() {
	for _, b := range slices.Concat(t.pages...) {
		t.shelf.held.Add(-int64(len(b.data)))
	}
	t.pages, t.scratch, t.lost = nil, nil, true
}

// Lost reports whether the tape could not be kept, so that its packets must be
// made again for each pass.
func (t *Tape) Lost() bool { return t.lost }

// Play returns the packets of a tape that is not lost. If it has labels, they index classes.
func (t *Tape) Play(classes []uint16) packet.Stream {
	return &player{shelf: t.shelf, pages: t.pages, classes: classes}
}

type player struct {
	shelf   *Shelf
	pages   [][]block
	blocks  []block // the rest of a page
	classes []uint16
	buffer  []byte
}

func (p *player) Read(b *packet.Batch) error {
	if b.Reset(); len(p.blocks) == 0 {
		if len(p.pages) == 0 {
			return io.EOF
		}
		p.blocks, p.pages = p.pages[0], p.pages[1:]
	}
	next := &p.blocks[0]
	data := next.data
	if p.blocks = p.blocks[1:]; data == nil {
		p.buffer = slices.Grow(p.buffer[:0], next.size())[:next.size()]
		if _, err := p.shelf.file.ReadAt(p.buffer, next.offset); err != nil {
			return fmt.Errorf("reading back the packets kept in %s: %w; set TMPDIR to a sound folder", os.TempDir(), err)
		}
		data = p.buffer
	}
	next.unpack(b, data, p.classes)
	return nil
}

func (p *player) Close() error { return nil }

func (s *Shelf) reserve(size int64) bool {
	if s.held.Add(size) > s.Memory {
		s.held.Add(-size)
		return false
	}
	return true
}

// spare is what is left free on the disk, for the results and for other programs.
const spare = 1 << 30

// write appends to the shelf's file. After one failure it writes no more.
func (s *Shelf) write(data []byte) (offset int64, written bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.file == nil && !s.failed {
		var err error
		if s.file, err = os.CreateTemp("", "lindley-packets-"); err == nil {
			_ = os.Remove(s.file.Name()) // where that works, not even a kill leaves it behind
		}
		s.failed = err != nil
	}
	size := int64(len(data))
	if s.room < size && !s.failed {
		s.room = min(free(s.file)-spare, 64<<20)
	}
	if s.failed = s.failed || s.room < size; s.failed {
		return 0, false
	}
	if _, err := s.file.WriteAt(data, s.end); err != nil {
		s.failed = true
		_ = s.file.Truncate(s.end) // it is only a cache
		return 0, false
	}
	s.end, s.room = s.end+size, s.room-size
	return s.end - size, true
}

// Close removes what the shelf kept on disk.
func (s *Shelf) Close() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.file == nil {
		return nil
	}
	err := s.file.Close()
	if gone := os.Remove(s.file.Name()); !errors.Is(gone, os.ErrNotExist) {
		err = errors.Join(err, gone)
	}
	return err
}
