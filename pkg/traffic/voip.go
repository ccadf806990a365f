package traffic

import (
	"errors"
	"math"

	"lindley/pkg/internal/param"
	"lindley/pkg/internal/portable"
	"lindley/pkg/packet"
)

// VoIP is the packets of telephone calls. Calls arrive at random, are blocked if
// every line is busy, and last an exponential time: an M/M/c/c system, started
// in equilibrium. A call alternates between exponential talkspurts and silences,
// and sends a packet at each tick of its own frame clock that falls in a talkspurt.
type VoIP struct {
	Erlangs   float64  `key:"erlangs" required:"true" range:"[1e-6, 1e9]" help:"Offered traffic: the mean number of calls in progress if none were blocked."`
	MaxCalls  int      `key:"max_calls" range:"[1, 1e9]" help:"Number of lines; by default no call is blocked."`
	Holding   float64  `key:"holding" unit:"s" range:"[1e-3, 86400]" default:"3 min" help:"Mean length of a call."`
	Codec     string   `key:"codec" enum:"G.729 G.711 g729 g711" default:"G.729" help:"G.729 sends 66 B and G.711 sends 206 B, headers included, every 20 ms."`
	Size      uint32   `key:"size" unit:"B" range:"[1, 2147483647]" help:"Packet size, in place of the codec's."`
	Period    float64  `key:"period" unit:"s" range:"[1e-6, 3600]" default:"20ms" help:"Time between the packets of a talkspurt."`
	Talkspurt float64  `key:"talkspurt" unit:"s" range:"[1e-6, 3600]" default:"352ms" help:"Mean length of a talkspurt."`
	Silence   *float64 `key:"silence" unit:"s" range:"[0, 3600]" default:"650ms" help:"Mean length of a silence; 0 turns silence suppression off."`
	Length    `refuses:"slots"`
}

const (
	// maxCallsInProgress bounds the memory of a stream, at callMemory bytes each.
	maxCallsInProgress = 1_000_000
	callMemory         = 100
	// leastActivity bounds the silent frames that are visited for each packet.
	leastActivity = 0.001
)

// Build implements [Model].
func (m VoIP) Build() (*Source, error) {
	if err := errors.Join(param.Complete(&m), m.check(false)); err != nil {
		return nil, err
	}
	if m.Size == 0 {
		m.Size = 66
		if m.Codec == "G.711" || m.Codec == "g711" {
			m.Size = 206
		}
	}
	if err := m.checkScale(); err != nil {
		return nil, err
	}
	busy := m.busyLines()
	// A call's first frame comes at its start, and each is the last with one chance.
	framesPerCall := -1 / portable.Expm1(-m.Period/m.Holding)
	rate := busy.mean / m.Holding * framesPerCall * m.activity()
	return &Source{
		Model: m, Random: true,
		BitRate: 8 * float64(m.Size) * rate, Packets: m.expected(rate), Memory: int64(callMemory * busy.mean),
		Size: &Moments{Mean: float64(m.Size)},
		Stream: func(d Draw) (packet.Stream, error) {
			r := fork(d.Rand())
			return m.stream(newExchange(&m, busy.least+busy.picker.pick(r), r).add), nil
		},
	}, nil
}

// activity returns the share of a call that is talk.
func (m *VoIP) activity() float64 { return m.Talkspurt / (m.Talkspurt + *m.Silence) }

// lines returns the most calls that can be in progress.
func (m *VoIP) lines() int {
	if m.MaxCalls == 0 {
		return math.MaxInt
	}
	return m.MaxCalls
}

func (m *VoIP) checkScale() error {
	switch {
	case m.Erlangs > maxCallsInProgress && m.lines() > maxCallsInProgress:
		return param.Errorf("erlangs", "%s is more than the %d calls that can be in progress; lower it or max_calls", param.Format(m.Erlangs), maxCallsInProgress)
	case m.activity() < leastActivity:
		return param.Errorf("silence", "%s s leaves calls talking for under %v of the time; shorten it or lengthen talkspurt", param.Format(*m.Silence), leastActivity)
	case m.Holding/m.Erlangs/m.activity() > 86400:
		return param.Errorf("erlangs", "%s leaves more than a day between calls that talk; raise it or shorten holding", param.Format(m.Erlangs))
	}
	return nil
}

// callLaw is the law of the number of calls in progress, from least upwards.
type callLaw struct {
	least  int
	picker picker
	mean   float64
}

// busyLines returns the Poisson law, cut off at the number of lines. Beyond ten
// standard deviations it has no weight that a draw could notice.
func (m *VoIP) busyLines() callLaw {
	mode := min(int(m.Erlangs), m.lines())
	reach := 30 + int(10*math.Sqrt(float64(mode)))
	least, most := max(0, mode-reach), min(mode+reach, m.lines())
	weights := make([]float64, most-least+1)
	weights[mode-least] = 1
	for n := mode; n > least; n-- {
		weights[n-1-least] = weights[n-least] * float64(n) / m.Erlangs
	}
	for n := mode + 1; n <= most; n++ {
		weights[n-least] = weights[n-1-least] * m.Erlangs / float64(n)
	}
	calls := 0.0
	for i, weight := range weights {
		calls += float64(float64(least+i) * weight)
	}
	return callLaw{least, newPicker(weights), calls / total(weights)}
}
