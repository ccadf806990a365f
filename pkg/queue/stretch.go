package queue

// Stretch sums up some packets that arrived one after another. A run is cut into
// stretches of 16 packets times the least power of two that makes at most 128, of
// which the last may be short. Times are in seconds.
type Stretch struct {
	// Packets and Bytes arrived. A truncated packet is both admitted and dropped.
	Packets, Bytes, Admitted, Dropped, DroppedBytes int64
	// Duration ends at the last arrival, of any class. It starts where the previous
	// stretch ended, or at the first arrival.
	Duration float64
	// Wait and Service are sums over the admitted packets, and WaitMax is their longest wait.
	Wait, Service, WaitMax float64
	// Stay is the sum of the time that packets queued before they were dropped from within.
	Stay float64
	// ByteSojourn is the sum of each packet's bytes times its time in the system.
	ByteSojourn float64
}

// Summary is a Result with what lies behind it.
type Summary struct {
	Result
	// Classes has the same for each class. Its time averages run over the time of
	// the whole, so those of all classes add up.
	Classes []Summary
	// Stretches cut the run into parts. A class has them if there are at most FewClasses.
	Stretches []Stretch
	// Start is the first counted arrival and End the last event, in seconds from the
	// stream's origin. Only Tallies give them.
	Start, End float64
	// SojournP99 and SojournMax are given by Tallies that were asked for them.
	SojournP99, SojournMax float64
	// Tails are given by a Bank that was asked to keep them.
	Tails *Tails
	// Err is why a lane of a Bank has no result.
	Err error
}

// FewClasses is the most classes that are measured in the quickest way, which takes
// up to 60 kB for each. More take about 3 kB each.
const FewClasses = 16

const (
	maxStretches = 128
	firstShift   = 4
)

// ledger keeps an entry for each stretch, of a run whose length is not yet known.
type ledger[T any, P mergeable[T]] struct {
	doublings uint
	entries   []T
}

type mergeable[T any] interface {
	*T
	// merge takes in the entry of the packets that follow.
	merge(next *T)
}

// shift turns a packet's index into that of its stretch.
func (l *ledger[T, P]) shift() uint { return (firstShift + l.doublings) & 63 }

// reach lengthens the stretches until they cover so many packets.
func (l *ledger[T, P]) reach(packets int64) {
	for ; (packets-1)>>l.shift() >= maxStretches; l.doublings++ {
		for i := range l.entries {
			if i%2 == 0 {
				l.entries[i/2] = l.entries[i]
			} else {
				P(&l.entries[i/2]).merge(&l.entries[i])
			}
		}
		l.entries = l.entries[:(len(l.entries)+1)/2]
	}
}

// at returns the entry of a packet, and the index at which the next stretch starts.
func (l *ledger[T, P]) at(index int64) (entry *T, end int64) {
	l.reach(index + 1)
	i := index >> l.shift()
	for i >= int64(len(l.entries)) {
		l.entries = append(l.entries, *new(T))
	}
	return &l.entries[i], (i + 1) << l.shift()
}

// stretch returns sums as a Stretch of so many seconds.
func (t *totals) stretch(duration float64) Stretch {
	return Stretch{
		Packets: t.packets, Bytes: t.bytes, Admitted: t.admitted, Dropped: t.dropped, DroppedBytes: t.lost,
		Duration: duration, Wait: t.wait / second, Service: t.service / second, Stay: t.stay / second, WaitMax: t.waitMax / second,
		ByteSojourn: (t.waitBytes + t.serviceBytes) / second,
	}
}
