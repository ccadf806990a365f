// Package loop records a stream, and plays it round from any instant. A stream
// cannot seek, so otherwise each shifted copy would have to read the whole source,
// with a reader's buffers of its own.
package loop

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"sort"
	"unsafe"

	"lindley/pkg/packet"
)

const (
	// blockPackets is the most packets that are stored, and played, at a time.
	blockPackets = 2048
	packetBytes  = 8 + 4 + 2 + 4
	// held is the most bytes that stay in memory. The rest go to a temporary file.
	held = 16 << 20
)

// Memory returns roughly the bytes that a recording of so many packets needs, with its players.
func Memory(packets float64, players int) int64 {
	return int64(min(packets*packetBytes, held)) + int64(packets/blockPackets)*int64(unsafe.Sizeof(block{})) +
		int64(players)*blockPackets*packetBytes
}

// Loop is a recorded stream, whose last packet is followed at once by its first.
type Loop struct {
	blocks          []block
	packets         int64
	lead            packet.Time  // before the first packet; it is no part of the loop
	end             packet.Clock // of the last packet, from the first
	classed, placed bool         // packets have a Class, and a Dest

	head   []byte   // the first bytes of the recording
	tail   *os.File // any others
	stored int64
}

// block is some packets, stored a column at a time.
type block struct {
	offset  int64
	packets int
	last    packet.Clock
}

// Record reads the stream to its end, and closes it.
func Record(s packet.Stream) (*Loop, error) {
	l := new(Loop)
	err := packet.Each(s, func(b *packet.Batch) error {
		if l.packets == 0 {
			l.lead, b.Gap[0], l.classed, l.placed = b.Gap[0], 0, len(b.Class) > 0, len(b.Dest) > 0
		}
		for from := 0; from < b.Len(); from += blockPackets {
			if err := l.add(b.Slice(from, min(from+blockPackets, b.Len()))); err != nil {
				return fmt.Errorf("the packets to overlay cannot be kept in a temporary file; set TMPDIR to a folder with room: %w", err)
			}
		}
		return nil
	})
	if err != nil {
		return nil, errors.Join(err, l.Close())
	}
	return l, nil
}

func (l *Loop) add(b *packet.Batch) (err error) {
	for _, gap := range b.Gap {
		l.end.Add(gap)
	}
	l.blocks, l.packets = append(l.blocks, block{l.stored, b.Len(), l.end}), l.packets+int64(b.Len())
	if l.tail == nil && l.stored+blockPackets*packetBytes > held {
		if l.tail, err = os.CreateTemp("", "lindley-overlay-"); err != nil {
			return err
		}
		// Where an open file can lose its name, not even a kill leaves it behind.
		_ = os.Remove(l.tail.Name())
	}
	for _, column := range columns(b) {
		if l.stored += int64(len(column)); l.tail == nil {
			l.head = append(l.head, column...)
		} else if _, err := l.tail.Write(column); err != nil {
			return err
		}
	}
	return nil
}

// load replaces b with a block.
func (l *Loop) load(b *packet.Batch, k block) error {
	b.Reset()
	b.Gap, b.Size = sized(b.Gap, k.packets), sized(b.Size, k.packets)
	if l.classed {
		b.Class = sized(b.Class, k.packets)
	}
	if l.placed {
		b.Dest = sized(b.Dest, k.packets)
	}
	var store io.ReaderAt = bytes.NewReader(l.head)
	if k.offset >= int64(len(l.head)) {
		store, k.offset = l.tail, k.offset-int64(len(l.head))
	}
	for _, column := range columns(b) {
		if n, err := store.ReadAt(column, k.offset); n < len(column) {
			return fmt.Errorf("the temporary file of an overlay cannot be read back: %s", err.Error())
		}
		k.offset += int64(len(column))
	}
	return nil
}

func sized[T any](s []T, n int) []T { return slices.Grow(s, n)[:n] }

func columns(b *packet.Batch) [4][]byte {
	return [4][]byte{raw(b.Gap), raw(b.Size), raw(b.Class), raw(b.Dest)}
}

// raw views numbers as their bytes, which only this process reads.
func raw[T any](s []T) []byte {
	var one T
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(s))), len(s)*int(unsafe.Sizeof(one)))
}

// Len returns the number of packets.
func (l *Loop) Len() int64 { return l.packets }

// Seconds returns the time from the first packet to the last.
func (l *Loop) Seconds() float64 { return l.end.Seconds() }

// Close ends every player.
func (l *Loop) Close() error {
	if l.tail == nil {
		return nil
	}
	_ = l.tail.Close() // nothing in it is wanted any more
	if err := os.Remove(l.tail.Name()); !errors.Is(err, os.ErrNotExist) {
		return err
	}
	return nil
}

// From plays every packet once, starting at a share in [0, 1) of the way from the
// first packet's instant to the last's. The wait for the first is cut to a whole
// number of grains. Closing the stream does nothing.
func (l *Loop) From(share float64, grain packet.Time) packet.Stream {
	start := packet.ClockAt(share * l.Seconds())
	first := sort.Search(len(l.blocks)-1, func(i int) bool { return !l.blocks[i].last.Before(start) })
	return &player{Loop: l, start: start, grain: grain, next: first, left: l.packets}
}

type player struct {
	*Loop
	start packet.Clock
	grain packet.Time
	next  int
	left  int64
}

func (p *player) Read(b *packet.Batch) error {
	if p.left == 0 {
		b.Reset()
		return io.EOF
	}
	if err := p.load(b, p.blocks[p.next]); err != nil {
		return err
	}
	if p.left == p.packets {
		p.enter(b)
	}
	*b = *b.Slice(0, int(min(p.left, int64(b.Len()))))
	p.next, p.left = (p.next+1)%len(p.blocks), p.left-int64(b.Len())
	return nil
}

// enter drops the packets of the first block that come before the start.
func (p *player) enter(b *packet.Batch) {
	var now packet.Clock
	if p.next > 0 {
		now = p.blocks[p.next-1].last
	}
	i := 0
	for now.Add(b.Gap[0]); now.Before(p.start) && i+1 < b.Len(); now.Add(b.Gap[i]) {
		i++
	}
	seconds, rest := now.Split()
	startSeconds, startRest := p.start.Split()
	wait := max(0, packet.Time(seconds-startSeconds)*packet.Second+rest-startRest)
	*b = *b.Slice(i, b.Len())
	b.Gap[0] = p.lead + min(wait-wait%p.grain, packet.MaxGap-p.lead)
}

func (p *player) Close() error { return nil }
