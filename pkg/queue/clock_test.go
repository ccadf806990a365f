package queue_test

import (
	"math"
	"slices"
	"testing"

	"lindley/pkg/packet"
	"lindley/pkg/queue"
)

const sixtyDays = 60 * 86400 * packet.Second

// A float holds sixty days only to 512 ps, and each of these packets takes 320 ps.
func TestASilenceDoesNotRoundTheWaitsBeforeIt(t *testing.T) {
	const speed = 1.6e12
	b := &packet.Batch{Gap: []packet.Time{0, 0, 0, 0, sixtyDays}, Size: slices.Repeat([]uint32{64}, 5)}
	disciplines := allDisciplines(queue.Buffer{})
	disciplines["red"] = queue.FIFO{Buffer: queue.Buffer{Limit: queue.Limit{Packets: 100}, Overflow: "red"}}
	disciplines["leaky_bucket"] = queue.LeakyBucket{Rate: speed}
	disciplines["token_bucket"] = queue.TokenBucket{Rate: speed, Burst: 64}
	disciplines["intelligent"] = queue.Intelligent{Rates: []float64{speed / 2, speed}, Interval: 1}
	for name, d := range disciplines {
		for i, o := range serve(t, d, speed, b) {
			if want := float64(320 * (i % 4)); o.Wait != want {
				t.Errorf("%s: packet %d waits %v ps, want %v ps", name, i, o.Wait, want)
			}
		}
	}
}

// Both silences are whole periods of every timer, and long enough to forget the past.
func TestTheLengthOfASilenceChangesNothingAroundIt(t *testing.T) {
	around := func(silence packet.Time) *packet.Batch {
		b := poissonClasses(3000, 1.3, 40, 576, 1500)
		b.Append(b)
		b.Gap[3000] += silence + 1
		return b
	}
	disciplines := allDisciplines(queue.Buffer{})
	disciplines["token_bucket"] = queue.TokenBucket{Rate: 0.9 * linkSpeed, Burst: 3000}
	disciplines["intelligent"] = queue.Intelligent{Rates: []float64{2e6, 2.5e6, 3e6}, Interval: 0.01, History: 8}
	disciplines["red"] = queue.FIFO{Buffer: everyBuffer()["red"]}
	disciplines["codel"], disciplines["fq_codel"], disciplines["pie"] = queue.CoDel{}, queue.FQCoDel{}, queue.PIE{}
	disciplines["policer"] = queue.Policer{Rate: linkSpeed, Burst: 3000}
	for _, schedule := range []*queue.Schedule{nil, readSchedule(t, "0 3M\n1 0\n1.1 5M\n2"), readSchedule(t, "1\n1\n4\n10")} {
		port := queue.Port{Speed: linkSpeed, Schedule: schedule, Classes: classNames}
		for name, d := range disciplines {
			want := serveAt(t, d, port, around(600*packet.Second))
			for i, o := range serveAt(t, d, port, around(sixtyDays)) {
				if w := want[i]; o.Refused != w.Refused || math.Abs(o.Wait-w.Wait)+math.Abs(o.Service-w.Service)+math.Abs(o.Stay-w.Stay) > 0.1 {
					t.Errorf("%s, on a schedule: %v\n got %+v\nwant %+v", name, schedule != nil, o, w)
					break
				}
			}
		}
	}
}
