package order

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
	"lindley/pkg/trace/internal/decode"
)

const (
	// RunLength is how many packets are sorted in memory at a time: 32 MB of them.
	RunLength = 1 << 20
	// recordSize is the bytes of a record on disk.
	recordSize = 28
)

// record is a packet with its full time.
type record struct {
	time              decode.Instant
	size, class, dest uint32
	index             uint32 // in its run, which keeps the sort stable
}

// Sorter is a decoder that delivers another's packets in order of time. It
// sorts runs in memory, and merges them from a temporary file.
type Sorter struct {
	*decode.Session
	From      decode.Decoder
	RunLength int
	loaded    bool
	spill     *decode.TempFile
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

// Next implements decode.Decoder.
func (s *Sorter) Next(b *decode.Block) error {
	if !s.loaded {
		s.loaded = true
		if err := s.load(b); err != nil {
			b.Reset()
			return err
		}
	}
	b.Reset()
	b.File, b.First = "in order of time", s.delivered+1
	for len(s.runs) > 0 && b.Len() < packet.BatchSize && b.Fits(s.runs[0].head.time) {
		r := &s.runs[0].head
		b.Add(r.time, r.size)
		if s.ClassNames != nil {
			b.Class = append(b.Class, r.class)
		}
		if s.DestinationNames != nil {
			b.Dest = append(b.Dest, r.dest)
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
func (s *Sorter) load(b *decode.Block) error {
	var records []record
	newest := decode.Instant{Sec: -1 << 62}
	for end := error(nil); end == nil; {
		if end = s.From.Next(b); end != nil && !errors.Is(end, io.EOF) {
			return end
		}
		for i := range b.Len() {
			if len(records) == s.RunLength {
				if err := s.store(records); err != nil {
					return sortFault(err)
				}
				records = records[:0]
			}
			r, t := b.Row(i), b.Time(i)
			if t.Before(newest) {
				r.Size |= LateBit
			} else {
				newest = t
			}
			records = append(records, record{t, r.Size, r.Class, r.Dest, uint32(len(records))})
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
		if order := a.time.Compare(b.time); order != 0 {
			return order
		}
		return cmp.Compare(a.index, b.index)
	})
}

// store sorts a run and writes it to disk.
func (s *Sorter) store(records []record) (err error) {
	if s.spill == nil {
		if s.spill, err = decode.NewTempFile(); err != nil {
			return err
		}
	}
	sortRecords(records)
	w, le := bufio.NewWriterSize(s.spill, decode.BufferSize), binary.LittleEndian
	for _, r := range records {
		data := le.AppendUint64(le.AppendUint64(w.AvailableBuffer(), uint64(r.time.Sec)), uint64(r.time.Ps))
		_, _ = w.Write(le.AppendUint32(le.AppendUint32(le.AppendUint32(data, r.size), r.dest), r.class)) // Flush reports it
	}
	if err := w.Flush(); err != nil {
		return err
	}
	length := int64(len(records)) * recordSize
	s.written += length
	return s.enter(&run{disk: bufio.NewReaderSize(io.NewSectionReader(s.spill, s.written-length, length), 32<<10)})
}

func (s *Sorter) enter(r *run) error {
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
		time: decode.Instant{Sec: int64(le.Uint64(data)), Ps: packet.Time(le.Uint64(data[8:]))},
		size: le.Uint32(data[16:]), dest: le.Uint32(data[20:]), class: le.Uint32(data[24:]),
	}
	_, err = r.disk.Discard(recordSize)
	return err
}

// Close implements decode.Decoder.
func (s *Sorter) Close() {
	s.From.Close()
	s.spill.Remove()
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
	return a.head.time.Before(b.head.time) || a.head.time == b.head.time && a.number < b.number
}

func (h *runHeap) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}
