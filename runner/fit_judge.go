package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"strings"

	"lindley/pkg/experiment"
	"lindley/pkg/table"
	"lindley/pkg/traffic"
	"lindley/runner/internal/terminal"
)

const comparison = `description = "How near does the fitted model queue to its trace?"
replications = %d
link.load = { from = 0.1, to = 0.9, step = 0.1 }
queue.fifo.buffer = ["inf", "16000 B"]
source.poisson = { kind = "poisson", fit = "trace", packets = %d }
%s
[source.model]
%s`

const comparisonOfHalves = `source.model_of_first = { kind = "multiscale", fit = "first" }
source.poisson_of_first = { kind = "poisson", fit = "first", packets = %d }
`

// poissonPackets is long enough for traffic without memory, however long the trace.
const poissonPackets = 250_000

// poor is the distance of a factor of two.
const poor = math.Ln2

// judge runs the stored model beside its trace, and says how near it came.
func (f *fit) judge(ctx context.Context, m traffic.Multiscale) (string, error) {
	o := f.Options
	if o.Out, o.NoReport = f.results, f.results == ""; o.NoReport {
		dir, err := os.MkdirTemp("", "lindley-fit-")
		if err != nil {
			return "", err
		}
		defer os.RemoveAll(dir)
		o.Out = dir
	}
	progress := terminal.NewProgress(os.Stderr, "comparing")
	o.Progress = progress.Show
	defer progress.Clear()
	// A long trace averages over itself, and needs few runs.
	packets := int64(m.Fit.Packets)
	runs := cmp.Or(f.replications, int(max(1, min(4e6/packets, 20))))
	run := func(more string, copies ...traceCopy) (*experiment.Result, error) {
		s, err := f.study(fmt.Sprintf(comparison, runs, min(packets, poissonPackets), more, m.TOML()), append(copies, traceCopy{name: "trace"})...)
		if err != nil {
			return nil, err
		}
		return experiment.Run(ctx, s, o)
	}
	r, err := run(fmt.Sprintf(comparisonOfHalves, min(packets/2, poissonPackets)), traceCopy{"first", 0, packets / 2}, traceCopy{"second", packets / 2, packets - packets/2})
	if refused := new(experiment.InputError); errors.As(err, &refused) {
		r, err = run("") // a half is too short to model; any other fault recurs
	}
	if err != nil {
		return "", err
	}
	if r.FailedCells > 0 {
		return "", fmt.Errorf("%d cells of the comparison failed; add --results DIR, and read their notes", r.FailedCells)
	}
	all, err := readCurves(r.Dir)
	if err != nil {
		return "", err
	}
	return all.verdict(runs, min(1e-4, m.Duration/m.Fit.Packets/25)), nil
}

// point is a source at one load, with a limit on its buffer or none.
type point struct {
	source  string
	load    float64
	limited bool
}

// outcome is what one run gave at a point.
type outcome struct{ queue, wait, packets, dropped float64 }

// curves holds the runs of every point. Those of a trace are all the same.
type curves map[point][]outcome

func readCurves(dir string) (curves, error) {
	results, err := table.Open(dir)
	if err != nil {
		return nil, err
	}
	all := curves{}
	for row, err := range results.Rows("cells", "source", "load", "queue_buffer_bytes", "queue_mean_bytes", "wait_p99_s", "packets", "dropped_packets") {
		if err != nil {
			return nil, err
		}
		p := point{row[0].String(), math.Round(10*row[1].Float()) / 10, !row[2].IsNull()}
		all[p] = append(all[p], outcome{row[3].Float(), row[4].Float(), row[5].Float(), row[6].Float()})
	}
	return all, nil
}

// distances are the means of |ln(model / trace)| for the mean queue, the p99 wait and the loss.
type distances [3]float64

// between counts a wait as least if it is less: two that are all but nothing do not differ.
func (c curves) between(model, trace string, least float64) (d distances) {
	var counts distances
	add := func(measure int, ratio float64) {
		d[measure], counts[measure] = d[measure]+math.Abs(math.Log(ratio)), counts[measure]+1
	}
	for tenths := 1.0; tenths <= 9; tenths++ {
		whole, limited := c[point{trace, tenths / 10, false}][0], c[point{trace, tenths / 10, true}][0]
		for _, run := range c[point{model, tenths / 10, false}] {
			add(0, run.queue/whole.queue)
			add(1, max(run.wait, least)/max(whole.wait, least))
		}
		for _, run := range c[point{model, tenths / 10, true}] {
			if limited.dropped >= 10 {
				add(2, max(run.dropped, 0.5)/run.packets/(limited.dropped/limited.packets))
			}
		}
	}
	for i := range d {
		d[i] /= counts[i]
	}
	return d
}

// worst leaves out the loss, since a few drops can be out by any factor through chance alone.
func (d distances) worst() float64 { return max(d[0], d[1]) }

func (c curves) verdict(runs int, leastWait float64) string {
	var text strings.Builder
	row := func(label, model, trace string) distances {
		d := c.between(model, trace, leastWait)
		line := fmt.Sprintf("  %-26s%12.2f%10.2f%7.2f\n", label, d[0], d[1], d[2])
		text.WriteString(strings.ReplaceAll(line, "NaN", "  -"))
		return d
	}
	fmt.Fprintf(&text, "%-28s%12s%10s%7s\nin sample: from the whole trace\n", "distance", "mean queue", "p99 wait", "loss")
	within := row("the model", "model", "trace")
	row("Poisson", "poisson", "trace")
	var beyond, halves distances
	halved := c[point{"first", 0.5, false}] != nil
	if halved {
		text.WriteString("out of sample: from the second half\n")
		beyond = row("a model of the first half", "model_of_first", "second")
		row("Poisson, of the first half", "poisson_of_first", "second")
		halves = row("the first half itself", "first", "second")
	}
	fmt.Fprintf(&text, "\nA distance is the mean of |ln(model / trace)| over loads of 0.1 to 0.9: 0.1 is\n"+
		"10%%, and 0.7 a factor of two. Loss is in 16,000 B. Runs of each model: %d.\n\n", runs)
	if within.worst() > poor {
		fmt.Fprintf(&text, "The fit is poor: the model is out by a factor of %.1f on the trace itself.\nUse the trace in its place where you can.\n", math.Exp(within.worst()))
	} else {
		fmt.Fprintf(&text, "The model's mean queue is typically within %.0f%% of the trace's.\n", math.Ceil(100*math.Expm1(within[0])))
	}
	switch {
	case !halved:
		text.WriteString("A half is too short to model, so nothing shows that it holds for other traffic.\n")
	case beyond.worst() > poor && halves.worst() > poor:
		fmt.Fprintf(&text, "Out of sample the fit is poor, by a factor of %.1f, but the trace's own halves\n"+
			"differ by %.1f. The traffic changes: the model describes this capture, and may\nnot describe the next. Capture for longer.\n",
			math.Exp(beyond.worst()), math.Exp(halves.worst()))
	case beyond.worst() > poor:
		fmt.Fprintf(&text, "Out of sample the fit is poor, by a factor of %.1f: do not rely on it to predict.\n", math.Exp(beyond.worst()))
	default:
		fmt.Fprintf(&text, "Out of sample it is within %.0f%%.\n", math.Ceil(100*math.Expm1(beyond[0])))
	}
	return text.String()
}
