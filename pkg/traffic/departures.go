package traffic

import (
	"errors"
	"fmt"
	"io"
	"math"

	"lindley/pkg/internal/param"
	"lindley/pkg/packet"
	"lindley/pkg/queue"
)

// Departures is what leaves a queue: each packet at the instant when its last
// byte is sent, with its class. A truncated packet leaves with the size that
// was admitted. Destinations are not kept.
type Departures struct {
	Of    *Source          `key:"of" required:"true" help:"The source that feeds the queue."`
	Speed float64          `key:"link" unit:"bit/s" range:"[1e-9, inf)" help:"Speed of the queue's link; a shaper or a slotted source needs none."`
	Link  *Link            `key:"link" help:"The queue's link, by speed or by load."`
	Queue queue.Discipline `key:"queue" help:"A queue's name, or a queue written in place; by default an infinite FIFO."`
}

// Link gives the speed of a link in one of two ways.
type Link struct {
	Speed float64 `key:"speed" unit:"bit/s" range:"[1e-9, inf)" help:"Speed of the link."`
	Load  float64 `key:"load" range:"[1e-9, 1e9]" help:"The feeding source's nominal rate over the speed of the link."`
}

// Build implements [Model].
func (m Departures) Build() (*Source, error) {
	if err := param.Complete(&m); err != nil {
		return nil, err
	}
	if m.Queue == nil {
		m.Queue = queue.FIFO{}
	}
	speed, err := m.speed()
	if err != nil {
		return nil, err
	}
	port := m.Of.Port(speed)
	if _, err := m.Queue.Start(port); err != nil {
		return nil, param.Under("queue", err)
	}
	var notes []string
	if caveat := queue.Caveat(m.Queue); caveat != "" {
		notes = []string{fmt.Sprintf("in the queue that %q feeds, %s", m.Of.Name, caveat)}
	}
	return &Source{
		Model: m, Notes: notes, Random: m.Of.Random || queue.Random(m.Queue), Classes: m.Of.Classes,
		BitRate: min(m.Of.BitRate, m.sustainedRate(speed)), Packets: m.Of.Packets, Memory: m.Of.Memory,
		Stream: func(d Draw) (packet.Stream, error) { return m.open(port, d) },
	}, nil
}

func (m *Departures) speed() (float64, error) {
	link := Link{Speed: m.Speed}
	if m.Link != nil {
		link = *m.Link
		if err := param.Complete(&link); err != nil {
			return 0, param.Under("link", err)
		}
	}
	shaper, shaped := m.Queue.(queue.Shaper)
	switch {
	case m.Link != nil && (m.Speed != 0 || (link.Speed != 0) == (link.Load != 0)):
		return 0, param.Errorf("link", "needs either one speed or one load")
	case link.Speed != 0:
		return link.Speed, nil
	case link.Load != 0 && m.Of.BitRate == 0:
		return 0, param.Errorf("link.load", "%q has no rate to take a load from; give a speed", m.Of.Name)
	case link.Load != 0:
		return m.Of.BitRate / link.Load, nil
	case shaped:
		return shaper.PeakRate(), nil
	case m.Of.Slots != nil:
		return m.Of.Slots.Speed(), nil
	}
	return 0, param.Errorf("link", `is missing; give a speed such as "10 Mbit/s", or { load = 0.5 }`)
}

// sustainedRate returns the most that the queue can send in the long run.
func (m *Departures) sustainedRate(speed float64) float64 {
	switch q := m.Queue.(type) {
	case queue.TokenBucket:
		return min(speed, q.Rate)
	case queue.Policer:
		return min(speed, q.Rate)
	case queue.Shaper:
		return min(speed, q.PeakRate())
	}
	return speed
}

func (m *Departures) open(port queue.Port, d Draw) (packet.Stream, error) {
	s := &departing{name: d.name, classed: len(m.Of.Classes) > 0}
	port.Rand, port.Report, port.Brief = d.Rand(), s.collect, true
	var err error
	if s.server, err = m.Queue.Start(port); err != nil {
		return nil, err
	}
	if s.input, err = m.Of.Open(d.Run); err != nil {
		return nil, err
	}
	return s, nil
}

// departing is the stream of a Departures.
type departing struct {
	name    string
	input   packet.Stream
	server  queue.Server
	classed bool

	// ready holds packets that have left the queue, of which next are delivered.
	ready    packet.Batch
	next     int
	previous packet.Time // the last one's instant, which wraps
	err      error       // what follows the ready packets
}

func (s *departing) Read(b *packet.Batch) error {
	if s.next == s.ready.Len() {
		s.ready.Reset()
		s.next = 0
		for s.ready.Len() == 0 && s.err == nil {
			s.feed(b)
		}
	}
	b.Reset()
	if s.ready.Len() == 0 {
		return s.err
	}
	end := min(s.next+packet.BatchSize, s.ready.Len())
	b.Append(s.ready.Slice(s.next, end))
	s.next = end
	return nil
}

// feed passes one batch of input through the queue, by way of b.
func (s *departing) feed(b *packet.Batch) {
	switch err := s.input.Read(b); {
	case err == nil:
		s.fail(s.server.Offer(b))
	case errors.Is(err, io.EOF):
		if s.fail(s.server.Drain()); s.err == nil {
			s.err = io.EOF
		}
	default:
		s.err = err
	}
}

// fail keeps the first fault of this source's own queue.
func (s *departing) fail(err error) {
	if err != nil && s.err == nil {
		s.err = fmt.Errorf("the queue of source %q: %w", s.name, err)
	}
}

func (s *departing) collect(outcomes []queue.Outcome) {
	for i := range outcomes {
		o := &outcomes[i]
		if o.Refused || s.err != nil {
			continue
		}
		// Rounding each instant, not each gap, keeps errors from adding up.
		stay := math.RoundToEven(o.Wait + o.Service)
		gap := o.Arrival + packet.Time(stay) - s.previous
		if stay > float64(packet.MaxGap) || gap > packet.MaxGap || gap < -packet.Second {
			s.fail(errors.New("a packet stays, or none leaves, for over 100 days; use a faster link"))
			return
		}
		gap = max(0, gap)
		s.previous += gap
		s.ready.Add(gap, o.Size-o.Lost)
		if s.classed {
			s.ready.Class = append(s.ready.Class, o.Class)
		}
	}
}

func (s *departing) Close() error { return s.input.Close() }
