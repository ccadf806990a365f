package pass

import (
	"errors"
	"io"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"lindley/pkg/packet"
)

// counting returns a pass over chunks numbered from 0, which ends with the error.
func counting(chunks int, end error) *Pass {
	next := 0
	return &Pass{Read: func(c *Chunk) error {
		if next == chunks {
			return end
		}
		c.Batch.Reset()
		c.Batch.Add(packet.Time(next), 0)
		next++
		return nil
	}}
}

// follow adds a consumer that checks the order of its chunks, and returns their count once it finishes.
func follow(p *Pass) (finished *int) {
	finished, seen := new(-1), 0
	p.Consumers = append(p.Consumers, &Consumer{
		Take: func(c *Chunk) error {
			if runtime.Gosched(); c.Batch.Gap[0] != packet.Time(seen) {
				return errors.New("out of order")
			}
			seen++
			return nil
		},
		Finish: func() error { *finished = seen; return nil },
	})
	return finished
}

func runAll(workers int, budget, each int64, passes ...*Pass) {
	pool := NewPool(budget)
	var jobs []func()
	for _, p := range passes {
		jobs = append(jobs, func() { pool.Run(p, each, func() {}) })
	}
	pool.Do(workers, slices.Values(jobs))
}

func TestEveryConsumerSeesEveryChunkInOrder(t *testing.T) {
	for workers := 1; workers <= 6; workers++ {
		var passes []*Pass
		want := map[*int]int{}
		for _, chunks := range []int{0, 1, ring, 300} {
			p := counting(chunks, io.EOF)
			for range 1 + chunks%7 {
				want[follow(p)] = chunks
			}
			passes = append(passes, p)
		}
		runAll(workers, 1<<30, 1, passes...)
		for got, chunks := range want {
			if *got != chunks {
				t.Errorf("%d workers: a consumer finished with %d chunks of %d", workers, *got, chunks)
			}
		}
	}
}

func TestALateHelperLeavesAFinishedPassAlone(t *testing.T) {
	p := counting(3, io.EOF)
	follow(p)
	p.work()
	*p.Consumers[0] = Consumer{}
	if p.work(); p.Consumers[0].Err != nil || p.Consumers[0].done {
		t.Errorf("the consumer became %+v", p.Consumers[0])
	}
}

func TestAFailureStopsOnlyThoseItTouches(t *testing.T) {
	cut := errors.New("cut")
	sound, broken := counting(100, io.EOF), counting(50, cut)
	sound.Consumers = append(sound.Consumers, &Consumer{Take: func(*Chunk) error { panic("a bug") }})
	survivor, victim := follow(sound), follow(broken)
	runAll(3, 1<<30, 1, sound, broken)
	if err := sound.Consumers[0].Err; err == nil || !strings.Contains(err.Error(), "a bug") || *survivor != 100 {
		t.Errorf("a panic gave %v, and its neighbour %d chunks", err, *survivor)
	}
	if !errors.Is(broken.Consumers[0].Err, cut) || *victim != -1 {
		t.Errorf("a broken stream gave %v, and finished with %d", broken.Consumers[0].Err, *victim)
	}
}

func TestPassesKeepWithinTheBudget(t *testing.T) {
	for each, allowed := range map[int64]int32{40: 2, 500: 1} {
		var open atomic.Int32
		var passes []*Pass
		for range 12 {
			p := counting(40, io.EOF)
			read := p.Read
			p.Read = func(c *Chunk) error {
				err := read(c)
				if err != nil {
					open.Add(-1)
				} else if c.Batch.Gap[0] == 0 && open.Add(1) > allowed {
					t.Errorf("more than %d passes of %d bytes are open, in a budget of 100", allowed, each)
				}
				return err
			}
			follow(p)
			passes = append(passes, p)
		}
		runAll(8, 100, each, passes...)
	}
}
