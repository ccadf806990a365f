package observe

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"lindley/pkg/internal/study/engine"
	"lindley/pkg/internal/study/result"
	"lindley/pkg/packet"
	"lindley/pkg/queue"
	"lindley/pkg/table"
	"lindley/pkg/traffic"
)

// On a link of 8 bit/s a byte takes a second.
func caseOf(d queue.Discipline, classes ...string) engine.Case {
	return engine.Case{Source: &traffic.Source{Name: "only", Classes: classes}, Speed: 8, Queue: d}
}

// answerOf presents the first warm packets of b as warm-up, and the rest in steps.
func answerOf(t testing.TB, c engine.Case, o Options, b *packet.Batch, warm, step int) result.Answer {
	t.Helper()
	if _, plain := Lane(c); plain {
		return bankAnswers(t, []engine.Case{c}, o, b, warm, step)[0]
	}
	return queueAnswer(t, c, o, b, warm, step)
}

func loaded(b *packet.Batch) *queue.Arrivals {
	a := new(queue.Arrivals)
	a.Load(b)
	return a
}

// whole returns an answer with the rows of its spool among its own.
func whole(t testing.TB, m Measurement) result.Answer {
	t.Helper()
	if m.Summary.Err != nil {
		t.Fatal(m.Summary.Err)
	}
	m.Answer.Rows = append(m.Answer.Rows, m.Answer.Spool.Rows()...)
	return m.Answer
}

func bankAnswers(t testing.TB, cases []engine.Case, o Options, b *packet.Batch, warm, step int) []result.Answer {
	t.Helper()
	options, answers := slices.Repeat([]Options{o}, len(cases)), make([]result.Answer, len(cases))
	for i := range options {
		options[i].Spool = new(result.Spool)
	}
	banks, err := NewBanks(cases, options)
	for _, bank := range banks {
		bank.Warm(loaded(b.Slice(0, warm)))
		for i := warm; err == nil && i < b.Len(); i += step {
			err = bank.Offer(loaded(b.Slice(i, min(i+step, b.Len()))))
		}
		for lane, m := range bank.Finish() {
			answers[bank.Cases()[lane]] = whole(t, m)
		}
	}
	if err != nil {
		t.Fatal(err)
	}
	return answers
}

func queueAnswer(t testing.TB, c engine.Case, o Options, b *packet.Batch, warm, step int) result.Answer {
	t.Helper()
	o.Spool = new(result.Spool)
	q, err := New(c, o)
	if err == nil {
		err = q.Warm(b.Slice(0, warm))
	}
	for i := warm; err == nil && i < b.Len(); i += step {
		err = q.Offer(loaded(b.Slice(i, min(i+step, b.Len()))))
	}
	if err != nil {
		t.Fatal(err)
	}
	m, err := q.Finish()
	if err != nil {
		t.Fatal(err)
	}
	return whole(t, m)
}

func rowsOf(a result.Answer, of *result.Table) (rows []table.Row) {
	for _, row := range a.Rows {
		if row.Table == of {
			rows = append(rows, row.Values)
		}
	}
	return rows
}

// wantRows compares rows with lines of text, to six digits. A dash is a null.
func wantRows(t *testing.T, rows []table.Row, want ...string) {
	t.Helper()
	var got []string
	for _, row := range rows {
		var fields []string
		for _, v := range row {
			switch v.Type() {
			case table.Null:
				fields = append(fields, "-")
			case table.String, table.Bool:
				fields = append(fields, v.String())
			default:
				fields = append(fields, fmt.Sprintf("%.6g", v.Float()))
			}
		}
		got = append(got, strings.Join(fields, " "))
	}
	if !slices.Equal(got, want) {
		t.Errorf("got\n%s\nwant\n%s", strings.Join(got, "\n"), strings.Join(want, "\n"))
	}
}

// Packets arrive at 7, 8, 9, 9 and 13 s. The fourth finds the buffer full, and
// the third and fifth overtake the second: they wait 0, 6, 2, and 0 s.
func workedExample() (engine.Case, *packet.Batch) {
	const s = packet.Second
	d := queue.Priority{Order: []string{"high", "low", "unused"}, Buffer: queue.Buffer{Limit: queue.Limit{Packets: 3}}}
	return caseOf(d, "low", "high", "unused"),
		&packet.Batch{Gap: []packet.Time{7 * s, s, s, 0, 4 * s}, Size: []uint32{4, 3, 2, 5, 1}, Class: []uint16{0, 0, 1, 0, 1}}
}

