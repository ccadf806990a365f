package traffic

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"

	"lindley/pkg/internal/param"
	"lindley/pkg/packet"
)

// Shuffle cuts another source into blocks and puts them in a random order, which
// keeps what happens within a block and destroys correlation beyond it. Skip and
// Limit, or Parts and Part, select the packets first.
// A stream holds all of them in memory.
//
// In blocks of packets, each packet keeps the gap before it, so the gaps and the
// duration stay the same. Blocks of time count from the first packet; empty ones
// are moved too, and the last, which is incomplete, stays last. For a slotted
// source they are rounded to whole slots.
type Shuffle struct {
	Of        *Source `key:"of" required:"true" help:"The source to shuffle."`
	Block     Block   `key:"block" required:"true" help:"Length of a block: a number of packets, a time such as \"100ms\", or \"inf\" to keep the order."`
	Skip      int64   `key:"skip" unit:"packets" range:"[0, 1e15]" help:"Packets to leave out at the start, before shuffling."`
	Limit     int64   `key:"limit" unit:"packets" range:"[1, 1e15]" help:"Most packets to take, before shuffling; by default all."`
	MaxMemory int64   `key:"max_memory" unit:"B" range:"[1, 1e13]" default:"2 GiB" help:"Most memory that one run may need, at 12 to 18 B a packet and up to 64 B a block."`
	Parts     int64   `key:"parts" range:"[1, 1e9]" help:"In place of skip and limit: cut the packets into so many equal parts, and take one."`
	Part      int64   `key:"part" range:"[1, 1e9]" help:"Which of the parts, from 1; by default the first."`
}

// Build implements [Model].
func (m Shuffle) Build() (*Source, error) {
	if err := param.Complete(&m); err != nil {
		return nil, err
	}
	if !m.Block.valid() {
		return nil, param.Errorf("block", "%+v is not a block; give either packets, or a time from 1 ps to 5 days", m.Block)
	}
	if err := m.selectPart(); err != nil {
		return nil, err
	}
	of := m.Of
	if !of.Random && m.Skip > 0 && float64(m.Skip) >= of.Packets {
		if profile, err := of.Profile(); err == nil && m.Skip >= profile.Packets {
			return nil, m.nothingLeft()
		}
	}
	s := &Source{
		Model: m, BitRate: of.BitRate, Random: of.Random || !m.Block.whole(),
		Packets: min(max(of.Packets-float64(m.Skip), 1), float64(m.limit())),
		Size:    of.Size, Slots: of.Slots, Classes: of.Classes, Destinations: of.Destinations,
		Stream: m.open,
	}
	if m.Block.Packets != 0 || m.Block.whole() {
		s.Gap = of.Gap
	}
	need, err := m.memory(s.Packets)
	if err != nil {
		return nil, err
	}
	s.Memory = of.Memory + need
	return s, nil
}

// selectPart turns Parts and Part into Skip and Limit. A random source is cut by its nominal length.
func (m *Shuffle) selectPart() error {
	part, packets := cmp.Or(m.Part, 1), int64(m.Of.Packets)
	switch {
	case m.Parts == 0 && m.Part == 0:
		return nil
	case m.Parts == 0:
		return param.Errorf("parts", "is missing; say how many parts there are, or leave part out")
	case m.Skip != 0 || m.Limit != 0:
		return param.Errorf("parts", "skip or limit is given too; select the packets in only one way")
	case part > m.Parts:
		return param.Errorf("part", "%d is past the last of %d parts; lower it", part, m.Parts)
	case !m.Of.Random:
		profile, err := m.Of.Profile()
		if err != nil {
			return param.Under("of", err)
		}
		packets = profile.Packets
	}
	end := func(part int64) int64 { return packets/m.Parts*part + packets%m.Parts*part/m.Parts }
	m.Skip, m.Limit, m.Parts, m.Part = end(part-1), max(1, end(part)-end(part-1)), 0, 0
	return nil
}

func (m Shuffle) limit() int64 { return cmp.Or(m.Limit, math.MaxInt64) }

func (m Shuffle) nothingLeft() error {
	return param.Errorf("skip", "%d leaves none of the packets of %q; lower it", m.Skip, m.Of.Name)
}

// memory returns the bytes needed to shuffle so many packets, or an error if they exceed the limit.
func (m Shuffle) memory(packets float64) (int64, error) {
	if m.Block.whole() {
		return 0, nil
	}
	need := float64(packets * float64(8+4+2*min(len(m.Of.Classes), 1)+4*min(len(m.Of.Destinations), 1)))
	if m.Block.Packets != 0 {
		need += 8 * packets / float64(m.Block.Packets)
	} else {
		const typicalSize = 1500
		perBlock := m.Block.Duration * m.Of.BitRate / 8 / cmp.Or(m.Of.Size, &Moments{Mean: typicalSize}).Mean
		need += 64 * packets / max(1, perBlock)
	}
	return int64(need), checkMemory("limit", need, m.MaxMemory, fmt.Sprintf("shuffling %.4g packets", packets), "take fewer")
}

func (m Shuffle) open(d Draw) (packet.Stream, error) {
	in, err := m.Of.Open(d.Run)
	if err != nil {
		return nil, err
	}
	in = &selection{Stream: in, skip: m.Skip, left: m.limit(), tooShort: m.nothingLeft}
	if m.Block.whole() {
		return in, nil
	}
	all, err := m.collect(in)
	if err != nil || all.Len() == 0 {
		return packet.Replay(all), err
	}
	r := rand.New(d.Rand())
	if m.Block.Packets != 0 {
		return shufflePackets(all, int(min(m.Block.Packets, int64(all.Len()))), r), nil
	}
	width := packet.Seconds(m.Block.Duration)
	if slots := m.Of.Slots; slots != nil {
		width = max(1, (width+slots.Length/2)/slots.Length) * slots.Length
	}
	return shuffleTimes(all, width, r)
}

// collect reads the stream into memory, and checks the limit again since the
// number of packets was only an estimate.
func (m Shuffle) collect(in packet.Stream) (*packet.Batch, error) {
	expected := int(min(max(m.Of.Packets-float64(m.Skip), 0), float64(m.limit())))
	all := &packet.Batch{Gap: make([]packet.Time, 0, expected), Size: make([]uint32, 0, expected)}
	return all, packet.Each(in, func(b *packet.Batch) error {
		if _, err := m.memory(float64(all.Len() + b.Len())); err != nil {
			return err
		}
		all.Append(b)
		return nil
	})
}
