package queue

import (
	"math"

	"lindley/pkg/queue/internal/kernel"
)

// Finder works out what the arrivals of one lane find in the system. It must be shown
// every block, warm or not. The zero value is ready, and takes up to 16 bytes for each
// packet in the system.
//
// A packet has left if those behind it account for all the work that an arrival finds.
// So the packets found follow from the wait and the running sum of bytes, with no clock.
type Finder struct {
	// ends has the sum of the bytes admitted, up to each packet. The last to have
	// left is at head, and the latest at tail.
	ends       []int64
	head, tail int
}

// Found is what the arrivals of a block found, leaving out those that found nothing.
type Found struct {
	// Arrivals counts them all, and Admitted those of which any part was.
	Arrivals, Admitted int
	// Waits are in picoseconds, and 0 for a refused packet. Packets and Bytes count
	// whole packets, the one being sent included.
	Waits          []float64
	Packets, Bytes []int64
}

// lookAhead is how many packets are tested at once for having left. How many leave
// between two arrivals cannot be predicted, but it is seldom more.
const lookAhead = 4

// Find replaces f with what a lane's arrivals found, reusing its memory. It fails if
// the lane holds more than MaxHeld packets.
func (r *Finder) Find(b *Block, lane int, f *Found) error {
	n := b.Len()
	if r.tail-r.head > MaxHeld {
		return outgrown()
	}
	r.makeRoom(n + lookAhead + 1)
	f.Waits, f.Packets, f.Bytes = resized(f.Waits, n), resized(f.Packets, n), resized(f.Bytes, n)
	var works [kernel.BlockSize]float64
	before := r.tail
	busy, idle := r.admit(b, lane, &works, f)
	f.Arrivals, f.Admitted = n, r.tail-before
	f.Waits, f.Packets, f.Bytes = f.Waits[:busy], f.Packets[:busy], f.Bytes[:busy]
	r.depart(works[:busy], 1/(b.run.ByteTime[lane]*kernel.Slack), f)
	r.head = max(r.head, idle)
	return nil
}

// makeRoom leaves so many entries free after the tail.
func (r *Finder) makeRoom(free int) {
	if r.tail+free < len(r.ends) {
		return
	}
	held := r.ends[r.head:min(r.tail+1, len(r.ends))]
	if size := len(held) + len(held)/2 + 4*free; size > len(r.ends) {
		r.ends = make([]int64, size+size/3)
	}
	copy(r.ends, held)
	r.head, r.tail = 0, r.tail-r.head
}

// admit extends ends. For each of the busy arrivals, which found work, it notes that work
// and the wait; in f.Packets the tail that it found; and in f.Bytes the tail when the
// system was last seen empty, which it also returns.
func (r *Finder) admit(b *Block, lane int, works *[kernel.BlockSize]float64, f *Found) (busy, idle int) {
	ends, tail, total := r.ends, r.tail, r.ends[r.tail]
	limited := b.run.Mode != kernel.Infinite
	for i, size := range b.Size {
		work := b.met.Found[i][lane]
		works[busy], f.Waits[busy], f.Packets[busy], f.Bytes[busy] = work, work/kernel.Ticks, int64(tail), int64(idle)
		kept, admitted, found := int64(size), 1, 1
		if limited {
			if kept = int64(b.met.Sent[i][lane]); math.Signbit(b.met.Sent[i][lane]) {
				admitted, f.Waits[busy] = 0, 0
			}
		}
		if math.Float64bits(work) == 0 {
			idle, found = tail, 0
		}
		busy, tail, total = busy+found, tail+admitted, total+kept
		ends[tail] = total
	}
	for i := range lookAhead {
		ends[tail+1+i] = total
	}
	r.tail = tail
	return busy, idle
}

// depart moves the head on for each busy arrival, and replaces the notes in f.
func (r *Finder) depart(works []float64, byteRate float64, f *Found) {
	ends, head := r.ends, r.head
	tails, idles := f.Packets[:len(works)], f.Bytes[:len(works)]
	for i, work := range works {
		tail := tails[i]
		total := ends[tail]
		unsent := total - int64((work-kernel.Instant)*byteRate) // those that end before this have left
		for head = max(head, int(idles[i])); ; {
			next := (*[lookAhead]int64)(ends[head+1:])
			gone := -((next[0]-unsent)>>63 + (next[1]-unsent)>>63 + (next[2]-unsent)>>63 + (next[3]-unsent)>>63)
			if head += int(gone); gone < lookAhead {
				break
			}
		}
		tails[i], idles[i] = tail-int64(head), total-ends[head]
	}
	r.head = head
}
