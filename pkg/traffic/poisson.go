package traffic

import "errors"

// Poisson is traffic with independent exponential gaps and independent sizes.
//
// Fitted, it is Kos and Bešter's equivalent Poisson traffic: it keeps the packet
// count, the mean gap, the shares of the destinations, and the least, mean and
// greatest size, through a [TruncatedExponential].
type Poisson struct {
	Fit    *Source      `key:"fit" help:"A source whose packet count, mean gap, destination shares, and least, mean and greatest size are the defaults."`
	Rate   float64      `key:"rate" unit:"packets/s" range:"(0, inf)" help:"Mean packets per second."`
	Size   Distribution `key:"size" unit:"B" help:"Packet size."`
	Length `refuses:"slots"`
}

// Build implements [Model].
func (m Poisson) Build() (*Source, error) {
	f, err := newFitting(&m, m.Fit)
	if err != nil {
		return nil, err
	}
	if f.active() {
		f.number(&m.Rate, "rate", 1/f.profile.Gap.Mean, "packets/s", "the reciprocal of the mean gap")
		f.sizes(&m.Size)
		f.packets(&m.Length)
	}
	size, sizeErr := lawOf("size", m.Size, asSize)
	if err := errors.Join(needed("rate", m.Rate), sizeErr, m.check(false)); err != nil {
		return nil, err
	}
	if err := checkMeanGap("rate", 1/m.Rate); err != nil {
		return nil, err
	}
	return f.finish(m, renewalSource(exponentialLaw(1/m.Rate), size, m.Length, f)), nil
}
