package queue_test

import (
	"math"
	"slices"
	"testing"

	"lindley/pkg/packet"
	"lindley/pkg/queue"
)

// steady returns packets of one size and class 0, a gap apart.
func steady(n int, gap packet.Time, size uint32) *packet.Batch {
	return &packet.Batch{Gap: slices.Repeat([]packet.Time{gap}, n), Size: slices.Repeat([]uint32{size}, n), Class: make([]uint16, n)}
}

// dropTimes returns when packets were dropped, in milliseconds.
func dropTimes(outcomes []queue.Outcome) (times []float64) {
	for _, o := range outcomes {
		if o.Refused {
			times = append(times, (float64(o.Arrival)+o.Stay)/1e9)
		}
	}
	return times
}

// A packet leaves each millisecond, so waits reach the target at 5 ms. Drops are then due
// at 105 ms and at steps of 100 ms / sqrt(count), and each falls at the next departure.
func TestCoDelFollowsItsControlLaw(t *testing.T) {
	for _, d := range []queue.Discipline{queue.CoDel{}, queue.FQCoDel{}} {
		drops, due := dropTimes(serve(t, d, 8e6, steady(2000, 0, 1000))), 105.0
		if len(drops) < 80 {
			t.Errorf("%T dropped only %d packets", d, len(drops))
		}
		for i, at := range drops {
			if want := math.Ceil(due); math.Abs(at-want) > 1e-6 {
				t.Fatalf("%T: drop %d is at %v ms, want %v ms", d, i+1, at, want)
			}
			due += 100 / math.Sqrt(float64(i+1))
		}
	}
}

// The first burst has five drops, so its count grows by four. One that follows within
// sixteen intervals takes up that rate, and a later one starts afresh.
func TestCoDelRemembersARecentBout(t *testing.T) {
	for silence, want := range map[packet.Time]float64{packet.Second: 100 / math.Sqrt(4), 3 * packet.Second: 100} {
		b := steady(800, 0, 1000)
		b.Gap[400] = silence
		outcomes := serve(t, queue.CoDel{}, 8e6, b)
		if first, second := dropTimes(outcomes[:400]), dropTimes(outcomes[400:]); len(first) != 5 || second[1]-second[0] != want {
			t.Errorf("after %v s: drops at %v ms and then %v ms, want five and then a step of %v ms", silence.Seconds(), first, second, want)
		}
	}
}

func TestCoDelSparesAQueueOfOneLargestPacket(t *testing.T) {
	for ahead, drops := range map[int]bool{1: false, 2: true} {
		b := steady(100, 90*packet.Millisecond, 9000)
		clear(b.Gap[:ahead+1])
		if got := dropTimes(serve(t, queue.CoDel{}, 8e5, b)); (got != nil) != drops {
			t.Errorf("with %d packets ahead of each, drops come at %v ms", ahead, got)
		}
	}
}

// The values are ns-3.37's, whose inverse square root has 16 bits.
func TestCoDelIsNearNS3OnBellcore(t *testing.T) {
	b := bellcorePackets(t)
	for _, want := range []struct{ speed, drops, delay float64 }{{5e6, 17, 0.00255532066851}, {2e6, 5103, 0.076760649462}} {
		var drops, delay float64
		for _, o := range serve(t, queue.CoDel{Buffer: queue.Buffer{Limit: queue.Limit{Packets: 1001}}}, want.speed, b) {
			if delay += (o.Wait + o.Service) / 1e12; o.Refused {
				drops++
			}
		}
		delay /= float64(b.Len()) - drops
		if math.Abs(drops/want.drops-1) > 0.07 || math.Abs(delay/want.delay-1) > 0.07 {
			t.Errorf("%v drops and a mean delay of %v s, want within 7%% of %+v", drops, delay, want)
		}
	}
}

// What each arrival finds must be the packets whose stays, by the outcomes, span its instant.
func TestDropsFromWithinAreAccountedFor(t *testing.T) {
	b := poissonClasses(1500, 1.6, 300, 900, 1500)
	for name, d := range map[string]queue.Discipline{
		"codel":             queue.CoDel{},
		"fq_codel":          queue.FQCoDel{},
		"fq_codel, packets": queue.FQCoDel{Buffer: queue.Buffer{Limit: queue.Limit{Packets: 20}}},
		"fq_codel, bytes":   queue.FQCoDel{Buffer: queue.Buffer{Limit: queue.Limit{Bytes: 15_000}}},
	} {
		outcomes := serve(t, d, linkSpeed, b)
		if !slices.ContainsFunc(outcomes, func(o queue.Outcome) bool { return o.Stay > 0 }) {
			t.Errorf("%s dropped nothing from within", name)
		}
		limit := d.(interface{ Buffering() queue.Buffer }).Buffering().Limit
		for i, o := range outcomes {
			var found int32
			var backlog float64
			for _, earlier := range outcomes[:i+1] {
				left := endOf(earlier) + earlier.Stay - float64(o.Arrival)
				if left > -0.5 && earlier.Index < o.Index {
					found++
				}
				if left > 0.5 && earlier.Refused {
					backlog += float64(earlier.Size)
				} else if left > 0.5 {
					backlog += min(float64(earlier.Size), left/linkByte)
				}
			}
			if o.FoundPackets != found || math.Abs(o.Backlog-backlog) > 1e-3 || o.Refused && (o.Wait != 0 || o.Lost != o.Size) ||
				limit.Packets > 0 && int64(found) > limit.Packets || limit.Bytes > 0 && backlog > float64(limit.Bytes) {
				t.Fatalf("%s: %+v should find %d packets and leave %v B", name, o, found, backlog)
			}
		}
	}
}
