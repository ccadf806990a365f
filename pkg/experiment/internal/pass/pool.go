package pass

import (
	"iter"
	"slices"
	"sync"
)

// Pool runs jobs on a fixed number of workers, within a budget of memory. While
// there are jobs, each worker has its own. A worker that finds none, or must wait
// for memory, helps with the passes of the others.
type Pool struct {
	mu      sync.Mutex
	changed sync.Cond
	passes  []*Pass // under way
	busy    int     // workers that may yet start a pass
	budget  int64
	used    int64
}

// NewPool returns a pool whose passes together hold at most so many bytes,
// except that one which needs more runs alone.
func NewPool(memory int64) *Pool {
	p := &Pool{budget: memory}
	p.changed.L = &p.mu
	return p
}

// Do runs the jobs, which may call Run, and returns when all are done.
func (p *Pool) Do(workers int, jobs iter.Seq[func()]) {
	queue := make(chan func(), workers)
	p.busy = workers
	var all sync.WaitGroup
	for range workers {
		all.Go(func() {
			for job := range queue {
				job()
			}
			p.mu.Lock()
			defer p.mu.Unlock()
			p.busy--
			p.changed.Broadcast()
			p.helpUntil(func() bool { return p.busy == 0 })
		})
	}
	for job := range jobs {
		queue <- job
	}
	close(queue)
	all.Wait()
}

// helpUntil works on other workers' passes, with the pool locked between them.
func (p *Pool) helpUntil(enough func() bool) {
	for !enough() {
		if len(p.passes) == 0 {
			p.changed.Wait()
			continue
		}
		next := p.passes[0]
		p.passes = append(p.passes[1:], next) // the next helper takes another
		p.work(next)
	}
}

func (p *Pool) work(pass *Pass) {
	p.mu.Unlock()
	pass.work()
	p.mu.Lock()
	p.passes = slices.DeleteFunc(p.passes, func(other *Pass) bool { return other == pass })
}

// Run waits until so many bytes are free, runs a pass to its end, and calls
// release before the bytes count as free again.
func (p *Pool) Run(pass *Pass, memory int64, release func()) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.helpUntil(func() bool { return p.used == 0 || p.used+memory <= p.budget })
	p.used += memory
	p.passes = append(p.passes, pass)
	p.changed.Broadcast()
	p.work(pass)

	p.mu.Unlock()
	release()
	p.mu.Lock()
	p.used -= memory
	p.changed.Broadcast()
}