func TestClassesOfAWorkedExample(t *testing.T) {
	c, b := workedExample()
	answer := answerOf(t, c, Options{Classes: true}, b, 0, 5)
	rows := append([]table.Row{append(table.Row{{}}, answer.Measures[:]...)}, rowsOf(answer, result.Classes)...)
	for i, row := range rows {
		m := row[1:]
		rows[i] = table.Row{row[0], m[result.Packets], m[result.DroppedBytes], m[result.WaitMean], m[result.WaitMax], m[result.Utilisation], m[result.QueueMeanPackets]}
	}
	wantRows(t, rows, "- 5 5 2 6 1 1.8", "low 3 5 3 6 0.7 1.3", "high 2 0 1 2 0.3 0.5", "unused 0 0 - - 0 0")
	if answer := answerOf(t, c, Options{}, b, 0, 5); answer.Status != result.OK || len(answer.Rows) > 0 {
		t.Errorf("unasked, the answer is %+v", answer)
	}
}

func TestSeriesOfAWorkedExample(t *testing.T) {
	c, b := workedExample()
	wantRows(t, rowsOf(answerOf(t, c, Options{Window: 2, Classes: true}, b, 0, 2), result.Series)[:12],
		"- 0 2 7 3 3 0 3 3 0 6 6",
		"- 2 2 7 2 0 0.5 2.66667 2.49444 0.25 2 7",
		"- 4 0 0 - - - 2.66667 2.49444 0.25 - -",
		"- 6 1 1 0 0 0 2 2.44949 0.2 0 4",
		"low 0 2 7 3 3 0 3 3 0 6 6",
		"low 2 1 5 - - 1 3 3 0.333333 - 7",
		"low 4 0 0 - - - 3 3 0.333333 - -",
		"low 6 0 0 - - - 3 3 0.333333 - -",
		"high 0 0 0 - - - - - - - -",
		"high 2 1 2 2 0 0 2 0 0 2 7",
		"high 4 0 0 - - - 2 0 0 - -",
		"high 6 1 1 0 0 0 1 1 0 0 4")
}

func TestWarmUpFillsTheQueueButIsNotCounted(t *testing.T) {
	c, b := workedExample()
	answer := answerOf(t, c, Options{Window: 3}, b, 2, 1)
	wantRows(t, rowsOf(answer, result.Series), "- 0 2 7 2 0 0.5 2 0 0.5 2 7", "- 3 1 1 0 0 0 1 1 0.333333 0 4")
	if got := answer.Measures[result.Packets].Int(); got != 3 {
		t.Errorf("counted %d packets", got)
	}

	c.Distributions = true
	answer = answerOf(t, c, Options{Window: 3}, b, 5, 1)
	if len(answer.Rows) > 0 || answer.Measures[result.Packets].Int() != 0 || !answer.Measures[result.WaitMean].IsNull() {
		t.Errorf("with nothing but warm-up, the answer is %+v", answer)
	}
}

func TestTailsOfAWorkedExample(t *testing.T) {
	c, b := workedExample()
	c.Distributions = true
	rows := slices.DeleteFunc(rowsOf(answerOf(t, c, Options{}, b, 0, 5), result.Distributions), func(r table.Row) bool { return r[2].Float() == 0 })
	wantRows(t, rows,
		"wait_s 0 0.5 0.5 -", "wait_s 2 0.25 0.25 -", "wait_s 6 0.25 0 -",
		"queue_packets 0 0.2 0.8 -", "queue_packets 1 0.4 0.4 -", "queue_packets 2 0.2 0.2 -", "queue_packets 3 0.2 0 -",
		"queue_bytes 0 0.2 0.8 -", "queue_bytes 3 0.2 0.6 -", "queue_bytes 4 0.2 0.4 -", "queue_bytes 7 0.2 0.2 -", "queue_bytes 9 0.2 0 -")
}

// mm1 has a mean service of 1000 s, a load of 0.6, and two classes.
func mm1(seed uint64, n int) *packet.Batch {
	r := rand.New(rand.NewPCG(seed, 3))
	b := new(packet.Batch)
	for range n {
		b.Add(packet.Seconds(r.ExpFloat64()*1000/0.6), uint32(math.Round(1000*r.ExpFloat64())))
		b.Class = append(b.Class, uint16(r.IntN(2)))
	}
	return b
}

