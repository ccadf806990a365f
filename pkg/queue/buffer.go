package queue

import (
	"errors"
	"maps"
	"slices"

	"lindley/pkg/internal/param"
)

// Buffer says how much a queue holds and what it refuses. Every discipline
// embeds one. The zero value holds everything.
type Buffer struct {
	Limit    Limit            `key:"buffer" default:"inf" help:"Room shared by all classes: \"inf\", a count such as \"20 packets\" that includes the one being sent, or a size such as \"64 KiB\" of bytes not yet sent."`
	PerClass map[string]Limit `key:"buffer" help:"Room of its own for each class, by name."`
	Overflow string           `key:"overflow" enum:"drop truncate red" default:"drop" help:"Whether to drop a packet that does not fit, to truncate it to the bytes that do, or also to drop early at random."`
	RED      *RED             `key:"red" help:"Settings of random early detection, for overflow = \"red\"."`
}

// Buffering returns the buffer of the discipline that embeds it.
func (b Buffer) Buffering() Buffer { return b }

// Plain reports whether all classes share one limit, with no random drops.
func (b Buffer) Plain() bool { return b.PerClass == nil && b.Overflow != "red" && b.RED == nil }

// room is one buffer, of one class or of all, and what is in it.
type room struct {
	limit Limit
	early *detector // nil without RED
	// packets and bytes count whole packets, the one being sent included.
	packets, bytes int64
}

// rooms returns the room that each class of the port uses.
func (b Buffer) rooms(port Port) ([]*room, error) {
	if b.RED != nil && b.Overflow != "red" {
		return nil, param.Errorf("red", `has no effect with overflow = %q; set overflow = "red", or leave it out; to compare the two, declare two queues`, b.Overflow)
	}
	if b.PerClass == nil {
		shared, err := b.room(b.Limit, port)
		return slices.Repeat([]*room{shared}, port.classes()), err
	}
	if b.Limit != (Limit{}) || len(port.Classes) == 0 {
		return nil, param.Errorf("buffer", "a limit for each class needs named classes and no shared limit; give one or the other")
	}
	limits, err := byClass("buffer", b.PerClass, port)
	if err != nil {
		return nil, err
	}
	rooms := make([]*room, len(limits))
	for class, limit := range limits {
		if rooms[class], err = b.room(limit, port); err != nil {
			return nil, err
		}
	}
	return rooms, nil
}

func (b Buffer) room(limit Limit, port Port) (*room, error) {
	if limit.Packets < 0 || limit.Bytes < 0 || limit.Packets > 0 && limit.Bytes > 0 {
		return nil, param.Errorf("buffer", "%d packets and %d B is no limit that a buffer can have; set one of the two, above 0", limit.Packets, limit.Bytes)
	}
	if b.Overflow != "red" {
		return &room{limit: limit}, nil
	}
	early, err := newDetector(b.RED, limit, port)
	return &room{limit: limit, early: early}, err
}

// byClass returns the value for each class of the port, and blames key for any
// that is missing. Spare names are no fault, since one queue meets many sources.
func byClass[T any](key string, values map[string]T, port Port) ([]T, error) {
	ordered := make([]T, port.classes())
	var faults []error
	for class, name := range port.Classes {
		value, ok := values[name]
		if !ok {
			faults = append(faults, param.Errorf(key, "names %q but not the class %q; add it, or keep its source away from this queue",
				slices.Sorted(maps.Keys(values)), name))
		}
		ordered[class] = value
	}
	return ordered, errors.Join(faults...)
}

// classes returns how many values a packet's class may take.
func (p Port) classes() int { return max(1, len(p.Classes)) }
