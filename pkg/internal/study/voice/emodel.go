package voice

import (
	"math"

	"lindley/pkg/internal/portable"
)

// codec is what the E-model needs to know of one.
type codec struct {
	name string
	// ie is the impairment of the codec itself, and bpl its robustness to loss.
	ie, bpl float64
	// delay is what it adds to the speech in a packet: a frame to code, and the look-ahead, in seconds.
	delay float64
}

// The impairments are the planning values of ITU-T G.113, appendix I. G.711 conceals
// lost packets unless it says not, and G.729 is annex A with silence suppression.
var (
	g711   = codec{"G.711", 0, 25.1, 125e-6}
	g729   = codec{"G.729", 11, 19, 15e-3}
	codecs = map[string]codec{"G.711": g711, "g711": g711, "G.729": g729, "g729": g729, "G.711-no-PLC": {"G.711-no-PLC", 0, 4.3, 125e-6}}
)

// What the default values of ITU-T G.107 give for the terms that no network changes. A
// test derives them from those values.
const (
	noise        = -61.17921438624169 // No, in dBm0p
	simultaneous = 1.4135680813438616 // Is
	signal       = 15 - 1.5*(8+noise) // Ro, at a send loudness rating of 8 dB
	echoSignal   = -1.5 * (noise - 2) // Roe, at a receive loudness rating of 2 dB
	talkerEcho   = 65                 // TELR, in dB
	listenerEcho = 110                // WEPL, in dB
)

// rating returns the R of G.107 for a delay from mouth to ear in seconds, the same in both
// directions, and a share of packets lost.
func rating(c codec, delay, loss, burstRatio float64) float64 {
	percent := float64(100 * loss)
	equipment := c.ie + (95-c.ie)*percent/(percent/burstRatio+c.bpl)
	return signal - simultaneous - delayImpairment(float64(1000*delay)) - equipment
}

// delayImpairment returns Id for t milliseconds each way: the talker's echo, the
// listener's, and the difficulty of taking turns.
func delayImpairment(t float64) float64 {
	// excess is a smooth max(0, x).
	excess := func(x, softness float64) float64 {
		return float64(x/2) + math.Sqrt(float64(x*x/4)+float64(softness*softness))
	}
	id := excess(signal-float64(10.5*(listenerEcho+7)*portable.Pow(float64(2*t)+1, -0.25)), 13)
	if t >= 1 { // a quicker echo is sidetone
		terv := talkerEcho - float64(40*portable.Log10((1+t/10)/(1+t/150))) + float64(6*portable.Exp(-0.3*t*t))
		id += float64((excess(echoSignal-80-float64(2.5*(terv-14)), 10) - 1) * (1 - portable.Exp(-t)))
	}
	if t > 100 {
		knee := func(x float64) float64 { return portable.Pow(1+portable.Pow(x, 6), 1.0/6) }
		x := portable.Log2(t / 100)
		id += float64(25 * (knee(x) - float64(3*knee(x/3)) + 2))
	}
	return id
}

// opinion returns the mean opinion score of a rating, by annex B of G.107. Its cubic
// dips just under 1 below a rating of 6.5.
func opinion(r float64) float64 {
	r = min(max(r, 0), 100)
	return max(1, 1+float64(0.035*r)+float64(7e-6*r*(r-60)*(100-r)))
}
