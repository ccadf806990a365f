// Package voice scores what a queue or a path does to telephone calls.
package voice

// Options declares [voice].
type Options struct {
	Class      []string  `key:"class" help:"The classes to score, or sources that have no classes; by default each that is a source of kind voip."`
	Playout    []float64 `key:"playout" unit:"s" range:"[0, 60]" default:"40ms" help:"How long the receiver holds back the fastest packet; one that is slower by more is lost. Each value of a list gets a row."`
	Codec      string    `key:"codec" enum:"G.711 G.711-no-PLC G.729 g711 g729" help:"The codec to score; by default that of the voip source, or else G.711."`
	Ie         *float64  `key:"ie" range:"[0, 95]" help:"The equipment impairment factor, in place of the codec's."`
	Bpl        float64   `key:"bpl" range:"[1, 100]" help:"The packet-loss robustness factor, in place of the codec's."`
	Period     float64   `key:"period" unit:"s" range:"[1e-6, 1]" help:"The speech in one packet; by default the period of the voip source, or else 20 ms."`
	Delay      float64   `key:"delay" unit:"s" range:"[0, 60]" help:"One-way delay that is not simulated, such as that of the rest of the network."`
	BurstRatio float64   `key:"burst_ratio" range:"[1, 8]" default:"1" help:"BurstR of G.107: how much longer a call's runs of losses are than if they were independent."`
}
