package experiment

import (
	"sync"
	"time"
)

// meter follows how much of a run's work is done, in the seconds that it was
// expected to take.
type meter struct {
	started time.Time

	mu sync.Mutex
	// total is all the work, of which done was computed here and reused was not.
	total, done, reused float64
}

// lap is one step's part of a meter. It is for one goroutine at a time.
type lap struct {
	meter *meter
	// left is what the step has yet to count, and perPacket what each one read is worth.
	left, perPacket float64
}

func (l *lap) count(seconds float64) {
	seconds = min(seconds, l.left)
	l.left -= seconds
	l.meter.mu.Lock()
	defer l.meter.mu.Unlock()
	l.meter.done += seconds
}

// advance counts packets that the job has put through all the queues of a pass.
// Where only some of them read the packets, it is given that share.
func (j *job) advance(packets float64) { j.lap.count(packets * j.lap.perPacket) }

func (m *meter) reuse(seconds float64) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.reused += seconds
}

// read returns the share that is done, and the time left at the pace so far, which
// is 0 until there is a pace.
func (m *meter) read() (share float64, left time.Duration) {
	const longest = 100 * 365 * 24 * time.Hour
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.total <= 0 {
		return 0, 0
	}
	if elapsed := time.Since(m.started); m.done > 0 && elapsed > time.Second {
		left = time.Duration(min(float64(elapsed)*max(0, m.total-m.done-m.reused)/m.done, float64(longest)))
	}
	return (m.done + m.reused) / m.total, left
}
