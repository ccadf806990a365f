package queue_test

import (
	"math"
	"slices"
	"testing"

	"lindley/pkg/packet"
	"lindley/pkg/queue"
)

// job is a packet in the reference simulator, which steps through every tick in
// whole numbers and shares no code with the server.
type job struct {
	class, size, kept        int
	arrival, start, left     int // in ticks
	foundPackets, foundBytes int
	refused                  bool
}

// chooseJob returns the index of the job to send, among those that wait in order of arrival.
type chooseJob func(waiting []*job) int

func tickByTick(b *packet.Batch, buffer queue.Buffer, joined func(*job), choose chooseJob) []job {
	jobs, at := make([]job, b.Len()), 0
	for i := range jobs {
		at += 3 * int(b.Gap[i]/threeTicks)
		jobs[i] = job{class: int(b.Class[i]), size: int(b.Size[i]), arrival: at}
	}
	var waiting, sending []*job
	for now, next := 0, 0; next < len(jobs) || len(waiting) > 0; now++ {
		if len(sending) > 0 {
			if sending[0].left--; sending[0].left == 0 {
				sending = nil
			}
		}
		for ; next < len(jobs) && jobs[next].arrival == now; next++ {
			if j := &jobs[next]; j.admit(buffer, slices.Concat(sending, waiting)) {
				waiting = append(waiting, j)
				joined(j)
			}
		}
		if len(sending) == 0 && len(waiting) > 0 {
			i := choose(waiting)
			waiting[i].start, sending = now, []*job{waiting[i]}
			waiting = slices.Delete(waiting, i, i+1)
		}
	}
	return jobs
}

func (j *job) admit(buffer queue.Buffer, present []*job) bool {
	limit := buffer.Limit
	if buffer.PerClass != nil {
		limit = buffer.PerClass[classNames[j.class]]
	}
	packets, ticks := 0, 0
	for _, other := range present {
		j.foundPackets++
		j.foundBytes += other.kept
		if buffer.PerClass == nil || other.class == j.class {
			packets++
			ticks += other.left
		}
	}
	j.kept = j.size
	if limit.Bytes > 0 {
		j.kept = min(j.size, (int(limit.Bytes)*ticksPerByte-ticks)/ticksPerByte)
	}
	if limit.Packets > 0 && packets >= int(limit.Packets) || j.kept < j.size && buffer.Overflow != "truncate" {
		j.kept = 0
	}
	j.left, j.refused = j.kept*ticksPerByte, j.kept == 0
	return !j.refused
}

func highestJob(waiting []*job) int {
	return slices.Index(waiting, slices.MinFunc(waiting, func(a, b *job) int {
		return slices.Index(byRank, classNames[a.class]) - slices.Index(byRank, classNames[b.class])
	}))
}

// roundRobin is deficit round robin, one turn at a time.
type roundRobin struct {
	turns    []int
	credit   [3]float64
	credited bool
}

func (r *roundRobin) joined(j *job) {
	if !slices.Contains(r.turns, j.class) {
		r.turns = append(r.turns, j.class)
	}
}

func (r *roundRobin) choose(waiting []*job) int {
	for {
		class := r.turns[0]
		ours := func(j *job) bool { return j.class == class }
		if !r.credited {
			r.credit[class] += 2 * byWeight[classNames[class]]
			r.credited = true
		}
		i := slices.IndexFunc(waiting, ours)
		if size := float64(waiting[i].kept); size <= r.credit[class] {
			r.credit[class] -= size
			if !slices.ContainsFunc(waiting[i+1:], ours) {
				r.turns, r.credit[class], r.credited = r.turns[1:], 0, false
			}
			return i
		}
		r.turns, r.credited = append(r.turns[1:], class), false
	}
}

func TestServersAgreeWithATickByTickSimulation(t *testing.T) {
	for bufferName, buffer := range plainBuffers {
		for seed := range uint64(12) {
			b, robin := tiedClasses(seed, 300), new(roundRobin)
			for name, jobs := range map[string][]job{
				"fifo":     tickByTick(b, buffer, func(*job) {}, func([]*job) int { return 0 }),
				"priority": tickByTick(b, buffer, func(*job) {}, highestJob),
				"drr":      tickByTick(b, buffer, robin.joined, robin.choose),
			} {
				for i, o := range serve(t, workConserving(buffer)[name], linkSpeed, b) {
					if !jobs[i].matches(o) {
						t.Fatalf("%s, %s, seed %d:\n got %+v\nwant %+v", name, bufferName, seed, o, jobs[i])
					}
				}
			}
		}
	}
}

func (j *job) matches(o queue.Outcome) bool {
	wait := 0.0
	if !j.refused {
		wait = float64(j.start-j.arrival) * linkTick
	}
	return o.Refused == j.refused && int(o.Size) == j.size && int(o.Lost) == j.size-j.kept && int(o.Class) == j.class &&
		int(o.FoundPackets) == j.foundPackets && int(o.FoundBytes) == j.foundBytes &&
		math.Abs(o.Wait-wait) <= 1e-12*wait && math.Abs(o.Service-float64(j.kept)*linkByte) < 1e-6
}
