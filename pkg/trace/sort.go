package trace

import (
	"bufio"
	"cmp"
	"container/heap"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"lindley/pkg/packet"
)

const (
	// runLength is how many packets are sorted in memory at a time: 32 MB of them.
	runLength = 1 << 20
	// recordSize is the bytes of a record on disk.
	recordSize = 26
)

// record is a packet with its full time.
type record struct {
	time       instant
	size, dest uint32
	index      uint32 // in its run, which keeps the sort stable
	class      uint16
}

// sorter is a decoder that delivers another's packets in order of time. It
// sorts runs in memory, and merges them from a temporary file.
type sorter struct {
	*session
	from      decoder
	runLength int
	loaded    bool
	spill     *tempFile
	written   int64
	runs      runHeap
	delivered int64
}

// run is a sorted stretch of the trace, in memory or on disk.
type run struct {
	head   record
	number int
	memory []record
	disk   *bufio.Reader
}

func (s *sorter) next(b *block) error {
	if !s.loaded {
		s.loaded = true
		if err := s.load(b); err != nil {
			b.reset()
			return err
		}
	}
	b.reset()
	b.file, b.first = "in order of time", s.delivered+1
	for len(s.runs) > 0 && b.len() < packet.BatchSize && b.fits(s.runs[0].head.time) {
		r := &s.runs[0].head
		b.add(r.time, r.size)
		if s.classes != nil {
			b.class = append(b.class, r.class)
		}
		if s.destinations != nil {
			b.dest = append(b.dest, r.dest)
		}
		s.delivered++
		if err := s.runs[0].advance(); errors.Is(err, io.EOF) {
			heap.Pop(&s.runs)
		} else if err != nil {
			return sortFault(err)
		} else {
			heap.Fix(&s.runs, 0)
		}
	}
	if len(s.runs) == 0 {
		return io.EOF
	}
	return nil
}

// load reads the whole trace into runs, using b as scratch space.
func (s *sorter) load(b *block) error {
	var records []record
	newest := instant{sec: -1 << 62}
	for end := error(nil); end == nil; {
		if end = s.from.next(b); end != nil && !errors.Is(end, io.EOF) {
			return end
		}
		for i := range b.len() {
			if len(records) == s.runLength {
				if err := s.store(records); err != nil {
					return sortFault(err)
				}
				records = records[:0]
			}
			r, t := b.row(i), b.time(i)
			if t.before(newest) {
				r.size |= lateBit
			} else {
				newest = t
			}
			records = append(records, record{t, r.size, r.dest, uint32(len(records)), r.class})
		}
	}
	if len(records) == 0 {
		return nil
	}
	sortRecords(records)
	return s.enter(&run{memory: records})
}

func sortRecords(records []record) {
	slices.SortFunc(records, func(a, b record) int {
		if order := a.time.compare(b.time); order != 0 {
			return order
		}
		return cmp.Compare(a.index, b.index)
	})
}

// store sorts a run and writes it to disk.
func (s *sorter) store(records []record) (err error) {
	if s.spill == nil {
		if s.spill, err = newTempFile(); err != nil {
			return err
		}
	}
	sortRecords(records)
	w, le := bufio.NewWriterSize(s.spill, bufferSize), binary.LittleEndian
	for _, r := range records {
		data := le.AppendUint64(le.AppendUint64(w.AvailableBuffer(), uint64(r.time.sec)), uint64(r.time.ps))
		_, _ = w.Write(le.AppendUint16(le.AppendUint32(le.AppendUint32(data, r.size), r.dest), r.class)) // Flush reports it
	}
	if err := w.Flush(); err != nil {
		return err
	}
	length := int64(len(records)) * recordSize
	s.written += length
	return s.enter(&run{disk: bufio.NewReaderSize(io.NewSectionReader(s.spill, s.written-length, length), 32<<10)})
}

func (s *sorter) enter(r *run) error {
	r.number = len(s.runs)
	err := r.advance()
	heap.Push(&s.runs, r)
	return err
}

func (r *run) advance() error {
	if r.disk == nil {
		if len(r.memory) == 0 {
			return io.EOF
		}
		r.head, r.memory = r.memory[0], r.memory[1:]
		return nil
	}
	data, err := r.disk.Peek(recordSize)
	if err != nil {
		return err
	}
	le := binary.LittleEndian
	r.head = record{
		time: instant{int64(le.Uint64(data)), packet.Time(le.Uint64(data[8:]))},
		size: le.Uint32(data[16:]), dest: le.Uint32(data[20:]), class: le.Uint16(data[24:]),
	}
	_, err = r.disk.Discard(recordSize)
	return err
}

func (s *sorter) close() {
	s.from.close()
	s.spill.remove()
	s.spill, s.runs = nil, nil
}

func sortFault(err error) error {
	return fmt.Errorf("sorting takes %d bytes a packet in %s: %w; free some space, or point TMPDIR elsewhere", recordSize, os.TempDir(), err)
}

// runHeap has the run with the earliest packet on top.
type runHeap []*run

func (h runHeap) Len() int      { return len(h) }
func (h runHeap) Swap(i, j int) { h[i], h[j] = h[j], h[i] }
func (h *runHeap) Push(r any)   { *h = append(*h, r.(*run)) }

func (h runHeap) Less(i, j int) bool {
	a, b := h[i], h[j]
	return a.head.time.before(b.head.time) || a.head.time == b.head.time && a.number < b.number
}

func (h *runHeap) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}

// tempFile is scratch space on disk.
type tempFile struct {
	*os.File
	unlinked bool
}

// newTempFile unlinks the file at once where the system allows, so that even a
// killed process leaves nothing behind.
func newTempFile() (*tempFile, error) {
	f, err := os.CreateTemp("", "lindley-*")
	if err != nil {
		return nil, err
	}
	return &tempFile{f, os.Remove(f.Name()) == nil}, nil
}

func (f *tempFile) remove() {
	if f == nil {
		return
	}
	f.Close()
	if !f.unlinked {
		os.Remove(f.Name())
	}
}
