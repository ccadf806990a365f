package trace

import (
	"fmt"

	"lindley/pkg/packet"
)

const (
	maxClasses      = 1024
	maxDestinations = 1 << 16
	// maxLabel is the most bytes in the name of a class or destination.
	maxLabel = 256
	// otherLabel names what has no name of its own.
	otherLabel = "other"
)

// labels numbers classes or destinations. Decoders number all that they meet;
// those of the packets selected are then numbered afresh, without holes.
type labels struct {
	most    int
	ids     map[string]uint32
	names   []string
	spilled bool // some were met past the limit, and share one name

	final    []uint32 // by id: 1 + the index in selected, or 0
	selected []string
}

func newLabels(most int) *labels { return &labels{most: most, ids: map[string]uint32{}} }

// id returns the number of a key, which name turns into text when it is new.
// Keys that come to the same text share a number.
func (l *labels) id(key []byte, name func([]byte) (string, error)) (uint32, error) {
	if id, ok := l.ids[string(key)]; ok {
		return id, nil
	}
	text, err := name(key)
	if err != nil {
		return 0, err
	}
	id := l.named(text)
	if len(l.ids) < 2*l.most+2 {
		l.ids[string(key)] = id
	}
	return id, nil
}

func (l *labels) named(text string) uint32 {
	id, ok := l.ids[text]
	if ok {
		return id
	}
	if len(l.names) >= l.most && text != otherLabel {
		l.spilled = true
		return l.named(otherLabel)
	}
	id = uint32(len(l.names))
	l.ids[text], l.names, l.final = id, append(l.names, text), append(l.final, 0)
	return id
}

// class is id for classes, of which too many are a fault.
func (l *labels) class(key []byte, name func([]byte) (string, error)) (uint16, error) {
	id, err := l.id(key, name)
	if l.spilled {
		return 0, fmt.Errorf("there are more than %d classes; take them from something with fewer values", l.most)
	}
	return uint16(id), err
}

// renumber replaces the decoders' numbers by final ones.
func renumber[T uint16 | uint32](l *labels, ids []T) {
	for i, id := range ids {
		if l.final[id] == 0 {
			l.selected = append(l.selected, l.names[id])
			l.final[id] = uint32(len(l.selected))
		}
		ids[i] = T(l.final[id] - 1)
	}
}

// label gives the packets of a batch their final classes and destinations.
func (s *session) label(b *packet.Batch) {
	renumber(s.classes, b.Class)
	renumber(s.destinations, b.Dest)
}

// useDestinations reports whether a file should deliver destinations, given
// whether it has any. The first file decides for the whole trace.
func (s *session) useDestinations(has bool) bool {
	if !s.opened {
		s.opened = true
		if has && (s.Destinations || s.DestinationColumn != "") {
			s.destinations = newLabels(maxDestinations)
		}
	}
	return s.destinations != nil
}
