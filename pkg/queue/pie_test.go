package queue_test

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"lindley/pkg/packet"
	"lindley/pkg/queue"
)

// pieByMilliseconds is PIE for packets that each take 2 ms, and arrive on whole milliseconds.
// It steps through every one of those, and shares only its random numbers with the server.
func pieByMilliseconds(arrivals []int, r *rand.Rand) (dropped []bool) {
	var waiting []int
	var chance, delay, old float64
	allowance, free := 150, 0
	for now := 0; len(dropped) < len(arrivals); now++ {
		if now > 0 && now%15 == 0 {
			step := 0.125*(delay-0.015) + 1.25*(delay-old)
			for i, divisor := range []float64{2048, 512, 128, 32, 8, 2} {
				if chance < math.Pow10(i-6) {
					step /= divisor
					break
				}
			}
			if chance += step; delay == 0 && old == 0 {
				chance *= 0.98
			}
			chance, old, allowance = min(1, max(0, chance)), delay, max(0, allowance-15)
		}
		for len(dropped) < len(arrivals) && arrivals[len(dropped)] == now {
			if chance == 0 && delay < 0.0075 && old < 0.0075 {
				allowance = 150
			}
			spared := allowance > 0 || old < 0.0075 && chance < 0.2 || len(waiting) <= 2
			drop := !spared && r.Float64() < chance
			if dropped = append(dropped, drop); !drop {
				waiting = append(waiting, now)
			}
		}
		if now >= free && len(waiting) > 0 {
			delay, waiting, free = float64(now-waiting[0])/1000, waiting[1:], now+2
			if len(waiting) == 0 {
				delay = 0
			}
		}
	}
	return dropped
}

func TestPIEAgreesWithAStepByStepSimulation(t *testing.T) {
	r, b := rand.New(rand.NewPCG(3, 3)), new(packet.Batch)
	var arrivals []int
	for now := 0; len(arrivals) < 20_000; {
		gap := r.IntN(3 + len(arrivals)/2000%3)
		if r.IntN(1500) == 0 {
			gap = r.IntN(5000)
		}
		now += gap
		arrivals = append(arrivals, now)
		b.Add(packet.Time(gap)*packet.Millisecond, 1000)
	}
	want := pieByMilliseconds(arrivals, rand.New(rand.NewPCG(7, 7)))
	outcomes := serveAt(t, queue.PIE{}, queue.Port{Speed: 4e6, Rand: rand.NewPCG(7, 7)}, b)
	for i, o := range outcomes {
		if o.Refused != want[i] {
			t.Fatalf("packet %d is refused: %v, want %v", i, o.Refused, want[i])
		}
	}
	if drops := len(dropTimes(outcomes)); drops < 2000 {
		t.Errorf("only %d packets were dropped", drops)
	}
}

// While the chance of a drop stays above 0.1 and below 1, its steps add up to at most 1. So over
// n updates the delay averages the target, within about 1 / (n alpha), or 2 ms here.
func TestPIESteersASteadyOverloadToItsTarget(t *testing.T) {
	outcomes := serve(t, queue.PIE{}, 8e6, steady(120_000, packet.Millisecond*2/3, 1000))[30_000:]
	var wait float64
	for _, o := range outcomes {
		wait += o.Wait / 1e12
	}
	drops := float64(len(dropTimes(outcomes)))
	wait /= float64(len(outcomes)) - drops
	if loss := drops / float64(len(outcomes)); math.Abs(wait-0.015) > 0.002 || math.Abs(loss-1.0/3) > 0.001 {
		t.Errorf("the mean wait is %v s and the loss %v, want 15 ms and a third", wait, loss)
	}
}

func TestPIERefusesEndlessUpdates(t *testing.T) {
	s, err := queue.PIE{Interval: 1e-9}.Start(queue.Port{Speed: 1e6})
	if err == nil {
		err = s.Offer(steady(3, packet.Second, 100))
	}
	if err == nil || !strings.Contains(err.Error(), "lengthen interval") {
		t.Errorf("the error is %v", err)
	}
}

func TestRandomAndCaveat(t *testing.T) {
	for name, d := range allDisciplines(queue.Buffer{}) {
		active := name == "codel" || name == "fq_codel" || name == "pie"
		if queue.Random(d) != (name == "pie") || strings.Contains(queue.Caveat(d), "TCP") != active {
			t.Errorf("%s is random: %v, with the caveat %q", name, queue.Random(d), queue.Caveat(d))
		}
	}
	if !queue.Random(queue.DRR{Buffer: everyBuffer()["red"]}) {
		t.Error("RED is not random")
	}
}
