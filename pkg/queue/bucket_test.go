package queue_test

import (
	"slices"
	"strings"
	"testing"

	"lindley/pkg/queue"
)

func TestShapersKeepToTheirEnvelopes(t *testing.T) {
	for _, c := range []struct {
		shaper      queue.Discipline
		rate, burst float64
	}{
		{queue.LeakyBucket{Rate: 2e6}, 2e6, largestSize},
		{queue.LeakyBucket{Rate: 1e9}, linkSpeed, largestSize},
		{queue.TokenBucket{Rate: 2e6, Burst: 40}, 2e6, 40},
		{queue.TokenBucket{Rate: 1e6, Burst: 1000, Peak: 2e6}, 2e6, largestSize},
		{queue.TokenBucket{Rate: 1e9, Burst: 1000}, linkSpeed, largestSize},
		{queue.Intelligent{Rates: []float64{1e6, 2e6}, Interval: 1e-4, History: 5}, 2e6, largestSize},
		{queue.Intelligent{Rates: []float64{1e6, 1e9}, Interval: 1e-4, History: 5}, linkSpeed, largestSize},
	} {
		for seed := range uint64(10) {
			// excess is the most by which any run of packets that ends here beats the rate.
			excess, previous, most := 0.0, 0.0, 0.0
			for _, o := range serve(t, c.shaper, linkSpeed, tiedClasses(seed, 1000)) {
				excess = max(0, excess-(startOf(o)-previous)*c.rate/8e12) + float64(o.Size)
				previous, most = startOf(o), max(most, excess)
			}
			if most > c.burst+1e-6 || most < c.burst-1e-6 {
				t.Errorf("%+v, seed %d: the greatest burst over %v bit/s is %v B, want %v B", c.shaper, seed, c.rate, most, c.burst)
			}
		}
	}
}

func TestLeakyBucketIsFIFOAtTheLesserRate(t *testing.T) {
	b := tiedClasses(1, 1000)
	buffer := queue.Buffer{Limit: queue.Limit{Bytes: 40}}
	for _, rate := range []float64{2e6, 4e6} {
		got := serve(t, queue.LeakyBucket{Rate: rate, Buffer: buffer}, linkSpeed, b)
		if !slices.Equal(got, serve(t, queue.FIFO{Buffer: buffer}, min(rate, linkSpeed), b)) {
			t.Errorf("at %v bit/s it is not", rate)
		}
	}
}

// Tokens come at a quarter of the link's speed. The full bucket passes two
// packets, must then fill for each, and holds no more than 4 after a rest.
func TestTokenBucketSendsAsSoonAsItMay(t *testing.T) {
	b := script(slices.Concat(slices.Repeat([]scripted{{0, 2, 0}}, 4), slices.Repeat([]scripted{{100, 2, 0}}, 3))...)
	wantStarts(t, serve(t, queue.TokenBucket{Rate: 2, Burst: 4}, byteASecond, b), 0, 2, 8, 16, 100, 102, 108)
}

func TestAPacketWaitingForTokensFillsTheBuffer(t *testing.T) {
	d := queue.TokenBucket{Rate: 2, Burst: 4, Buffer: queue.Buffer{Limit: queue.Limit{Bytes: 6}, Overflow: "truncate"}}
	outcomes := serve(t, d, byteASecond, script(scripted{0, 4, 0}, scripted{4, 4, 0}, scripted{10, 4, 0}))
	if outcomes[1].Lost != 0 || outcomes[2].Lost != 2 {
		t.Errorf("got %+v", outcomes)
	}
}

func TestTokenBucketRefusesAPacketThatCanNeverLeave(t *testing.T) {
	s, err := queue.TokenBucket{Rate: 8, Burst: 4}.Start(queue.Port{Speed: 8})
	if err == nil {
		err = s.Offer(script(scripted{0, 5, 0}))
	}
	if err == nil || !strings.Contains(err.Error(), "raise burst") {
		t.Errorf("got %v", err)
	}
}
