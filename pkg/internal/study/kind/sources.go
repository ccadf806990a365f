package kind

import (
	"reflect"

	"lindley/pkg/internal/study/input"
	"lindley/pkg/traffic"
)

// Sources are the kinds of a [source] table.
var Sources = &Family{Noun: "source", Key: "kind", Interface: reflect.TypeFor[traffic.Model](), Kinds: []Kind{
	of[input.Trace]("trace", "Packets read from captures, text or tables.").fixed(),
	of[traffic.Poisson]("poisson", "Exponential gaps and independent sizes; fitted, the equivalent Poisson traffic of Kos and Bešter."),
	of[traffic.Renewal]("renewal", "Independent gaps and sizes, each from any distribution."),
	of[traffic.MMPP]("mmpp", "A Poisson process whose rate follows a Markov chain."),
	of[traffic.MAP]("map", "Any Markovian arrival process, with classes that each have their own sizes."),
	of[traffic.ParetoOnOff]("pareto_onoff", "Bursts and silences of heavy-tailed length."),
	of[traffic.Multiscale]("multiscale", "A model that queues like the source it is fitted to, and can be stored without it."),
	of[traffic.VoIP]("voip", "Voice calls that arrive, are blocked or admitted, talk, fall silent and end."),
	of[traffic.Bernoulli]("bernoulli", "Independent slots, each with one packet or none."),
	of[traffic.FGN]("fgn", "Slots filled by exact fractional Gaussian noise."),
	of[traffic.FBM]("fbm", "The fractional Brownian traffic of Norros."),
	of[traffic.Wang]("wang", "Wang's Markov chain, whose ON runs are heavy-tailed."),
	of[traffic.CleggDodson]("clegg_dodson", "The Markov chain of Clegg and Dodson, with a given mean and Hurst parameter."),
	of[traffic.MannevillePomeau]("manneville_pomeau", "The double-sided intermittent map."),
	of[traffic.ArrowsmithBarenco]("arrowsmith_barenco", "Alternating ON and OFF runs, from a trace or from distributions."),
	of[traffic.Geo]("geo", "Mirtchev's source: in each octet slot, a packet with fixed probability."),
	of[traffic.OnOffBatch]("onoff_batch", "Clegg's ON/OFF chain, with a batch of work in each ON slot."),
	of[traffic.DMMP]("dmmp", "Batches of work modulated by any finite Markov chain."),
	of[traffic.Digitised]("digitised", "Another source's bytes, as packets of one size on a slotted clock.").fixed(),
	of[traffic.Shuffle]("shuffle", "Another source with its blocks permuted, which destroys correlation beyond a block."),
	of[traffic.Merge]("merge", "Several sources interleaved, each as a class.").fixed(),
	of[traffic.Scale]("scale", "Another source at a multiple of its rate: more users, faster senders or larger packets.").fixed(),
	of[traffic.Departures]("departures", "What leaves a queue that another source feeds.").fixed(),
}}

// Distributions are the laws of a size, a gap or a run length.
var Distributions = &Family{Noun: "distribution", Key: "dist", Interface: reflect.TypeFor[traffic.Distribution](), Bare: "constant", Kinds: []Kind{
	of[traffic.Constant]("constant", "Always the same value; a bare number means this."),
	of[traffic.Exponential]("exponential", "The memoryless law."),
	of[traffic.Gamma]("gamma", "Any mean and standard deviation."),
	of[traffic.PhaseType]("phase_type", "The time until a Markov chain ends: Erlang, hyperexponential and Coxian laws among others."),
	of[traffic.LogNormal]("lognormal", "A law whose logarithm is normal."),
	of[traffic.Pareto]("pareto", "A power-law tail."),
	of[traffic.Uniform]("uniform", "Equally likely values between two bounds."),
	of[traffic.TruncatedExponential]("truncated_exponential", "An exponential density between two bounds, with a given mean."),
	of[traffic.Geometric]("geometric", "Geometric weights on whole numbers, with a given mean."),
	of[traffic.Binomial]("binomial", "Binomial weights on the whole numbers between two bounds, with a given mean."),
	of[traffic.TriangularDown]("triangular_down", "Weights that fall evenly from min to max."),
	of[traffic.TriangularUp]("triangular_up", "Weights that rise evenly from min to max."),
	of[traffic.Tabulated]("table", "Any values, each with its probability."),
	of[traffic.IMIX]("imix", "The simple Internet mix of packet sizes."),
	of[traffic.Empirical]("empirical", "The sizes or gaps of another source."),
}}
