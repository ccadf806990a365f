package queue

import (
	"lindley/pkg/packet"
	"lindley/pkg/queue/internal/merge"
)

// reportSize keeps a report within a core's first cache.
const reportSize = 256

// reporting is the part of a server that gathers outcomes for its port.
type reporting struct {
	report    func([]Outcome)
	reportRun func(*Run)
	brief     bool
	outcomes  []Outcome
	// runs gathers the sent packets of each class, or is nil if they go among the outcomes.
	runs []*gathered
	run  Run
}

// gathered is the columns of a Run, of which n entries are filled.
type gathered struct {
	n       int
	index   [reportSize]int64
	arrival [reportSize]packet.Time
	wait    [reportSize]float64
	size    [reportSize]uint32
}

// gatherRuns starts to report in runs, if the port takes them and every packet
// that is sent goes whole and at one speed. A short run is not worth their memory.
func (s *server) gatherRuns() {
	if s.runs != nil || s.arrivals < 4*reportSize || s.reportRun == nil || len(s.rooms) > merge.MaxLines || s.truncate || s.pacer != nil || s.link != nil {
		return
	}
	for range s.rooms {
		s.runs = append(s.runs, new(gathered))
	}
}

// gather is settle for a packet that is reported in a run.
func (s *server) gather(p *held, wait float64) {
	g := s.runs[p.class]
	n := uint(g.n) % reportSize
	g.index[n], g.arrival[n], g.wait[n], g.size[n] = p.index, packet.Time(p.ticks), wait, p.size
	s.store.put(p)
	if g.n++; g.n == reportSize {
		s.flushRun(p.class)
	}
}

func (s *server) flushRun(class uint16) {
	if g := s.runs[class]; g.n > 0 {
		s.run = Run{class, g.index[:g.n], g.arrival[:g.n], g.size[:g.n], g.wait[:g.n], s.byteTime}
		s.reportRun(&s.run)
		g.n = 0
	}
}

// settle records a packet's outcome, and returns it to the store.
func (s *server) settle(p *held, wait, service float64) *Outcome {
	if len(s.outcomes) == cap(s.outcomes) {
		s.makeRoom()
	}
	s.outcomes = s.outcomes[:len(s.outcomes)+1]
	// A literal would be built on the stack and copied, which stalls the processor.
	o := &s.outcomes[len(s.outcomes)-1]
	o.Index, o.Arrival, o.Wait, o.Service, o.Stay = p.index, packet.Time(p.ticks), wait, service, 0
	o.Size, o.Lost, o.Class, o.Refused = p.size, p.size-p.kept, p.class, false
	o.FoundBytes, o.FoundPackets, o.Backlog = p.foundBytes, p.foundPackets, p.backlog
	s.store.put(p)
	return o
}

// makeRoom empties the outcomes, and lets them grow with the run, since many runs are short.
func (s *server) makeRoom() {
	if s.flushOutcomes(); cap(s.outcomes) < reportSize {
		s.outcomes = make([]Outcome, 0, max(16, 4*cap(s.outcomes)))
	}
}

// flush reports all that is settled.
func (s *server) flush() {
	s.flushOutcomes()
	for class := range s.runs {
		s.flushRun(uint16(class))
	}
}

func (s *server) flushOutcomes() {
	if len(s.outcomes) > 0 && s.report != nil {
		s.report(s.outcomes)
	}
	s.outcomes = s.outcomes[:0]
}
