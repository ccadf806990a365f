package queue_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"lindley/pkg/internal/testkit"
	"lindley/pkg/packet"
	"lindley/pkg/queue"
)

// scheduled returns a port that runs a schedule at a multiple of its own rates.
func scheduled(t testing.TB, text string, scale float64) queue.Port {
	s := readSchedule(t, text)
	return queue.Port{Speed: scale * s.Mean(), Schedule: s, Classes: classNames}
}

func TestAConstantScheduleIsAFixedLink(t *testing.T) {
	b := tiedClasses(6, 2000)
	for bufferName, buffer := range everyBuffer() {
		for name, d := range allDisciplines(buffer) {
			want := serve(t, d, linkSpeed, b)
			if !slices.Equal(serveAt(t, d, scheduled(t, "0 3M\n1ms 3M", 1), b), want) {
				t.Errorf("%s, %s: a constant schedule differs", name, bufferName)
			}
			if bufferName == "red" || name == "intelligent" {
				continue // they plan by the mean speed, and by their own
			}
			// This one changes only after the run, but takes the way of all that do.
			for i, o := range serveAt(t, d, scheduled(t, "0 3M\n10 1M", 1), b) {
				if w := want[i]; o.Lost != w.Lost || math.Abs(o.Wait-w.Wait)+math.Abs(o.Service-w.Service)+math.Abs(o.Backlog-w.Backlog) > 1e-3 {
					t.Errorf("%s, %s:\n got %+v\nwant %+v", name, bufferName, o, w)
					break
				}
			}
		}
	}
}

func TestATableOfRatesByHand(t *testing.T) {
	port := scheduled(t, "0, 1 B/s\n4, 0\n6, 2 B/s\n8, 0\n10", 1)
	b := script(scripted{1, 3, 0}, scripted{2, 3, 0}, scripted{5, 2, 2}, scripted{19, 17, 0})
	// The first ends just as an outage begins, and the last spans two periods.
	outcomes := serveAt(t, queue.Priority{Order: byRank}, port, b)
	wantStarts(t, outcomes, 1, 7, 6, 20)
	for i, want := range []float64{4, 11, 7, 41} {
		if end := endOf(outcomes[i]) / 1e12; math.Abs(end-want) > 1e-11 {
			t.Errorf("packet %d leaves at %v s, want %v s", i, end, want)
		}
	}
	if got := port.Capacity(3, 26.5); math.Abs(got-18) > 1e-9 {
		t.Errorf("the link can send %v B, want 18 B", got)
	}
}

// Each packet is on the link for just the time in which the schedule sends its bytes.
func TestATableOfRatesSendsItsIntegral(t *testing.T) {
	r, text := rand.New(rand.NewPCG(8, 8)), ""
	rates := make([]float64, 40)
	for i := range rates {
		rates[i] = 1e6 * float64(r.IntN(3)*r.IntN(5))
		text += fmt.Sprintf("%dms %v\n", i, rates[i])
	}
	for _, scale := range []float64{0.01, 1, 30} {
		sent := func(ps float64) (bytes float64) {
			periods := math.Floor(ps / 40e9)
			for i, rate := range rates {
				bytes += scale * rate / 8000 * (periods + max(0, min(1, ps/1e9-40*periods-float64(i))))
			}
			return bytes
		}
		for name, d := range workConserving(queue.Buffer{}) {
			free := 0.0
			for _, o := range sentInOrder(serveAt(t, d, scheduled(t, text, scale), poissonClasses(500, 0.5, 40, 576, 1500))) {
				ready := max(free, float64(o.Arrival))
				idle, bytes := sent(startOf(o))-sent(ready), sent(endOf(o))-sent(startOf(o))
				if math.Abs(idle) > 1e-3 || math.Abs(bytes-float64(o.Size)) > 1e-3 || sent(endOf(o)-1e3) == sent(endOf(o)) || sent(startOf(o)+1e3) == sent(startOf(o)) {
					t.Fatalf("%s, scaled by %v: %+v wastes %v B and takes %v B", name, scale, o, idle, bytes)
				}
				free = endOf(o)
			}
		}
	}
}

