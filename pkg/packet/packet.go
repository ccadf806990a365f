// Package packet defines the batches and streams that every stage speaks.
//
// Packets travel in columns, a batch at a time. Time is carried as the whole
// number of picoseconds since the previous packet, so no precision is lost to
// the epoch of a trace or to the length of a run.
package packet

import (
	"errors"
	"io"
)

// BatchSize is the most packets that one Read delivers. It keeps a batch in a
// core's own cache while many queues consume it.
const BatchSize = 8192

// MaxSize is the largest packet, in bytes.
const MaxSize = 1<<31 - 1

// Batch holds consecutive packets, one slice per attribute.
type Batch struct {
	// Gap is the time since the previous packet, in [0, MaxGap]. The first
	// packet of a stream counts from the stream's origin; a trace's origin is
	// its first packet.
	Gap []Time
	// Size is the length on the wire in bytes, at most MaxSize.
	Size []uint32
	// Class indexes the source's class names. It is empty in a stream without
	// classes, and otherwise as long as Gap.
	Class []uint16
	// Dest indexes the source's destinations. It is empty in a stream without
	// destinations, and otherwise as long as Gap.
	Dest []uint32
}

// Len returns the number of packets.
func (b *Batch) Len() int { return len(b.Gap) }

// Reset empties the batch and keeps its memory.
func (b *Batch) Reset() {
	b.Gap, b.Size, b.Class, b.Dest = b.Gap[:0], b.Size[:0], b.Class[:0], b.Dest[:0]
}

// Add appends one packet that has no class or destination.
func (b *Batch) Add(gap Time, size uint32) {
	b.Gap = append(b.Gap, gap)
	b.Size = append(b.Size, size)
}

// Append appends a copy of every packet in other.
func (b *Batch) Append(other *Batch) {
	b.Gap = append(b.Gap, other.Gap...)
	b.Size = append(b.Size, other.Size...)
	b.Class = append(b.Class, other.Class...)
	b.Dest = append(b.Dest, other.Dest...)
}

// Slice returns packets i to j-1, sharing memory with b.
func (b *Batch) Slice(i, j int) *Batch {
	s := Batch{Gap: b.Gap[i:j], Size: b.Size[i:j]}
	if len(b.Class) > 0 {
		s.Class = b.Class[i:j]
	}
	if len(b.Dest) > 0 {
		s.Dest = b.Dest[i:j]
	}
	return &s
}

// Stream delivers packets in order of time, once, to one goroutine.
type Stream interface {
	// Read replaces the contents of b with the next 1 to BatchSize packets,
	// reusing its memory, which stays the caller's. After the last packet it
	// leaves b empty and returns io.EOF.
	Read(b *Batch) error
	// Close releases what the stream holds. It may be called before the end.
	Close() error
}

// Each calls visit on every batch of s, stops at the first error, and closes s.
// A batch is valid only during its call.
func Each(s Stream, visit func(*Batch) error) (err error) {
	defer func() { err = errors.Join(err, s.Close()) }()
	var b Batch
	for {
		if err := s.Read(&b); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		if err := visit(&b); err != nil {
			return err
		}
	}
}

// Collect reads the whole of s into memory and closes it.
func Collect(s Stream) (*Batch, error) {
	all := new(Batch)
	return all, Each(s, func(b *Batch) error {
		all.Append(b)
		return nil
	})
}

// Replay returns a stream of the packets in all, which must not change meanwhile.
func Replay(all *Batch) Stream { return &replay{all: all} }

type replay struct {
	all  *Batch
	next int
}

func (r *replay) Read(b *Batch) error {
	b.Reset()
	if r.next == r.all.Len() {
		return io.EOF
	}
	end := min(r.next+BatchSize, r.all.Len())
	b.Append(r.all.Slice(r.next, end))
	r.next = end
	return nil
}

func (r *replay) Close() error { return nil }
