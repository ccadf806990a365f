package traffic_test

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"lindley/pkg/packet"
	"lindley/pkg/queue"
	"lindley/pkg/traffic"
)

// recorded returns a source of the given packets, at a nominal 4 bit/s.
func recorded(b *packet.Batch, classes ...string) *traffic.Source {
	return &traffic.Source{Name: "input", BitRate: 4, Classes: classes, Stream: func(traffic.Draw) (packet.Stream, error) {
		return packet.Replay(b), nil
	}}
}

func wholeSeconds(gaps ...packet.Time) []packet.Time {
	for i := range gaps {
		gaps[i] *= packet.Second
	}
	return gaps
}

func TestDeparturesOfWorkedExamples(t *testing.T) {
	input := recorded(&packet.Batch{Gap: wholeSeconds(1, 1, 0, 20), Size: []uint32{4, 3, 2, 1}, Class: []uint16{0, 0, 1, 1}}, "low", "high")
	fifo := packet.Batch{Gap: wholeSeconds(5, 3, 2, 13), Size: []uint32{4, 3, 2, 1}, Class: []uint16{0, 0, 1, 1}}
	limited := func(overflow string) queue.FIFO {
		return queue.FIFO{Buffer: queue.Buffer{Limit: queue.Limit{Bytes: 5}, Overflow: overflow}}
	}
	for name, c := range map[string]struct {
		model traffic.Departures
		want  packet.Batch
	}{
		"bare speed": {traffic.Departures{Speed: 8}, fifo},
		"speed":      {traffic.Departures{Link: &traffic.Link{Speed: 8}}, fifo},
		"load":       {traffic.Departures{Link: &traffic.Link{Load: 0.5}}, fifo},
		"shaper":     {traffic.Departures{Queue: queue.LeakyBucket{Rate: 8}}, fifo},
		"priority": {
			traffic.Departures{Speed: 8, Queue: queue.Priority{Order: []string{"high", "low"}}},
			packet.Batch{Gap: wholeSeconds(5, 2, 3, 13), Size: []uint32{4, 2, 3, 1}, Class: []uint16{0, 1, 0, 1}},
		},
		"drop": {
			traffic.Departures{Speed: 8, Queue: limited("drop")},
			packet.Batch{Gap: wholeSeconds(5, 2, 16), Size: []uint32{4, 2, 1}, Class: []uint16{0, 1, 1}},
		},
		"truncate": {
			traffic.Departures{Speed: 8, Queue: limited("truncate")},
			packet.Batch{Gap: wholeSeconds(5, 2, 16), Size: []uint32{4, 2, 1}, Class: []uint16{0, 0, 1}},
		},
	} {
		c.model.Of = input
		s := builtAs(t, "output", c.model)
		got := replicationOf(t, s, 0)
		if !slices.Equal(got.Gap, c.want.Gap) || !slices.Equal(got.Size, c.want.Size) || !slices.Equal(got.Class, c.want.Class) {
			t.Errorf("%s: got %v, want %v", name, *got, c.want)
		}
		if s.Random || s.BitRate != 4 || !slices.Equal(s.Classes, input.Classes) {
			t.Errorf("%s: the source is %+v", name, s)
		}
	}
}

// A byte takes 8/3 µs, so rounding each gap would drift by a third of a
// picosecond a packet. The whole burst is still queued when the input ends.
func TestDeparturesDoNotDriftAndComeInBatches(t *testing.T) {
	const n = 30_000
	burst := recorded(&packet.Batch{Gap: make([]packet.Time, n), Size: slices.Repeat([]uint32{1}, n)})
	stream, err := builtAs(t, "output", traffic.Departures{Of: burst, Speed: 3e6}).Open(traffic.Run{})
	if err != nil {
		t.Fatal(err)
	}
	var end packet.Time
	err = packet.Each(stream, func(b *packet.Batch) error {
		if b.Len() == 0 || b.Len() > packet.BatchSize || len(b.Class) > 0 {
			t.Errorf("a batch has %d packets and %d classes", b.Len(), len(b.Class))
		}
		for _, gap := range b.Gap {
			end += gap
		}
		return nil
	})
	if err != nil || end != 80*packet.Millisecond {
		t.Errorf("the last packet leaves at %d ps; error: %v", end, err)
	}
}

