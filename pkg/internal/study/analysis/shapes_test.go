package analysis

import (
	"math"
	"reflect"
	"testing"

	"lindley/pkg/internal/study/result"
	"lindley/pkg/packet"
	"lindley/pkg/traffic"
)

func distributions(t *testing.T, source *traffic.Source, all *packet.Batch) map[string][]record {
	byQuantity := map[string][]record{}
	for _, r := range records(analyse(t, Options{Bins: []float64{}, Distributions: true}, source, all), result.Distributions) {
		byQuantity[r["quantity"].String()] = append(byQuantity[r["quantity"].String()], r)
	}
	return byQuantity
}

func TestRunsOfSlots(t *testing.T) {
	// The slots hold 1 1 0 0 2 1 1 0 1 0 1 1 packets.
	all := distributions(t, &traffic.Source{Slots: &traffic.Slots{Length: 10}}, spaced(70, 10, 30, 0, 10, 10, 20, 20, 10))
	for quantity, want := range map[string][][3]float64{
		"on_slots":   {{1, 0.5, 0.5}, {3, 0.5, 0}},
		"off_slots":  {{1, 2.0 / 3, 1.0 / 3}, {2, 1.0 / 3, 0}},
		"size_bytes": {{100, 1, 0}},
	} {
		var got [][3]float64
		for _, r := range all[quantity] {
			got = append(got, [3]float64{r["value"].Float(), r["probability"].Float(), r["tail"].Float()})
		}
		if !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %v, want %v", quantity, got, want)
		}
	}
	if all := distributions(t, &traffic.Source{}, spaced(0, 10, 30, 10, 30)); len(all) != 2 {
		t.Errorf("a source without slots has %d quantities, want gaps and sizes", len(all))
	}
}

func TestBernoulliRunsAreGeometric(t *testing.T) {
	const packets = 100_000
	all := distributions(t, slotted, bernoulli(packets))
	for quantity, stays := range map[string]float64{"on_slots": 0.1, "off_slots": 0.9} {
		for _, r := range all[quantity][:3] {
			want := math.Pow(stays, r["value"].Float())
			if got := r["tail"].Float(); math.Abs(got-want) > 4*math.Sqrt(want*(1-want)/(0.9*packets)) {
				t.Errorf("P[%s > %v] = %v, want %v", quantity, r["value"], got, want)
			}
		}
	}
}

func TestTailsOfGapsAreExactAcrossEveryOctave(t *testing.T) {
	gaps := []packet.Time{0, 0, packet.MaxGap}
	for gap := packet.Time(1); gap < 1<<50; gap += 1 + gap/100 {
		gaps = append(gaps, gap)
	}
	var mean, total float64
	for _, gap := range gaps[1:] {
		mean += gap.Seconds() / float64(len(gaps)-1)
	}
	rows := distributions(t, &traffic.Source{}, spaced(gaps...))["gap_s"]
	for _, r := range rows {
		x, above := r["value"].Float(), 0.0
		for _, gap := range gaps[1:] {
			if gap.Seconds() > x {
				above++
			}
		}
		r.expect(t, 1e-9, map[string]float64{"tail": above / float64(len(gaps)-1), "exponential_tail": math.Exp(-x / mean)})
		total += r["probability"].Float()
	}
	if math.Abs(total-1) > 1e-12 || len(rows) > 32*50 {
		t.Errorf("%d rows hold a probability of %v", len(rows), total)
	}
}
