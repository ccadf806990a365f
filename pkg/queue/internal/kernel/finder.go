package kernel

import "math"

// Finder counts the waits of a Group's arrivals, and what they find in the system. The zero value
// is ready, and must be shown every block.
//
// A packet has left if those behind it make up all the work that an arrival finds. So
// what is found follows from the wait and a running sum of sizes, with no clock.
type Finder struct {
	// Tails has for each lane those of the wait, and of the packets and bytes found: whole
	// packets, the one being sent included. The counts of zero are not kept.
	Tails [Lanes][3]Tail

	// lines has the packets that each lane has admitted. Infinite lanes share the first.
	lines [Lanes]line
	// heads are the places in its line of the last packet that has left each lane.
	heads [Lanes]int
	rows  [BlockSize]Met // room for the vector code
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
	// MaxFound is the most packets that a Finder follows in a lane.
	MaxFound = 1<<CountBits - 2*BlockSize
	// MaxFoundBytes is the most bytes.
	MaxFoundBytes = 1 << (61 - CountBits)
	// lookAhead is how many marks the vector code tests at once.
	lookAhead = 4
)

// Met is the keys of what an arrival met in each lane.
type Met struct{ Wait, Packets, Bytes [Lanes]uint64 }

// Find counts the arrivals of a block that has been run. It takes up to 16 bytes for each
// packet in a lane, and marks in g those that are overrun.
func (f *Finder) Find(g *Group, b *Block) {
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
		f.findVector(g, b, &s)
	} else {
		f.findPlain(g, b, &s)
	}
}

// Search is what the loops need of each lane.
type Search struct {
	Rate   Vector       // bytes a tick
	Latest [Lanes]int64 // the mark before the block
	// For the vector code, the addresses of the heads.
	Head [Lanes]uintptr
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
	if g.Mode == Infinite {
		for _, size := range b.Sizes {
			tail, mark = tail+1, mark+int64(size)<<CountBits+1
			marks[tail] = mark
		}
	} else {
		for i := range b.Sent {
			step := markOf(b.Sent[i][l%Lanes])
			tail, mark = tail+int(step&1), mark+step
			marks[tail] = mark
		}
	}
	for i := range lookAhead {
		marks[tail+1+i] = math.MaxInt64
	}
	in.tail = tail
}

// markOf returns what a packet adds to the mark, of which so many bytes were sent.
func markOf(sent float64) int64 { return int64(sent)<<CountBits + int64(1-math.Float64bits(sent)>>63) }

func (f *Finder) findPlain(g *Group, b *Block, s *Search) {
	guide := TheGuide()
	for l := range g.Queues {
		marks, head, latest, tails := f.lineOf(g, l).marks, f.heads[l], s.Latest[l], &f.Tails[l]
		for i, sent := range b.Sizes {
			if g.Mode != Infinite {
				sent = b.Sent[i][l]
			}
			work, gone := b.Found[i][l], latest
			if work > 0 {
				gone -= int64(math.Ceil(min((work-Instant)*s.Rate[l], MaxFoundBytes))) << CountBits
			}
			for marks[head+1] <= gone {
				head++
			}
			if found := latest - marks[head]; work > 0 {
				wait, packets, bytes := guide.Edge(WaitKey(g.WaitOf(l, &b.Found[i], &b.Sent[i]))),
					guide.Edge(Key(float64(found&(1<<CountBits-1)))), guide.Edge(Key(float64(found>>CountBits)))
				tails[0][wait]++
				tails[1][packets]++
				tails[2][bytes]++
			}
			latest += markOf(sent)
		}
		f.heads[l] = head
	}
}
