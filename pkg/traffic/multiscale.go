package traffic

import (
	"errors"
	"fmt"
	"slices"

	"lindley/pkg/internal/param"
	"lindley/pkg/packet"
	"lindley/pkg/traffic/internal/cascade"
)

// Multiscale is a model that is made to queue like the source that it is fitted
// to. It keeps how unevenly the bytes come at every scale, from a few packets to the
// whole source, and within a few packets how gaps and sizes follow one another.
//
// Give Fit, or else every field that a fit fills in. Those hold no packet, instant
// or address, and [Multiscale.TOML] writes them in under 64 kB. With no length
// given, a stream lasts as long as the fitted source did.
type Multiscale struct {
	Fit          *Source           `key:"fit" help:"The source to model. No other key is then needed."`
	Version      int               `key:"version" range:"[1, inf)" help:"Version of the format of the stored keys below, which runner fit writes."`
	Quantum      float64           `key:"quantum" unit:"B" range:"[1, 1e10]" help:"Stored: the bytes in a piece of the last level."`
	Blocks       []float64         `key:"blocks" unit:"s" range:"[0, 1e12]" help:"Stored: the duration of each piece of the first level."`
	BlockClasses []int64           `key:"block_classes" range:"[0, inf)" help:"Stored: the class of each of those."`
	Levels       []MultiscaleLevel `key:"level" help:"Stored: a table for each size of piece, from the blocks down by halves."`
	Groups       []MultiscaleGroup `key:"group" help:"Stored: a table for each range of packet sizes."`
	Length
}

// MultiscaleLevel is the part of a [Multiscale] that describes its pieces of one size.
type MultiscaleLevel struct {
	Least   float64   `key:"least" unit:"s" range:"[0, 1e12]" help:"Duration of the quickest piece."`
	Means   []float64 `key:"means" unit:"s" range:"[0, 1e12]" required:"true" help:"Mean duration of the pieces of each class."`
	Spreads []float64 `key:"spreads" unit:"s" range:"[0, 1e12]" required:"true" help:"Standard deviation of those durations."`
	Splits  [][]int64 `key:"splits" range:"[0, inf)" help:"For each class, triples: the classes of a piece's halves, and a count. The last level has none."`
}

// MultiscaleGroup is the part of a [Multiscale] that describes its packets of a range of sizes.
type MultiscaleGroup struct {
	Sizes  []uint32  `key:"sizes" unit:"B" range:"[1, 2147483647]" required:"true" help:"The sizes in the group."`
	Counts []int64   `key:"counts" range:"[1, 1e15]" required:"true" help:"How many packets had each size."`
	Gaps   []float64 `key:"gaps" unit:"s" range:"[0, 8640000]" required:"true" help:"Mean of each class of the gaps that follow such a packet."`
	Steps  [][]int64 `key:"steps" range:"[0, inf)" required:"true" help:"For each class of the last level, triples: the class of a gap, the group of the next packet, and a count."`
}

// multiscaleVersion changes whenever the same stored keys would give other traffic.
const multiscaleVersion = 1

// Build implements [Model].
func (m Multiscale) Build() (*Source, error) {
	if m.Version > multiscaleVersion {
		return nil, param.Errorf("version", "%d is newer than this release, which reads version %d; upgrade, or fit the trace again", m.Version, multiscaleVersion)
	}
	if err := param.Complete(&m); err != nil {
		return nil, err
	}
	f := &fitting{source: m.Fit}
	if err := m.settle(f); err != nil {
		return nil, err
	}
	pace := m.cascade()
	chain, err := m.chain(pace)
	if err != nil {
		return nil, advised(err, "; the model is damaged, so copy or fit it again")
	}
	seconds, bytes := total(m.Blocks), m.Quantum*float64(len(m.Blocks))*float64(uint64(1)<<(len(m.Levels)-1))
	rate := bytes / chain.meanSize / seconds
	if m.Length == (Length{}) {
		m.Duration = seconds
	}
	if err := errors.Join(checkMeanGap("blocks", 1/rate), m.check(false)); err != nil {
		return nil, err
	}
	var notes []string
	if rounds := m.expected(rate) / rate / seconds; rounds >= 2 {
		notes = []string{fmt.Sprintf("it runs %.3g times as long as the traffic that it was fitted to, but knows of no larger burst or slower change than that held", rounds)}
	}
	return f.finish(m, &Source{
		BitRate: 8 * bytes / seconds, Packets: m.expected(rate), Random: true, Notes: notes,
		Stream: func(d Draw) (packet.Stream, error) {
			return m.stream(chain.start(pace, d.Rand()).add), nil
		},
	}), nil
}

