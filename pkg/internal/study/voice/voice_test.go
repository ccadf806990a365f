package voice

import (
	"math"
	"testing"

	"lindley/pkg/internal/study/result"
	"lindley/pkg/queue"
	"lindley/pkg/table"
)

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %v, want %v within %v", what, got, want, tolerance)
	}
}

// The noise and the simultaneous impairments, by clauses 7.2 and 7.3 of G.107 from its default values.
func TestConstantsFollowFromTheDefaults(t *testing.T) {
	const slr, rlr, stmr, lstr, ds, room, circuit, floor = 8.0, 2.0, 15.0, 18.0, 3.0, 35.0, -70.0, -64.0
	power := func(dB float64) float64 { return math.Pow(10, dB/10) }
	square := func(x float64) float64 { return x * x }
	norm := func(x, p float64) float64 { return math.Pow(1+math.Pow(x, p), 1/p) }
	nos := room - slr - ds - 100 + 0.004*square(room-slr-rlr-ds-14)
	pre := room + 10*math.Log10(1+power(10-lstr))
	nor := rlr - 121 + pre + 0.008*square(pre-35)
	near(t, "No", 10*math.Log10(power(circuit)+power(nos)+power(nor)+power(floor+rlr)), noise, 1e-9)

	xolr := slr + rlr + 0.2*(64+noise-rlr)
	stmro := -10 * math.Log10(power(-stmr)+power(-talkerEcho))
	sidetone := 12*norm((stmro-13)/6, 8) - 28*norm((stmro+1)/19.4, 35) - 13*norm((stmro-3)/33, 13) + 29
	g := 1.07 + 0.258*37 + 0.0602*37*37
	quantising := 15 * math.Log10(1+math.Pow(10, (signal-100)/15+46/8.4-g/9)+math.Pow(10, 46.0/30-g/40))
	near(t, "Is", 20*(norm(xolr/8, 8)-xolr/8)+sidetone+quantising, simultaneous, 1e-6)
}

func TestValuesOfTheRecommendation(t *testing.T) {
	best := rating(g711, 0, 0, 1)
	near(t, "R at the default values", best, 93.2, 0.05)
	near(t, "its score", opinion(best), 4.41, 0.005)
	// Table B.1, the lower limit of each category of satisfaction.
	for r, mos := range map[float64]float64{90: 4.34, 80: 4.03, 70: 3.60, 60: 3.10, 50: 2.58, -5: 1, 3: 1, 105: 4.5} {
		near(t, "the score", opinion(r), mos, 0.0061)
	}
	// Cole and Rosenbluth's two lines, which they fitted to the same curve.
	for ms := 50.0; ms <= 350; ms += 50 {
		near(t, "Id", delayImpairment(ms), 0.024*ms+0.11*max(0, ms-177.3), 1.5)
	}
	// Ie,eff is Ie without loss, and halfway from there to 95 at a loss of Bpl percent.
	near(t, "the cost of G.729", best-rating(g729, 0, 0, 1), 11, 1e-12)
	near(t, "the cost of 19% loss", best-rating(g729, 0, 0.19, 1), 53, 1e-12)
	near(t, "the cost of 2% loss in bursts", best-rating(g711, 0, 0.02, 2), 95*2/26.1, 1e-12)
}

func TestMeter(t *testing.T) {
	m := NewMeter(&Options{Playout: []float64{0.01, 0.005}, Delay: 0.1, BurstRatio: 1}, []Calls{{Class: 1, Name: "calls", Codec: "g729"}}, 0.03)
	sent := func(index int64, ms float64) queue.Outcome {
		return queue.Outcome{Index: index, Class: 1, Wait: (ms - 1) * 1e9, Service: 1e9}
	}
	// The drop of packet 5 is known early. Packet 2 is of another class.
	m.Add([]queue.Outcome{
		sent(0, 20), {Index: 5, Class: 1, Refused: true}, sent(1, 10), {Index: 2, Wait: 1e12}, sent(3, 20), sent(4, 15), sent(6, 25), sent(7, 22),
	})
	var rows result.Rows
	m.AddRows(&rows)
	for i, want := range []map[string]float64{
		{"playout_s": 0.005, "late_packets": 4, "loss_packets": 5.0 / 7, "mouth_to_ear_s": 0.035 + 0.13 + 0.01 + 0.005},
		{
			"playout_s": 0.01, "packets": 7, "late_packets": 2, "r_factor": rating(g729, 0.185, 3.0/7, 1),
			"pdv_mean_s": 0.052 / 6, "pdv_p999_s": 0.015, "ipdv_mean_s": 0.028 / 4, "ipdv_min_s": -0.01, "ipdv_max_s": 0.01,
		},
	} {
		for name, value := range want {
			near(t, name, rows[i].Values[table.Index(result.Voice.Columns, name)].Float(), value, 1e-12)
		}
	}
}
