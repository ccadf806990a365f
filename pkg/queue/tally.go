package queue

import (
	"math"

	"lindley/pkg/packet"
	"lindley/pkg/queue/internal/kernel"
)

// Result is what happened to the packets of one queue or class. Times are in
// seconds. What has no meaning, such as the mean wait of no packets, is NaN.
type Result struct {
	// Packets and Bytes arrived. A truncated packet counts as dropped.
	Packets, Bytes               int64
	DroppedPackets, DroppedBytes int64
	// Duration runs from the first arrival to the last.
	Duration float64

	// The wait before transmission starts, over packets of which any part was
	// admitted. WaitSD has divisor n. Quantiles are nearest-rank, within 0.8%.
	WaitMean, WaitSD, WaitMax           float64
	WaitP50, WaitP90, WaitP99, WaitP999 float64
	// SojournMean is the mean of wait plus transmission.
	SojournMean float64

	// Time averages from the first arrival to the last event: the share spent
	// sending, the whole packets in the system, their bytes, and those of
	// their bytes that are not yet sent.
	Utilisation, QueuePackets, QueueBytes, UnsentBytes float64
}

// totals are the sums from which a Result follows, in picoseconds and bytes.
type totals struct {
	packets, bytes, dropped, lost, admitted int64
	wait, waitSquare, waitBytes, waitMax    float64
	service, serviceBytes                   float64
	// stay is the time that packets queued before they were dropped, which waitBytes includes.
	stay float64
}

const second = float64(packet.Second)

// add counts an outcome, whose wait is zero or above an instant.
func (t *totals) add(o *Outcome, wait float64) {
	t.packets++
	t.bytes += int64(o.Size)
	if o.Refused || o.Lost > 0 {
		t.dropped++
		t.lost += int64(o.Lost)
	}
	if o.Refused {
		t.stay += o.Stay
		t.waitBytes += float64(o.Stay * float64(o.Size))
		return
	}
	sent := float64(o.Size - o.Lost)
	t.admitted++
	t.wait += wait
	t.waitSquare += float64(wait * wait)
	t.waitBytes += float64(wait * sent)
	t.waitMax = later(t.waitMax, wait)
	t.service += o.Service
	t.serviceBytes += float64(o.Service * sent)
}

func (t *totals) merge(other *totals) {
	t.packets += other.packets
	t.bytes += other.bytes
	t.dropped += other.dropped
	t.lost += other.lost
	t.admitted += other.admitted
	t.wait += other.wait
	t.waitSquare += other.waitSquare
	t.waitBytes += other.waitBytes
	t.waitMax = max(t.waitMax, other.waitMax)
	t.service += other.service
	t.serviceBytes += other.serviceBytes
	t.stay += other.stay
}

// result needs the times from the first arrival to the last, and to the last event.
func (t *totals) result(waits *kernel.Histogram, duration, span float64) Result {
	n := float64(t.admitted)
	mean := t.wait / n
	q := [...]float64{0.999, 0.99, 0.9, 0.5}
	longest := t.waitMax
	waits.Quantiles(q[:], t.admitted, longest)
	if t.admitted == 0 {
		longest = math.NaN()
		q = [...]float64{longest, longest, longest, longest}
	}
	return Result{
		Packets: t.packets, Bytes: t.bytes, DroppedPackets: t.dropped, DroppedBytes: t.lost,
		Duration: duration / second,
		WaitMean: mean / second,
		WaitSD:   math.Sqrt(max(0, t.waitSquare/n-float64(mean*mean))) / second,
		WaitMax:  longest / second,
		WaitP50:  q[3] / second, WaitP90: q[2] / second, WaitP99: q[1] / second, WaitP999: q[0] / second,
		SojournMean:  (t.wait + t.service) / n / second,
		Utilisation:  min(1, t.service/span),
		QueuePackets: (t.wait + t.service + t.stay) / span,
		QueueBytes:   (t.waitBytes + t.serviceBytes) / span,
		UnsentBytes:  (t.waitBytes + float64(t.serviceBytes/2)) / span,
	}
}

// Tally adds up outcomes, in any order and in constant memory (about 40 kB).
// The zero value is empty.
type Tally struct {
	totals
	waits kernel.Histogram

	// Instants wrap, so they are measured from a mark that moves on now and then.
	mark                   packet.Time
	passed                 float64 // from the first outcome's arrival to the mark
	first, last, lastEvent float64 // likewise
}

// Add counts one outcome.
func (t *Tally) Add(o *Outcome) {
	if t.packets == 0 {
		t.mark = o.Arrival
	}
	at := t.passed + float64(o.Arrival-t.mark)
	if o.Arrival-t.mark > 1<<58 {
		t.mark, t.passed = o.Arrival, at
	}
	if at < t.first {
		t.first = at
	}
	t.last, t.lastEvent = later(t.last, at), later(t.lastEvent, at+o.Wait+o.Service+o.Stay)
	wait := noticeable(o.Wait)
	if t.add(o, wait); !o.Refused {
		t.waits.Add(wait)
	}
}

// later returns the greater of two times, of which the first is not negative. As
// integers they order alike, and need no branch.
func later(a, b float64) float64 {
	return math.Float64frombits(uint64(max(int64(math.Float64bits(a)), int64(math.Float64bits(b)))))
}

// noticeable returns a wait, or zero if it is within an instant. It takes no branch,
// since which packets wait cannot be predicted.
func noticeable(wait float64) float64 {
	bits := math.Float64bits(wait)
	if wait <= instant {
		bits = 0
	}
	return math.Float64frombits(bits)
}

// Result returns the statistics of the outcomes so far.
func (t *Tally) Result() Result { return t.Within(t) }

// Within returns the statistics of one class of the outcomes in whole. Its time
// averages run over the time of the whole, so those of all classes add up.
func (t *Tally) Within(whole *Tally) Result {
	return t.result(&t.waits, whole.last-whole.first, whole.lastEvent-whole.first)
}
