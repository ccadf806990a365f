package traffic

import (
	"lindley/pkg/internal/param"
	"lindley/pkg/packet"
)

// fitting fills in the parameters of a model from another source, and keeps a
// record of them. Without a source it is idle.
type fitting struct {
	source  *Source
	profile *Profile
	fitted  []Parameter
	notes   []string
}

// newFitting completes the model, a pointer to a struct, and measures the source
// in its field fit, if there is one.
func newFitting(model any, fit *Source) (*fitting, error) {
	if err := param.Complete(model); err != nil || fit == nil {
		return &fitting{}, err
	}
	profile, err := fit.Profile()
	if err != nil {
		return nil, param.Under("fit", err)
	}
	if profile.BitRate() == 0 || fit.BitRate == 0 {
		return nil, param.Errorf("fit", "%q has %d packets, %d bytes and a span of %s s, so it has no rate; fit a longer source",
			fit.Name, profile.Packets, profile.Bytes, param.Format(profile.Duration))
	}
	return &fitting{source: fit, profile: profile}, nil
}

func (f *fitting) active() bool { return f.source != nil }

func (f *fitting) add(name string, value float64, unit, note string) {
	f.fitted = append(f.fitted, Parameter{Name: name, Value: value, Unit: unit, Note: note})
}

// number sets a field that was not given.
func (f *fitting) number(field *float64, name string, value float64, unit, note string) {
	if *field == 0 {
		*field = value
		f.add(name, value, unit, note)
	}
}

// packets sets a length that was not given to the same number of packets.
func (f *fitting) packets(l *Length) {
	if *l == (Length{}) {
		l.Packets = f.profile.Packets
		f.add("packets", float64(l.Packets), "packets", "")
	}
}

// duration sets a length that was not given to the same time.
func (f *fitting) duration(l *Length) {
	if *l == (Length{}) {
		f.number(&l.Duration, "duration", f.profile.Duration, "s", "")
	}
}

// size sets a fixed size that was not given.
func (f *fitting) size(field *uint32, mean float64) {
	if *field == 0 {
		*field = uint32(nearest(mean, 1, packet.MaxSize))
		f.add("size", float64(*field), "B", "the mean size, rounded")
	}
}

// sizes sets a law of sizes that was not given, as Kos and Bešter do.
func (f *fitting) sizes(size *Distribution) {
	if *size != nil {
		return
	}
	t := TruncatedExponential{Min: float64(max(1, f.profile.MinSize)), Max: float64(f.profile.MaxSize), Mean: f.profile.Size.Mean}
	if t.Mean <= t.Min || t.Mean >= t.Max {
		*size = Constant{Value: t.Min}
		f.add("size", t.Min, "B", "every packet has this size")
		return
	}
	*size = t
	f.add("size.min", t.Min, "B", "")
	f.add("size.mean", t.Mean, "B", "")
	f.add("size.max", t.Max, "B", "")
	f.add("size.exponent", t.exponent(), "", "the a of the truncated exponential, whose density is proportional to exp(-a x) on [0, 1]")
}

// destinations returns the names of the destinations and a picker with their
// shares, or nothing if there are none.
func (f *fitting) destinations() ([]string, picker) {
	if !f.active() || len(f.profile.Destinations) == 0 {
		return nil, nil
	}
	type key struct{}
	shares, _ := remember(f.source, key{}, func() (picker, error) {
		weights := make([]float64, len(f.profile.Destinations))
		for i, n := range f.profile.Destinations {
			weights[i] = float64(n)
		}
		return newPicker(weights), nil
	})
	f.add("destinations", float64(len(shares)), "", "each is drawn with its measured share of the packets")
	return f.source.Destinations, shares
}

// finish records the completed model in s. A fitted model takes the bit rate of
// its source, so that both meet the same link.
func (f *fitting) finish(m Model, s *Source) *Source {
	s.Model = m
	if f.active() {
		s.Fitted, s.Notes, s.BitRate = f.fitted, append(s.Notes, f.notes...), f.source.BitRate
	}
	return s
}

// needed returns an error if a number that has no default is neither given nor fitted.
func needed(key string, value float64) error {
	if value == 0 {
		return param.Errorf(key, "is missing; give it, or set fit to a source")
	}
	return nil
}
