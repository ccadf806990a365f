package queue

import (
	"errors"
	"math"
	"slices"

	"lindley/pkg/internal/param"
	"lindley/pkg/packet"
)

// Intelligent is Clegg and Golanski's buffer: a [Shaper] that sends in order of
// arrival, and picks its rate to minimise a statistic of its own output.
//
// It runs at the middle rate for History intervals from the first arrival. From
// then on it starts each interval by predicting its next Lookahead outputs at
// each rate, as if the last Lookahead inputs came again, and takes the best
// rate; a tie goes to the faster. A packet keeps the rate at which it started,
// and counts as output of the interval in which it started.
type Intelligent struct {
	Rates     []float64 `key:"rates" unit:"bit/s" required:"true" range:"[1e-9, inf)" help:"Rates to choose among."`
	Interval  float64   `key:"interval" unit:"s" required:"true" range:"[1e-9, 8640000]" help:"Time between choices, and the width of the bins that output is counted in."`
	History   int       `key:"history" range:"[2, 100000]" default:"100" help:"Number of past intervals that the statistic is taken over."`
	Lookahead int       `key:"lookahead" range:"[1, 1000]" default:"1" help:"Number of intervals to predict."`
	Lags      []int     `key:"lags" range:"[1, inf)" default:"1" help:"Lags, in intervals, whose autocorrelations are summed and minimised."`
	Buffer
	// Statistic, if set, makes what each queue minimises in place of the sum at Lags.
	Statistic func(history int) Statistic
}

// Statistic is a function of the last few outputs of an [Intelligent] buffer,
// in bytes per interval. It must depend on no more than History of them.
type Statistic interface {
	// Add appends an output. Once there are History of them, it drops the oldest.
	Add(output float64)
	// Predict returns the value that adding the next outputs would give, but
	// does not add them. It is called only after History outputs were added.
	Predict(next []float64) float64
}

// PeakRate implements [Shaper].
func (d Intelligent) PeakRate() float64 {
	if len(d.Rates) == 0 {
		return 0
	}
	return slices.Max(d.Rates)
}

// Start implements [Discipline].
func (d Intelligent) Start(port Port) (Server, error) {
	s, err := newShaper(&d, &d.Buffer, port, d.PeakRate())
	if err != nil {
		return nil, err
	}
	if err := d.check(); err != nil {
		return nil, err
	}
	c := &chooser{
		ticker: ticker{period: uint64(packet.Seconds(d.Interval))}, interval: float64(packet.Seconds(d.Interval)), history: d.History,
		inputs: make([]float64, d.Lookahead), predicted: make([]float64, d.Lookahead),
	}
	for _, rate := range d.Rates {
		c.byteTimes = append(c.byteTimes, max(byteTime(rate), s.byteTime))
	}
	slices.Sort(c.byteTimes)
	c.byteTime = c.byteTimes[(len(c.byteTimes)-1)/2]
	if d.Statistic != nil {
		c.statistic = d.Statistic(d.History)
	} else {
		c.statistic = newLagSum(d.Lags, d.History, d.Lookahead)
	}
	s.pacer = c
	return s, nil
}

func (d Intelligent) check() error {
	var faults []error
	if len(d.Rates) < 2 {
		faults = append(faults, param.Errorf("rates", `leaves nothing to choose; give two or more, or use discipline = "leaky_bucket"`))
	}
	if d.Lookahead > d.History {
		faults = append(faults, param.Errorf("lookahead", "%d is more than the history of %d; lower it", d.Lookahead, d.History))
	}
	switch lags := slices.Sorted(slices.Values(d.Lags)); {
	case d.Statistic != nil:
	case len(lags) == 0:
		faults = append(faults, param.Errorf("lags", "is empty; give at least one"))
	case lags[len(lags)-1] >= d.History:
		faults = append(faults, param.Errorf("lags", "%d does not fit in a history of %d; raise history above every lag", lags[len(lags)-1], d.History))
	case len(slices.Compact(lags)) < len(d.Lags):
		faults = append(faults, param.Errorf("lags", "%v has a lag twice; give each once", d.Lags))
	}
	return errors.Join(faults...)
}

// chooser is the pacer of an Intelligent buffer. It learns that intervals have
// ended only from the next event, which is as soon as that matters.
type chooser struct {
	statistic Statistic
	byteTimes []float64 // fastest first
	interval  float64
	history   int

	byteTime float64
	ticker   ticker
	// ended counts intervals, except those skipped in a long silence, and
	// spanned those that the packets would take at the slowest rate.
	ended, spanned, packets int64
	// input and output are the present interval's, and backlog has yet to start.
	input, output, backlog float64
	inputs, predicted      []float64 // inputs is a ring, whose oldest is at ended
}

func (c *chooser) admit(now clock, bytes uint32) error {
	if c.packets == 0 {
		c.ticker.mark = now
	}
	c.packets++
	c.advance(moment{clock: now})
	c.input += float64(bytes)
	c.backlog += float64(bytes)
	// A long packet passes idle intervals too, perhaps after the last arrival.
	c.spanned += int64(min(float64(bytes)*c.byteTimes[len(c.byteTimes)-1]/c.interval, float64(c.history)))
	if max(c.ended, c.spanned) > 1_000_000+1000*c.packets {
		return errors.New("the intelligent buffer sees under one packet in 1000 intervals, which is too little to shape; lengthen interval")
	}
	return nil
}

func (c *chooser) send(at moment, bytes uint32) (hold, byteTime float64) {
	c.advance(at)
	c.output += float64(bytes)
	c.backlog -= float64(bytes)
	return 0, c.byteTime
}

// advance closes the intervals that end by the given moment.
func (c *chooser) advance(to moment) {
	passed := c.ticker.advance(to)
	if passed == 0 {
		return
	}
	// Once silence fills the history, more of it changes nothing.
	for range int(min(passed, float64(c.history+1))) {
		c.statistic.Add(c.output)
		c.inputs[c.ended%int64(len(c.inputs))] = c.input
		c.input, c.output = 0, 0
		c.ended++
	}
	if c.ended >= int64(c.history) {
		c.choose()
	}
}

func (c *chooser) choose() {
	least := math.Inf(1)
	for _, byteTime := range c.byteTimes {
		backlog := c.backlog
		for i := range c.predicted {
			backlog += c.inputs[(c.ended+int64(i))%int64(len(c.inputs))]
			c.predicted[i] = min(backlog, c.interval/byteTime)
			backlog -= c.predicted[i]
		}
		if value := c.statistic.Predict(c.predicted); value < least {
			least, c.byteTime = value, byteTime
		}
	}
}
