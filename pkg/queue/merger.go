package queue

import (
	"lindley/pkg/packet"
	"lindley/pkg/queue/internal/merge"
)

// merging is a scheduler that can also work on the lines of a merge.Queue.
type merging interface {
	scheduler
	// merge takes note of the arrivals just added to q, and sends all that start before the latest.
	merge(q *merge.Queue, added *packet.Batch)
	// adopt is push for a packet that merge has seen, with what it left as its wait.
	adopt(p *held, wait float64)
}

// merger is a shortcut past a server that has a few classes, no limit and a fixed
// link. The waits have the server's bits, so it may hand over to the server at any
// time, and does so for good if a run leaves its range.
type merger struct {
	server    *server
	scheduler merging
	queue     *merge.Queue // nil once handed over
	own       merge.Sorted // for a batch that no other server shares
}

// schedule gives a server its scheduler, and returns the quickest way to run it.
// The scheduler's lines are of the classes given, or nil for those in order.
func (s *server) schedule(scheduler merging, classes []uint16) Server {
	s.scheduler = scheduler
	if s.reportRun == nil || s.limited || s.link != nil || len(s.rooms) > merge.MaxLines {
		return s
	}
	for class := len(classes); class < len(s.rooms); class++ {
		classes = append(classes, uint16(class))
	}
	link := merge.Link{Whole: s.exactByteTime.whole, Part: s.exactByteTime.short}
	return &merger{server: s, scheduler: scheduler, queue: &merge.Queue{Link: link, Classes: classes}}
}

func (m *merger) Offer(b *packet.Batch) error {
	m.own.Reset()
	return m.offer(b, &m.own)
}

// offerShared is s.Offer(b). Servers that are given the same Sorted with a batch
// share the work of sorting it.
func offerShared(s Server, b *packet.Batch, sorted *merge.Sorted) error {
	if m, ok := s.(*merger); ok && sorted != nil {
		return m.offer(b, sorted)
	}
	return s.Offer(b)
}

func (m *merger) offer(b *packet.Batch, sorted *merge.Sorted) error {
	if m.queue == nil {
		return m.server.Offer(b)
	}
	q, taken := m.queue, 0
	for blocks := sorted.Blocks(b, q); len(blocks) > 0 && q.Add(&blocks[0]); blocks = blocks[1:] {
		before := q.Head
		m.scheduler.merge(q, &blocks[0].Batch)
		for line, class := range q.Classes {
			if i, j := before[line], q.Head[line]; i < j {
				m.server.run = Run{class, q.Index[i:j], q.Arrival[i:j], q.Size[i:j], q.Wait[i:j], m.server.byteTime}
				m.server.reportRun(&m.server.run)
			}
		}
		taken += blocks[0].Len()
	}
	if taken == b.Len() {
		return nil
	}
	m.handOver()
	return m.server.Offer(b.Slice(taken, b.Len()))
}

func (m *merger) Drain() error {
	m.handOver()
	return m.server.Drain()
}

// handOver gives the server the link, and the waiting packets in order of arrival.
func (m *merger) handOver() {
	s, q := m.server, m.queue
	if q == nil {
		return
	}
	const all = 1<<merge.MaxLines - 1
	for line := q.Oldest(all, q.Now); line >= 0; line = q.Oldest(all, q.Now) {
		at, p := q.Head[line], s.store.get()
		q.Head[line]++
		*p = held{index: q.Index[at], ticks: uint64(q.Arrival[at]), class: q.Classes[line], size: q.Size[at], kept: q.Size[at]}
		s.count(s.rooms[p.class], 1, int64(p.kept))
		m.scheduler.adopt(p, q.Wait[at])
	}
	s.now, s.arrivals = clock{ticks: uint64(q.Now)}, q.Arrivals
	s.free = exact{float64(max(0, q.Free-q.Now)), q.Short}
	m.queue = nil
}
