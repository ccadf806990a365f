package queue_test

import (
	"errors"
	"math"
	"strings"
	"testing"

	"lindley/pkg/internal/param"
	"lindley/pkg/queue"
)

func TestStartBlamesTheParameterAtFault(t *testing.T) {
	type weights = map[string]float64
	packets := func(n int64) queue.Limit { return queue.Limit{Packets: n} }
	fifo := func(b queue.Buffer) queue.FIFO { return queue.FIFO{Buffer: b} }
	rates := []float64{1, 2}
	for _, c := range []struct {
		discipline queue.Discipline
		key, says  string
	}{
		{fifo(queue.Buffer{Overflow: "trunc"}), "overflow", `did you mean "truncate"`},
		{fifo(queue.Buffer{Limit: packets(-1)}), "buffer", "above 0"},
		{fifo(queue.Buffer{PerClass: map[string]queue.Limit{"a": {}, "b": {}}}), "buffer", `not the class "c"`},
		{fifo(queue.Buffer{PerClass: map[string]queue.Limit{}}), "buffer", `not the class "a"`},
		{fifo(queue.Buffer{Limit: packets(1), PerClass: map[string]queue.Limit{"a": {}}}), "buffer", "one or the other"},
		{fifo(queue.Buffer{Overflow: "red"}), "overflow", "needs thresholds"},
		{fifo(queue.Buffer{RED: &queue.RED{}}), "red", "has no effect"},
		{redFIFO(queue.RED{Min: packets(5), Max: packets(5)}), "red", "max above min"},
		{redFIFO(queue.RED{Min: packets(5), Max: queue.Limit{Bytes: 9000}}), "red", "same unit"},
		{redFIFO(queue.RED{Weight: 2}), "red.weight", "outside"},
		{queue.Priority{}, "order", "is missing"},
		{queue.Priority{Order: []string{}}, "order", `not the class "a"`},
		{queue.Priority{Order: []string{"a", "b", "cc"}}, "order", `not the class "c"`},
		{queue.Priority{Order: []string{"a", "b", "c", "a"}}, "order", "twice"},
		{queue.WFQ{}, "weights", "is missing"},
		{queue.WFQ{Weights: weights{"a": 1, "c": 1}}, "weights", `not the class "b"`},
		{queue.WFQ{Weights: weights{"a": 1, "b": 0, "c": 1}}, "weights", "outside"},
		{queue.WFQ{Weights: weights{"a": 1, "b": math.NaN(), "c": 1}}, "weights", "not a finite"},
		{queue.WFQ{Weights: weights{"a": 1, "b": 1e-300, "c": 1}}, "weights", "bring them closer"},
		{queue.DRR{Quantum: 0.5}, "quantum", "outside"},
		{queue.DRR{Weights: weights{"a": 1, "b": 1e-6, "c": 1}}, "weights", "a turn"},
		{queue.CoDel{Target: -1}, "target", "outside"},
		{queue.CoDel{Buffer: queue.Buffer{Overflow: "truncate"}}, "overflow", "whole packets"},
		{queue.FQCoDel{Quantum: 0.5}, "quantum", "outside"},
		{queue.PIE{Interval: 1e-12}, "interval", "outside"},
		{queue.Policer{Rate: 1}, "burst", "is missing"},
		{queue.LeakyBucket{}, "rate", "is missing"},
		{queue.LeakyBucket{Rate: -1}, "rate", "outside"},
		{queue.TokenBucket{Rate: 1}, "burst", "is missing"},
		{queue.TokenBucket{Rate: 2, Burst: 1, Peak: 1}, "peak", "below the rate"},
		{queue.Intelligent{Interval: 1}, "rates", "is missing"},
		{queue.Intelligent{Rates: []float64{}, Interval: 1}, "rates", "two or more"},
		{queue.Intelligent{Rates: rates, Interval: 1, Lags: []int{100}}, "lags", "raise history"},
		{queue.Intelligent{Rates: rates, Interval: 1, Lags: []int{2, 1, 2}}, "lags", "twice"},
		{queue.Intelligent{Rates: rates, Interval: 1, Lags: []int{}}, "lags", "is empty"},
		{queue.Intelligent{Rates: rates, Interval: 1, Lookahead: 101}, "lookahead", "lower it"},
	} {
		// Without a link, a shaper's port runs at whatever rate it was given.
		port := queue.Port{Speed: linkSpeed, Classes: classNames}
		if shaper, ok := c.discipline.(queue.Shaper); ok && shaper.PeakRate() != 0 {
			port.Speed = shaper.PeakRate()
		}
		s, err := c.discipline.Start(port)
		if blamed := new(param.Error); s != nil || !errors.As(err, &blamed) || blamed.Key != c.key || !strings.Contains(blamed.Error(), c.says) {
			t.Errorf("%T%[1]v: got %v, want %s: ...%s...", c.discipline, err, c.key, c.says)
		}
	}
}

func TestStartRefusesAnImpossibleLink(t *testing.T) {
	for name, d := range workConserving(queue.Buffer{}) {
		for _, speed := range []float64{0, -1, 1e-300, math.NaN(), math.Inf(1)} {
			if _, err := d.Start(queue.Port{Speed: speed}); err == nil {
				t.Errorf("%s runs at %v bit/s", name, speed)
			}
		}
	}
}

func TestADisciplineMayNameClassesThatThePortLacks(t *testing.T) {
	for name, d := range allDisciplines(plainBuffers["per class"]) {
		s, err := d.Start(queue.Port{Speed: linkSpeed, Classes: []string{"b"}})
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		if err := s.Offer(script(scripted{0, 1, 0}, scripted{0, 1, 1})); err == nil || !strings.Contains(err.Error(), "packet 1 is of class 1") {
			t.Errorf("%s took a class that its port lacks: %v", name, err)
		}
	}
}
