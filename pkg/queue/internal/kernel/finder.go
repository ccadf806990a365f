package kernel

import "math"

// Finder works out what the arrivals of a Group find in the system. The zero value
// is ready, and must be shown every block.
//
// A packet has left if those behind it make up all the work that an arrival finds. So
// what is found follows from the wait and a running sum of sizes, with no clock.
type Finder struct {
	// lines has the packets that each lane has admitted. Infinite lanes share the first.
	lines [Lanes]line
	// heads are the places in its line of the last packet that has left each lane.
	heads [Lanes]int
	rows  [BlockSize]Met
}

// line has a mark for each packet: the sum of the bytes up to it, above CountBits that
// count the packets. One subtraction then gives both of what lies between two marks.
type line struct {
	marks []int64
	tail  int
}

const (
	// CountBits hold the packets of a mark.
	CountBits = 21
	// MaxFound is the most packets that a Finder follows in a lane, and MaxFoundBytes bytes.
	MaxFound, MaxFoundBytes = 1<<CountBits - 2*BlockSize, 1 << (61 - CountBits)
	// lookAhead is how many marks the vector code tests at once.
	lookAhead = 4
)

// Met is what an arrival met in each lane. Every value is multiplied by Ticks, and a
// zero is given as 1, so that all have an exponent.
type Met struct {
	// Wait is less half an Instant, which keeps a wait of exactly a round number on its
	// own side of it. It is zero for a refused packet.
	Wait Vector
	// Packets and Bytes count whole packets, the one being sent included.
	Packets, Bytes Vector
}

// Find returns what the arrivals of a block met, leaving out those that found every lane
// empty. It takes up to 16 bytes for each packet in a lane, and marks in g those overrun.
func (f *Finder) Find(g *Group, b *Block) []Met {
	var s Search
	for l := range g.Queues {
		in := f.lineOf(g, l)
		if l == 0 || g.Mode != Infinite {
			f.makeRoom(g, in)
			s.Latest[l] = in.marks[in.tail]
			in.admit(g, l, b)
		} else {
			s.Latest[l] = s.Latest[0]
		}
		s.Rate[l] = 1 / float64(g.ByteTime[l]*Slack)
	}
	if Vectors && len(b.Gaps) > 0 {
		return f.rows[:f.findVector(g, b, &s)]
	}
	return f.rows[:f.findPlain(g, b, &s)]
}

// Search is what the loops need of each lane.
type Search struct {
	Rate   Vector         // bytes a tick
	Latest [Lanes]int64   // the mark before the block
	Head   [Lanes]uintptr // for the vector code, the address of the head
}

func (f *Finder) lineOf(g *Group, l int) *line {
	if g.Mode == Infinite {
		return &f.lines[0]
	}
	return &f.lines[l]
}

// makeRoom readies a line for a block, by forgetting the packets that have left if need be.
func (f *Finder) makeRoom(g *Group, in *line) {
	const room = BlockSize + lookAhead + 1
	if in.marks == nil {
		in.marks = make([]int64, 4*room)
	}
	oldest := in.tail
	for l := range g.Queues {
		if f.lineOf(g, l) != in {
			continue
		}
		if in.tail-f.heads[l] > MaxFound || in.marks[in.tail]-in.marks[f.heads[l]] > MaxFoundBytes<<CountBits {
			g.Overrun[l], f.heads[l] = true, in.tail
		}
		oldest = min(oldest, f.heads[l])
	}
	if in.tail+room < len(in.marks) && in.marks[in.tail] < 2*MaxFoundBytes<<CountBits {
		return
	}
	held, base := in.marks[oldest:in.tail+1], in.marks[oldest]
	if size := len(held) + len(held)/2 + 2*room; size > len(in.marks) {
		in.marks = make([]int64, size+size/3)
	}
	for i, mark := range held {
		in.marks[i] = mark - base
	}
	in.tail -= oldest
	for l := range g.Queues {
		if f.lineOf(g, l) == in {
			f.heads[l] -= oldest
		}
	}
}

// admit adds the marks of a block, and after them some that no search passes.
func (in *line) admit(g *Group, l int, b *Block) {
	marks, tail, mark := in.marks, in.tail, in.marks[in.tail]
	for i := range b.Sizes {
		bytes, packets := g.admitted(l, b, i)
		tail, mark = tail+int(packets), mark+bytes<<CountBits+packets
		marks[tail] = mark
	}
	for i := range lookAhead {
		marks[tail+1+i] = math.MaxInt64
	}
	in.tail = tail
}

// admitted returns what a lane took of a block's packet.
func (g *Group) admitted(l int, b *Block, i int) (bytes, packets int64) {
	kept := b.Sizes[i]
	if g.Mode != Infinite {
		kept = b.Sent[i][l]
	}
	return int64(kept), int64(1 - math.Float64bits(kept)>>63)
}

func (f *Finder) findPlain(g *Group, b *Block, s *Search) (rows int) {
	for i := range b.Gaps {
		row, busy := &f.rows[rows], false
		for l := range g.Queues {
			work, marks, head := b.Found[i][l], f.lineOf(g, l).marks, f.heads[l]
			var unsent int64
			if work > 0 {
				unsent, busy = int64(math.Ceil(min((work-Instant)*s.Rate[l], MaxFoundBytes))), true
			}
			for marks[head+1] <= s.Latest[l]-unsent<<CountBits {
				head++
			}
			found := s.Latest[l] - marks[head]
			row.Wait[l] = max(1, g.WaitOf(l, &b.Found[i], &b.Sent[i])-Instant/2)
			row.Packets[l], row.Bytes[l] = float64(max(1, Ticks*(found&(1<<CountBits-1)))), float64(max(1, Ticks*(found>>CountBits)))
			bytes, packets := g.admitted(l, b, i)
			f.heads[l], s.Latest[l] = head, s.Latest[l]+bytes<<CountBits+packets
		}
		if busy {
			rows++
		}
	}
	return rows
}
