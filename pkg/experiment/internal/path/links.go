package path

import "lindley/pkg/queue"

// Links calls visit on each hop's queue, with the nominal bit rate of all that crosses
// the hop and the speed of its link.
func (p *Path) Links(visit func(d queue.Discipline, rate, speed float64)) {
	for _, h := range p.hops {
		visit(h.Queue, h.rate, h.Port.Speed)
	}
}