// Burke: what leaves an M/M/1 queue is Poisson at the rate of what enters.
func TestDeparturesOfMM1ArePoisson(t *testing.T) {
	const n = 100_000
	input := builtAs(t, "input", traffic.Poisson{Rate: 1000, Size: traffic.Exponential{Mean: 10_000}, Length: traffic.Length{Packets: n}})
	s := builtAs(t, "output", traffic.Departures{Of: input, Link: &traffic.Link{Load: 0.7}})
	gaps := replicationOf(t, s, 0).Gap
	for _, means := range []float64{0.1, 1, 3} {
		longer := 0.0
		for _, gap := range gaps {
			if gap.Seconds() > means/1000 {
				longer++
			}
		}
		if p := math.Exp(-means); math.Abs(longer/n-p) > 4*math.Sqrt(p*(1-p)/n) {
			t.Errorf("%.4f of gaps exceed %v means, want %.4f", longer/n, means, p)
		}
	}
	if !s.Random || slices.Equal(gaps, replicationOf(t, s, 1).Gap) {
		t.Error("replications do not differ")
	}
}

func TestEqualPacketsNeverQueueAtASecondEqualLink(t *testing.T) {
	input := builtAs(t, "input", traffic.Poisson{Rate: 3000, Size: traffic.Constant{Value: 100}, Length: traffic.Length{Packets: 20_000}})
	first := builtAs(t, "first", traffic.Departures{Of: input, Speed: 3e6})
	bufferless := queue.FIFO{Buffer: queue.Buffer{Limit: queue.Limit{Packets: 1}}}
	second := builtAs(t, "second", traffic.Departures{Of: first, Speed: 3e6, Queue: bufferless})
	if got, want := replicationOf(t, second, 0).Gap, replicationOf(t, first, 0).Gap; !slices.Equal(got[1:], want[1:]) {
		t.Errorf("%d packets leave the second link, with other gaps than the %d that left the first", len(got), len(want))
	}
}

func TestDeparturesUnderREDDependOnTheRun(t *testing.T) {
	burst := recorded(&packet.Batch{Gap: slices.Repeat(wholeSeconds(1), 3000), Size: slices.Repeat([]uint32{2}, 3000)})
	red := queue.FIFO{Buffer: queue.Buffer{Limit: queue.Limit{Packets: 40}, Overflow: "red"}}
	s := builtAs(t, "output", traffic.Departures{Of: burst, Speed: 15, Queue: red})
	lengths := map[int]bool{}
	for i := range 10 {
		lengths[replicationOf(t, s, i).Len()] = true
	}
	if !s.Random || len(lengths) == 1 || !slices.Equal(replicationOf(t, s, 0).Gap, replicationOf(t, s, 0).Gap) {
		t.Errorf("runs have %v packets", lengths)
	}
}

func TestDeparturesAreNoFasterThanTheirQueue(t *testing.T) {
	for _, m := range []traffic.Departures{
		{Speed: 2},
		{Speed: 8, Queue: queue.LeakyBucket{Rate: 2}},
		{Queue: queue.TokenBucket{Rate: 2, Burst: 10}},
	} {
		m.Of = recorded(nil)
		if got := builtAs(t, "output", m).BitRate; got != 2 {
			t.Errorf("%+v: the nominal rate is %v bit/s", m, got)
		}
	}
}

func TestDeparturesReportFaultsWhileRunning(t *testing.T) {
	large := recorded(&packet.Batch{Gap: wholeSeconds(0), Size: []uint32{1e8}})
	broken := &traffic.Source{Stream: func(traffic.Draw) (packet.Stream, error) { return nil, errors.New("no such trace") }}
	for says, m := range map[string]traffic.Departures{
		"over 100 days":                          {Of: large, Speed: 8},
		`source "output": a packet of 100000000`: {Of: large, Queue: queue.TokenBucket{Rate: 8, Burst: 10}},
		"no such trace":                          {Of: broken, Speed: 8},
	} {
		if _, err := builtAs(t, "output", m).Profile(); err == nil || !strings.Contains(err.Error(), says) {
			t.Errorf("got %v, want ...%s...", err, says)
		}
	}
}

func TestDeparturesRefuseBadParameters(t *testing.T) {
	of := recorded(nil)
	wantBlamed(t, traffic.Departures{Speed: 1}, "of", "is missing")
	wantBlamed(t, traffic.Departures{Of: of}, "link", "is missing")
	wantBlamed(t, traffic.Departures{Of: of, Link: &traffic.Link{}}, "link", "one speed or one load")
	wantBlamed(t, traffic.Departures{Of: of, Link: &traffic.Link{Speed: 1, Load: 1}}, "link", "one speed or one load")
	wantBlamed(t, traffic.Departures{Of: of, Link: &traffic.Link{Load: -1}}, "link.load", "outside")
	wantBlamed(t, traffic.Departures{Of: &traffic.Source{}, Link: &traffic.Link{Load: 1}}, "link.load", "no rate")
	wantBlamed(t, traffic.Departures{Of: of, Queue: queue.LeakyBucket{}}, "queue.rate", "is missing")
	wantBlamed(t, traffic.Departures{Of: of, Speed: 1, Queue: queue.Priority{Order: []string{"other"}}}, "queue.order", `not the class "input"`)
}