// In M/M/1, P[wait > x] = load exp(-(1 - load) x / service), and an arrival finds
// over k packets with chance load^(k+1).
func TestTailsOfMM1(t *testing.T) {
	const runs = 30
	c := caseOf(queue.FIFO{}, "a", "b")
	c.Distributions = true
	tails := map[string][]float64{}
	for seed := range uint64(runs) {
		for _, row := range rowsOf(answerOf(t, c, Options{}, mm1(seed, 10_000), 200, 4000), result.Distributions) {
			point := row[0].String() + " " + row[1].String()
			tails[point] = append(tails[point], row[3].Float())
		}
	}
	for point, want := range map[string]float64{
		"wait_s 0": 0.6, "wait_s 1000": 0.6 * math.Exp(-0.4), "wait_s 7000": 0.6 * math.Exp(-2.8),
		"queue_packets 0": 0.6, "queue_packets 5": math.Pow(0.6, 6), "queue_bytes 0": 0.6,
	} {
		mean, sd := stat.MeanStdDev(tails[point], nil)
		if len(tails[point]) != runs || math.Abs(mean-want) > 4*sd/math.Sqrt(runs) {
			t.Errorf("%s: the tail is %.4f in %d runs, want %.4f", point, mean, len(tails[point]), want)
		}
	}
}

// The run lasts 380 days, so its instants wrap.
func TestSeriesEndsOnTheCellsMeasuresWhateverTheBatches(t *testing.T) {
	c := caseOf(queue.WFQ{Weights: map[string]float64{"a": 1, "b": 3}, Buffer: queue.Buffer{Limit: queue.Limit{Bytes: 5000}, Overflow: "truncate"}}, "a", "b")
	o, b := Options{Window: 86400, Classes: true}, mm1(1, 20_000)
	answer := answerOf(t, c, o, b, 100, packet.BatchSize)
	series := rowsOf(answer, result.Series)
	measures := []table.Row{answer.Measures[:]}
	for _, row := range rowsOf(answer, result.Classes) {
		measures = append(measures, row[1:])
	}
	for i, m := range measures {
		last := series[(i+1)*len(series)/3-1]
		for j, which := range []result.Measure{result.WaitMean, result.WaitSD, result.LossPackets} {
			if got, want := last[7+j].Float(), m[which].Float(); !(math.Abs(got-want) < 1e-9*want) {
				t.Errorf("class %q: running %s ends on %v, want %v", last[0], result.MeasureColumns[which].Name, got, want)
			}
		}
	}
	other := answerOf(t, c, o, b, 100, 7)
	if other.Measures != answer.Measures || !slices.EqualFunc(rowsOf(other, result.Series), series, slices.Equal) {
		t.Error("the answer depends on where batches end")
	}
}

func TestASourceWithoutClassesIsOneClassOfItsName(t *testing.T) {
	_, b := workedExample()
	b.Class = nil
	if answer := answerOf(t, caseOf(queue.Priority{Order: []string{"only"}}), Options{Classes: true}, b, 0, 5); len(answer.Rows) > 0 {
		t.Errorf("got rows %v", answer.Rows)
	}
	if _, err := New(caseOf(queue.Priority{Order: []string{"other"}}), Options{}); err == nil || !strings.Contains(err.Error(), `"only"`) {
		t.Errorf("got %v", err)
	}
}

func TestLimitsAreStated(t *testing.T) {
	c, b := workedExample()
	for _, window := range []float64{1e-12, 1e-13, -1, 1e9, math.NaN()} {
		q, err := New(c, Options{Window: window, Spool: new(result.Spool)})
		if err == nil {
			err = q.Offer(loaded(b))
		}
		if err == nil || !strings.Contains(err.Error(), "analysis.window") {
			t.Errorf("a window of %v s gives %v", window, err)
		}
	}
	if _, err := New(caseOf(queue.FIFO{}, make([]string, maxClasses+1)...), Options{Classes: true}); err == nil {
		t.Error("too many classes were taken")
	}
}

func TestMemoryAllowsForOverload(t *testing.T) {
	for rate, want := range map[float64][2]int64{4: {1e5, 1e7}, 16: {1e8, 1.4e8}} {
		c := caseOf(queue.FIFO{})
		c.Source.BitRate, c.Source.Packets = rate, 1e7
		q, err := New(c, Options{})
		if err != nil || q.Memory() < want[0] || q.Memory() > want[1] {
			t.Errorf("at %v bit/s: %d B, want %v; error: %v", rate, q.Memory(), want, err)
		}
	}
}

func BenchmarkEverythingObserved(b *testing.B) {
	c := caseOf(queue.Priority{Order: []string{"a", "b"}}, "a", "b")
	c.Distributions = true
	all := mm1(1, 1<<19)
	for b.Loop() {
		answerOf(b, c, Options{Window: 1e6, Classes: true}, all, 0, packet.BatchSize)
	}
	b.ReportMetric(float64(b.N*all.Len())/b.Elapsed().Seconds()/1e6, "Mpackets/s")
}