// settle fills in the stored keys, if the model is fitted.
func (m *Multiscale) settle(f *fitting) error {
	stored := m.Quantum != 0 || m.Blocks != nil || m.BlockClasses != nil || m.Levels != nil || m.Groups != nil
	switch {
	case !f.active() && !stored:
		return param.Errorf("fit", "is missing; name the source to model, or let `runner fit` write a model that needs none")
	case !f.active() && m.Version == 0:
		return param.Errorf("version", "is missing from a stored model; copy it whole, or fit it again")
	case !f.active():
		return nil
	case stored:
		return param.Errorf("fit", "would replace the stored model beside it; give only one")
	}
	type key struct{}
	fitted, err := remember(m.Fit, key{}, func() (Multiscale, error) { return fitMultiscale(m.Fit) })
	if err != nil {
		return param.Under("fit", err)
	}
	fitted.Fit, fitted.Length = m.Fit, m.Length
	*m = fitted
	f.add("quantum", m.Quantum, "B", "the finest scale: a few of the larger packets")
	f.add("levels", float64(len(m.Levels)), "", "each has pieces twice as large as the next")
	f.add("blocks", float64(len(m.Blocks)), "", "the pieces of the first level")
	if m.Length == (Length{}) {
		f.add("duration", total(m.Blocks), "s", "")
	}
	return nil
}

func (m *Multiscale) cascade() *cascade.Model {
	c := &cascade.Model{Blocks: m.Blocks, Classes: m.BlockClasses}
	for _, l := range m.Levels {
		c.Levels = append(c.Levels, cascade.Level(l))
	}
	return c
}

// chain checks the stored keys, and returns the chain that they describe.
func (m *Multiscale) chain(pace *cascade.Model) (*packetChain, error) {
	for _, l := range m.Levels {
		if err := param.Complete(&l); err != nil {
			return nil, param.Under("level", err)
		}
	}
	if err := pace.Check(); err != nil {
		return nil, err
	}
	if len(m.Groups) == 0 || len(m.Groups) > 256 {
		return nil, param.Errorf("group", "has %d tables, outside 1 to 256", len(m.Groups))
	}
	classes := len(m.Levels[len(m.Levels)-1].Means)
	for i, g := range m.Groups {
		switch err := param.Complete(&g); {
		case err != nil:
			return nil, param.Under("group", err)
		case len(g.Sizes) == 0 || len(g.Counts) != len(g.Sizes) || len(g.Gaps) == 0 || len(g.Steps) != classes:
			return nil, param.Errorf("group", "number %d must have sizes, as many counts, gaps, and %d rows of steps", i+1, classes)
		case slices.ContainsFunc(g.Steps, func(row []int64) bool { return !cascade.Triples(row, len(g.Gaps), len(m.Groups)) }):
			return nil, param.Errorf("group", "number %d: steps must hold triples of a class below %d, a group below %d and a count above 0", i+1, len(g.Gaps), len(m.Groups))
		case m.Quantum < float64(slices.Max(g.Sizes)):
			return nil, param.Errorf("quantum", "%s B is less than a packet of %d B", param.Format(m.Quantum), slices.Max(g.Sizes))
		}
	}
	return newPacketChain(m.Groups, m.Quantum)
}

// advised adds the way out to an error that has a key.
func advised(err error, advice string) error {
	var blamed *param.Error
	if errors.As(err, &blamed) {
		return &param.Error{Key: blamed.Key, Err: fmt.Errorf("%w%s", blamed.Err, advice)}
	}
	return err
}
