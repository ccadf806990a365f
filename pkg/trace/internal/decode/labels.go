package decode

import (
	"fmt"

	"lindley/pkg/packet"
)

// The limits of labels.
const (
	MaxClasses      = 1024
	MaxDestinations = 1 << 16
	// MaxLabel is the most bytes in the name of a class or destination.
	MaxLabel = 256
	// OtherLabel names what has no name of its own.
	OtherLabel = "other"
)

// labels numbers classes or destinations. Decoders number all that they meet;
// those of the packets selected are then numbered afresh, without holes.
type labels struct {
	most    int
	ids     map[string]uint32
	names   []string
	Spilled bool // some were met past the limit, and share one name

	final    []uint32 // by id: 1 + the index in selected, or 0
	Selected []string
}

// NewLabels returns room for so many names, and for "other".
func NewLabels(most int) *labels { return &labels{most: most, ids: map[string]uint32{}} }

// ID returns the number of a key, which name turns into text when it is new.
// Keys that come to the same text share a number.
func (l *labels) ID(key []byte, name func([]byte) (string, error)) (uint32, error) {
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
	if len(l.names) >= l.most && text != OtherLabel {
		l.Spilled = true
		return l.named(OtherLabel)
	}
	id = uint32(len(l.names))
	l.ids[text], l.names, l.final = id, append(l.names, text), append(l.final, 0)
	return id
}

// Class is id for classes, of which too many are a fault.
func (l *labels) Class(key []byte, name func([]byte) (string, error)) (uint16, error) {
	id, err := l.ID(key, name)
	if l.Spilled {
		return 0, fmt.Errorf("there are more than %d classes; take them from something with fewer values", l.most)
	}
	return uint16(id), err
}

// renumber replaces the decoders' numbers by final ones.
func renumber[T uint16 | uint32](l *labels, ids []T) {
	for i, id := range ids {
		if l.final[id] == 0 {
			l.Selected = append(l.Selected, l.names[id])
			l.final[id] = uint32(len(l.Selected))
		}
		ids[i] = T(l.final[id] - 1)
	}
}

// Label gives the packets of a batch their final classes and destinations.
func (s *Session) Label(b *packet.Batch) {
	renumber(s.ClassNames, b.Class)
	renumber(s.DestinationNames, b.Dest)
}

// UseDestinations reports whether a file should deliver destinations, given
// whether it has any. The first file decides for the whole trace.
func (s *Session) UseDestinations(has bool) bool {
	if !s.opened {
		s.opened = true
		if has && (s.Destinations || s.DestinationColumn != "") {
			s.DestinationNames = NewLabels(MaxDestinations)
		}
	}
	return s.DestinationNames != nil
}