// byOpportunity is a FIFO on a Mahimahi link, one line at a time. It returns each packet's
// first and last opportunity, or zeros if its bytes would exceed a limit.
func byOpportunity(lines []string, each, limit int, b *packet.Batch) [][2]packet.Time {
	times := make([]packet.Time, len(lines))
	for i, line := range lines {
		ms, _ := strconv.Atoi(line)
		times[i] = packet.Time(ms) * packet.Millisecond
	}
	spans, arrivals := make([][2]packet.Time, b.Len()), arrivalsOf(b)
	var waiting []int
	for line, next, unsent, done := 0, 0, 0, 0; next < b.Len() || unsent > 0; line++ {
		now := times[line%len(times)] + packet.Time(line/len(times))*times[len(times)-1]
		for ; next < b.Len() && arrivals[next] < now; next++ {
			if size := int(b.Size[next]); limit == 0 || unsent+size <= limit {
				waiting, unsent = append(waiting, next), unsent+size
			}
		}
		for spare := each; spare > 0 && unsent > 0; {
			i := waiting[0]
			if done == 0 {
				spans[i][0] = now
			}
			bytes := min(spare, int(b.Size[i])-done)
			if spare, unsent, done = spare-bytes, unsent-bytes, done+bytes; done == int(b.Size[i]) {
				spans[i][1], waiting, done = now, waiting[1:], 0
			}
		}
	}
	return spans
}

func compareByOpportunity(t *testing.T, text string, b *packet.Batch) {
	t.Helper()
	for _, each := range []int{94, 1504, 4512} {
		for _, limit := range []int{0, 6016} {
			want := byOpportunity(strings.Fields(text), each, limit, b)
			for i, o := range serveAt(t, queue.FIFO{Buffer: queue.Buffer{Limit: queue.Limit{Bytes: int64(limit)}}}, scheduled(t, text, float64(each)/1504), b) {
				if o.Refused != (want[i][1] == 0) || !o.Refused && (o.Arrival+packet.Time(o.Wait) != want[i][0] || packet.Time(o.Service) != want[i][1]-want[i][0]) {
					t.Fatalf("%d B at a time, within %d B: %+v should be sent over %v", each, limit, o, want[i])
				}
			}
		}
	}
}

// Arrivals fall on opportunities, and packets fill them exactly.
func TestMahimahiAgreesWithOneOpportunityAtATime(t *testing.T) {
	r, b := rand.New(rand.NewPCG(2, 2)), new(packet.Batch)
	for range 2000 {
		b.Add(packet.Time(r.IntN(12))*packet.Millisecond/2, 376*(1+r.Uint32N(9)))
	}
	for _, text := range []string{"1", "0\n0\n3\n3\n4\n9\n9", "2\n5\n5\n5\n6"} {
		compareByOpportunity(t, text, b)
	}
}

func TestMahimahiOnACellularLink(t *testing.T) {
	text, err := os.ReadFile(testkit.Shared(t, "links/Verizon-LTE-short.down"))
	if err != nil {
		t.Fatal(err)
	}
	if got, want := readSchedule(t, string(text)).Mean(), 58655*1504*8/140.0; math.Abs(got-want) > 1e-6 {
		t.Errorf("the mean is %v bit/s, want %v", got, want)
	}
	compareByOpportunity(t, string(text), bellcorePackets(t).Slice(0, 60_000))
}

func TestAShaperKeepsItsRateBetweenOpportunities(t *testing.T) {
	for _, size := range []uint32{64, 1500} {
		for _, d := range []queue.Discipline{queue.LeakyBucket{Rate: 1e7}, queue.TokenBucket{Rate: 1e7, Burst: 4000}} {
			n := 1_250_000 / int(size)
			if end := endOf(serveAt(t, d, scheduled(t, "1", 1), steady(n, 0, size))[n-1]) / 1e12; math.Abs(end-1) > 0.004 {
				t.Errorf("%T takes %v s to send a second's worth of packets of %d B", d, end, size)
			}
		}
	}
}

func TestEveryDisciplineKeepsWithinASchedule(t *testing.T) {
	b := tiedClasses(7, 3000)
	for _, port := range []queue.Port{scheduled(t, "0 0\n1ms 5M\n1.5ms 2M\n3ms 0", 1), scheduled(t, "0\n2\n3\n7", 0.4)} {
		for bufferName, buffer := range everyBuffer() {
			for name, d := range allDisciplines(buffer) {
				var bytes, free float64
				outcomes := serveAt(t, d, port, b)
				sent := slices.DeleteFunc(outcomes, func(o queue.Outcome) bool { return o.Refused })
				slices.SortStableFunc(sent, func(a, b queue.Outcome) int { return int(startOf(a) + endOf(a) - startOf(b) - endOf(b)) })
				for _, o := range sent {
					if bytes += float64(o.Size - o.Lost); startOf(o) < free-1 || bytes > port.Capacity(0, endOf(o)/1e12)+1e-3 {
						t.Fatalf("%s, %s: %+v brings the bytes to %v, and starts before %v ps", name, bufferName, o, bytes, free)
					}
					free = endOf(o)
				}
			}
		}
	}
}
