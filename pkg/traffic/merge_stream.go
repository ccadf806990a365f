package traffic

import (
	"errors"
	"io"
	"math"
	"math/bits"
	"slices"

	"lindley/pkg/packet"
)

// merger interleaves streams through a tournament tree, which replays one match
// a level for each packet and needs no branch to do it.
type merger struct {
	inputs []input
	// tree[1] is the next packet of all, and tree[len/2+i] that of input i.
	tree []entrant
	now  uint64
}

// entrant is the next packet of an input. Its instant is in picoseconds from an
// origin that is moved up before it can overflow.
type entrant struct {
	at    uint64
	input int
}

const (
	never  = math.MaxUint64 - 1 // the instant of an input that has ended
	latest = 1 << 62            // the origin moves when now passes this
)

type input struct {
	stream packet.Stream
	member *member
	batch  packet.Batch
	next   int
}

// refill reads the input's next batch, and returns the instant of its first packet.
func (in *input) refill(now uint64) (uint64, error) {
	in.next = 0
	if err := in.stream.Read(&in.batch); errors.Is(err, io.EOF) {
		in.batch = packet.Batch{}
		return never, nil
	} else if err != nil {
		return never, err
	}
	return now + uint64(in.batch.Gap[0]), nil
}

func (m *merger) start() error {
	leaves := 1 << bits.Len(uint(len(m.inputs)-1))
	m.tree = slices.Repeat([]entrant{{at: never}}, 2*leaves)
	for i := range m.inputs {
		at, err := m.inputs[i].refill(0)
		if err != nil {
			return err
		}
		replay(m.tree, entrant{at, i})
	}
	return nil
}

// replay enters an input's next packet, and plays its matches up to the root.
func replay(tree []entrant, e entrant) {
	at, input := e.at, e.input
	for node := uint(len(tree)/2 + input); ; node /= 2 {
		tree[node] = entrant{at, input}
		if node == 1 {
			return
		}
		// The left-hand entrant, which has the even node, wins a tie.
		rival := tree[node^1]
		_, loses := bits.Sub64(rival.at, at+uint64(node&1), 0)
		at ^= (at ^ rival.at) & -loses
		input ^= (input ^ rival.input) & -int(loses)
	}
}

func (m *merger) Read(b *packet.Batch) error {
	b.Reset()
	if m.tree == nil {
		if err := m.start(); err != nil {
			return err
		}
	}
	for b.Len() < packet.BatchSize && m.tree[1].at != never {
		e := m.tree[1]
		in := &m.inputs[e.input]
		in.send(b, packet.Time(e.at-m.now))
		if m.now = e.at; m.now > latest {
			m.moveOrigin()
		}
		if in.next < in.batch.Len() {
			e.at = m.now + uint64(in.batch.Gap[in.next])
		} else {
			var err error
			if e.at, err = in.refill(m.now); err != nil {
				return err
			}
		}
		replay(m.tree, e)
	}
	return endIfEmpty(b)
}

// send appends the input's next packet to b.
func (in *input) send(b *packet.Batch, gap packet.Time) {
	class := in.member.class
	if in.member.classed {
		class += in.batch.Class[in.next]
	}
	b.Add(gap, in.batch.Size[in.next])
	b.Class = append(b.Class, class)
	if in.member.destinations != nil {
		b.Dest = append(b.Dest, in.member.destinations[in.batch.Dest[in.next]])
	}
	in.next++
}

func (m *merger) moveOrigin() {
	for i := range m.tree {
		if m.tree[i].at != never {
			m.tree[i].at -= m.now
		}
	}
	m.now = 0
}

func (m *merger) Close() error {
	var faults []error
	for i := range m.inputs {
		if stream := m.inputs[i].stream; stream != nil {
			faults = append(faults, stream.Close())
		}
	}
	return errors.Join(faults...)
}
