package experiment_test

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"lindley/pkg/experiment"
)

type sentPacket struct {
	micros, size int64
	host         string
}

type period struct {
	first, peakAt, last       int
	bytes, dropped, peak, end int64
}

// busyPeriods works in whole numbers, on a link that sends a byte each microsecond. What an
// arrival leaves unsent is the most by which any run of admitted packets up to it exceeds the link.
func busyPeriods(packets []sentPacket, room int64) (periods []period) {
	admitted := make([]int64, len(packets))
	for i, p := range packets {
		var found, run int64
		for j := i - 1; j >= 0; j-- {
			run += admitted[j]
			found = max(found, run-(p.micros-packets[j].micros))
		}
		if found == 0 {
			periods = append(periods, period{first: i})
		}
		open := &periods[len(periods)-1]
		if admitted[i] = p.size; found+p.size > room {
			admitted[i], open.dropped = 0, open.dropped+1
		}
		if open.last, open.bytes, open.end = i, open.bytes+p.size, p.micros+found+admitted[i]; found+admitted[i] > open.peak {
			open.peak, open.peakAt = found+admitted[i], i
		}
	}
	slices.SortStableFunc(periods, func(a, b period) int { return cmp.Compare(b.peak, a.peak) })
	return periods
}

func TestBurstsAreTheBusyPeriodsOfABruteForceSearch(t *testing.T) {
	s, r := newStudy(t), rand.New(rand.NewPCG(7, 8))
	var packets []sentPacket
	text := new(strings.Builder)
	text.WriteString("time,size,source\n")
	for at := int64(0); len(packets) < 3000; at += int64(math.Pow(r.Float64(), 4) * 7000) {
		p := sentPacket{at, 40 + r.Int64N(1461), fmt.Sprint("10.0.0.", 1+r.IntN(1+r.IntN(9)))}
		packets = append(packets, p)
		fmt.Fprintf(text, "%d.%06d,%d,%s\n", 1_700_000_000+at/1e6, at%1e6, p.size, p.host)
	}
	s.write("trace.csv", text.String())
	const scenario = `source.t = { kind = "trace", path = "trace.csv", class = "source", top = 20 }
link.speed = "8M"
analysis = { bins = [], bursts = 25 }`
	for _, c := range []struct {
		room int64
		set  []string
	}{
		{math.MaxInt32, nil},
		{9000, []string{"queue.fifo.buffer=9000 B"}},
		{math.MaxInt32, []string{"queue.fifo.discipline=drr"}}, // the order of service changes no backlog
		{math.MaxInt32, []string{"warmup=1 packets"}},
	} {
		s.run(scenario, experiment.Options{}, c.set...)
		bursts, talkers, origin := s.table("bursts"), s.table("talkers"), int64(0)
		if len(c.set) > 0 && strings.HasPrefix(c.set[0], "warmup") {
			origin = packets[1].micros
		}
		if len(bursts) != 25 {
			t.Fatalf("%v: %d bursts", c.set, len(bursts))
		}
		for i, want := range busyPeriods(packets, c.room)[:25] {
			got, start, last := bursts[i], packets[want.first].micros, packets[want.last].micros
			for column, value := range map[string]float64{
				"rank": float64(i + 1), "start_s": float64(start-origin) / 1e6, "duration_s": float64(want.end-start) / 1e6, "peak_bytes": float64(want.peak),
				"packets": float64(want.last - want.first + 1), "bytes": float64(want.bytes), "dropped_packets": float64(want.dropped),
			} {
				if !near(got.float(column), value, 1e-9) {
					t.Errorf("%v: burst %d has %s %v, want %v", c.set, i+1, column, got[column], value)
				}
			}
			filter := fmt.Sprintf("frame.time_epoch >= %d.%06d000 && frame.time_epoch <= %d.%06d000", 1_700_000_000+start/1e6, start%1e6, 1_700_000_000+last/1e6, last%1e6)
			if clock := fmt.Sprintf("2023-11-14T22:13:%02d.%06d000Z", 20+start/1e6, start%1e6); got.text("start_time") != clock || got.text("filter") != filter {
				t.Errorf("%v: burst %d is at %v with filter %v, want %s and %s", c.set, i+1, got["start_time"], got["filter"], clock, filter)
			}
			sent, all := map[string]int64{}, 0.0
			for _, p := range packets[want.first : want.peakAt+1] {
				sent[p.host], all = sent[p.host]+p.size, all+float64(p.size)
			}
			most := slices.Sorted(maps.Values(sent))
			for n := 1; n <= min(5, len(most)); n, talkers = n+1, talkers[1:] {
				if row := talkers[0]; row["rank"] != got["rank"] || row["bytes"].Int() != most[len(most)-n] || row["bytes"].Int() != sent[row.text("class")] || !near(row.float("share"), row.float("bytes")/all, 1e-12) {
					t.Fatalf("%v: talker %d of burst %d is %v, of %v", c.set, n, i+1, row, sent)
				}
			}
		}
	}
}

func TestWithoutALinkBurstsAreThoseAtTheCapacityFound(t *testing.T) {
	s := newStudy(t)
	const scenario = `source.p = { kind = "poisson", rate = 1000, size = 500, packets = 20_000 }
analysis = { bins = [], bursts = 3, window = "5s" }
`
	s.run(scenario+`capacity.target.wait_p99_s = "3ms"`, experiment.Options{})
	speed, found, series := s.table("capacity")[0]["value"], s.table("bursts"), s.table("series")
	s.run(scenario+"link.speed = "+speed.String(), experiment.Options{})
	for i, want := range s.table("bursts") {
		if len(found) != 3 || found[i]["link_bps"] != speed || found[i]["peak_bytes"] != want["peak_bytes"] || series[i]["wait_mean_s"] != s.table("series")[i]["wait_mean_s"] {
			t.Fatalf("at the answer the bursts are %v, and on a link of %v burst %d is %v", found, speed, i+1, want)
		}
	}
}
