package traffic

import (
	"errors"
	"maps"
	"math"
	"reflect"
	"slices"
	"strconv"

	"lindley/pkg/internal/param"
	"lindley/pkg/packet"
)

// Merge interleaves sources in order of time, from a common origin, until all
// have ended. Packets at one instant go in the order of Of, then of the copies.
//
// Each member is a class named after it; one with several classes of its own
// keeps them, as "member/class". Destinations are kept if every member has them.
//
// The first copy of a member is the very stream that it gives alone, unless it
// would repeat the random numbers of an earlier member. Other copies are independent.
type Merge struct {
	Of        []*Source `key:"of" required:"true" help:"The sources to interleave; each is a class named after it."`
	Copies    int       `key:"copies" range:"[1, 1000000]" default:"1" help:"How many independent copies of each source to interleave."`
	MaxMemory int64     `key:"max_memory" unit:"B" range:"[1, 1e13]" default:"2 GiB" help:"Most memory that one run may need, at up to 144 KiB a stream and what the sources need."`
}

// member is a source within a merge.
type member struct {
	*Source
	class        uint16   // its first
	classed      bool     // its own classes follow that one
	destinations []uint32 // its own, as numbered in the merge; nil if they are not kept
	shared       bool     // an earlier member draws on the same random source
}

// Build implements [Model].
func (m Merge) Build() (*Source, error) {
	if err := param.Complete(&m); err != nil {
		return nil, err
	}
	members, err := m.members()
	if err != nil {
		return nil, err
	}
	s := &Source{Model: m, Slots: commonSlots(m.Of), Size: commonSize(m.Of), Destinations: joinDestinations(members)}
	if s.Classes, err = joinClasses(members); err != nil {
		return nil, err
	}
	copies, memory := float64(m.Copies), 0.0
	for _, of := range m.Of {
		const batchBytes = packet.BatchSize * (8 + 4 + 2 + 4)
		s.BitRate += float64(copies * of.BitRate)
		s.Packets += float64(copies * of.Packets)
		s.Random = s.Random || of.Random
		memory += float64(copies * (float64(of.Memory) + min(batchBytes, 1024+float64(32*of.Packets))))
		if m.Copies > 1 && !of.Random {
			s.Notes = append(s.Notes, strconv.Quote(of.Name)+" has no randomness, so its copies are the same packets at the same instants; "+
				"for copies that differ, merge a shuffle of it")
		}
	}
	if err := checkMemory("copies", memory, m.MaxMemory, "merging "+strconv.Itoa(m.Copies*len(m.Of))+" streams", "use fewer or shorter ones"); err != nil {
		return nil, err
	}
	s.Memory = int64(memory)
	s.Stream = func(d Draw) (packet.Stream, error) { return openMerge(members, m.Copies, d) }
	return s, nil
}

func (m Merge) members() ([]member, error) {
	if len(m.Of) == 0 || slices.Contains(m.Of, nil) {
		return nil, param.Errorf("of", "must name one source or more")
	}
	members, names, used := make([]member, len(m.Of)), map[string]bool{}, map[*Source]bool{}
	for i, of := range m.Of {
		if names[of.Name] {
			return nil, param.Errorf("of", "names %q twice; name it once, and set copies", of.Name)
		}
		names[of.Name] = true
		own := map[*Source]bool{}
		of.randomSources(own)
		members[i] = member{Source: of}
		for source := range own {
			members[i].shared = members[i].shared || used[source]
		}
		maps.Copy(used, own)
	}
	return members, nil
}

// randomSources adds s, and every source whose stream it reads, if they are
// random. A model holds those sources in its field Of.
func (s *Source) randomSources(found map[*Source]bool) {
	if !s.Random || found[s] {
		return
	}
	found[s] = true
	model := reflect.ValueOf(s.Model)
	if model.Kind() != reflect.Struct || !model.FieldByName("Of").IsValid() {
		return
	}
	switch of := model.FieldByName("Of").Interface().(type) {
	case *Source:
		of.randomSources(found)
	case []*Source:
		for _, source := range of {
			source.randomSources(found)
		}
	}
}

// joinClasses numbers the members' classes and returns their names.
func joinClasses(members []member) ([]string, error) {
	var names []string
	for i := range members {
		m := &members[i]
		if m.class, m.classed = uint16(len(names)), len(m.Classes) > 1; !m.classed {
			names = append(names, m.Name)
			continue
		}
		for _, class := range m.Classes {
			names = append(names, m.Name+"/"+class)
		}
		if len(names) > math.MaxUint16 {
			break
		}
	}
	if len(names) > math.MaxUint16 {
		return nil, param.Errorf("of", "makes over %d classes; merge fewer sources, and use copies", math.MaxUint16)
	}
	return names, nil
}

// joinDestinations numbers the members' destinations and returns their names.
// Two of the same name are one destination.
func joinDestinations(members []member) []string {
	if slices.ContainsFunc(members, func(m member) bool { return len(m.Destinations) == 0 }) {
		return nil
	}
	var names []string
	numbers := map[string]uint32{}
	for i := range members {
		for _, name := range members[i].Destinations {
			if _, known := numbers[name]; !known {
				numbers[name], names = uint32(len(names)), append(names, name)
			}
			members[i].destinations = append(members[i].destinations, numbers[name])
		}
	}
	return names
}

// commonSlots returns the clock of sources that share one, with the largest of their units.
func commonSlots(sources []*Source) *Slots {
	if sources[0].Slots == nil {
		return nil
	}
	common := *sources[0].Slots
	for _, s := range sources {
		if s.Slots == nil || s.Slots.Length != common.Length {
			return nil
		}
		common.Unit = max(common.Unit, s.Slots.Unit)
		common.LateArrivals = common.LateArrivals && s.Slots.LateArrivals
	}
	return &common
}

// commonSize returns the moments of the sizes, if every source has the same.
func commonSize(sources []*Source) *Moments {
	for _, s := range sources {
		if s.Size == nil || *s.Size != *sources[0].Size {
			return nil
		}
	}
	return sources[0].Size
}

// openMerge opens every copy of every member. The number of a copy is drawn at
// random, so that those of different merges do not meet however they are nested.
func openMerge(members []member, copies int, d Draw) (packet.Stream, error) {
	m := &merger{inputs: make([]input, len(members)*copies)}
	numbers := d.Rand()
	for c := range copies {
		for i := range members {
			run := Run{Replication: d.Replication, Copy: int(numbers.Uint64()>>1) | 1}
			if c == 0 && d.Copy == 0 && !members[i].shared {
				run.Copy = 0
			}
			stream, err := members[i].Open(run)
			if err != nil {
				return nil, errors.Join(err, m.Close())
			}
			m.inputs[i*copies+c] = input{stream: stream, member: &members[i]}
		}
	}
	return m, nil
}
