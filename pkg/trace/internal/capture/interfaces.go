package capture

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"lindley/pkg/trace/internal/decode"
)

const (
	// maxListed is the most interfaces that a summary lists.
	maxListed = 64
	// maxInterfaces is the most in a section of pcapng, or behind one interface.
	maxInterfaces = 1 << 16
)

// tap is a capture interface.
type tap struct {
	number     int
	name       string
	link       linkType
	resolution string
	checksum   bool // frames end in theirs
	// field is what Wireshark calls its number or name, if the format has one.
	field        string
	listed, kept bool

	// An interface such as "any" is the parent of the devices that its packets name.
	parent  *tap
	devices map[deviceKey]*tap
	// recent has those lately met, by the low bits of their numbers.
	recent [16]*tap
}

type deviceKey struct {
	number uint32
	name   [24]byte
}

func (t *tap) label() string { return cmp.Or(t.name, strconv.Itoa(t.number)) }

// is reports whether a number or a name picks the interface.
func (t *tap) is(number int, name string) bool {
	return t.number == number || t.name == name || t.parent != nil && t.parent.is(number, name)
}

// cooked reports whether a Linux cooked header named the interface.
func (t *tap) cooked() bool { return t.parent != nil && t.field == "sll.ifindex" }

// knows reports whether a device of that number was lately met.
func (t *tap) knows(number uint32) bool {
	d := t.recent[number%16]
	return d != nil && d.number == int(number)
}

// device returns the interface that a cooked header gives by number, or pktap by name.
func (t *tap) device(number uint32, name []byte) *tap {
	if name == nil && t.knows(number) {
		return t.recent[number%16]
	}
	key := deviceKey{number: number}
	copy(key.name[:], name)
	d := t.devices[key]
	if d == nil && len(t.devices) == maxInterfaces {
		return t
	} else if d == nil {
		d = &tap{number: int(number), resolution: t.resolution, field: "sll.ifindex", parent: t}
		if name != nil {
			d.number, d.name, d.field = t.number, decode.Printable(name), "pktap.ifname"
		}
		if t.devices == nil {
			t.devices = map[deviceKey]*tap{}
		}
		t.devices[key] = d
	}
	t.recent[number%16] = d
	return d
}

// list adds an interface to the summary when its first packet comes.
func (c *capture) list(f *frame) {
	t, layout := f.tap, &c.in.Layout
	t.listed = true
	name := strconv.Itoa(t.number)
	if t.name != "" {
		name += " " + strconv.Quote(t.name)
	}
	once := func(list *[]string, text string) {
		if len(*list) < maxListed && !slices.Contains(*list, text) {
			*list = append(*list, text)
		}
	}
	once(&layout.Interfaces, fmt.Sprintf("%s: %v, %s", name, f.link, t.resolution))
	once(&layout.SizeIncludes, f.link.counts(f.checksum || t.checksum))
	if layout.TimeUnit == "" {
		layout.TimeUnit = t.resolution
	} else if layout.TimeUnit != t.resolution {
		layout.TimeUnit = "mixed"
	}
	c.noteFilters(f)
}

// noteFilters records how Wireshark would pick the frame's interface and direction.
func (c *capture) noteFilters(f *frame) {
	t := f.tap
	if c.InterfaceFilters == nil {
		c.InterfaceFilters, c.OutgoingFilter = map[string]string{}, "frame.packet_flags_direction == 2"
	}
	switch {
	case f.link == linkCooked || f.link == linkCooked2:
		c.OutgoingFilter = "sll.pkttype == 4"
	case t.field == "pktap.ifname":
		c.OutgoingFilter, c.InterfaceFilters[t.name] = "pktap.flags & 2", fmt.Sprintf("%s == %q", t.field, t.name)
		return
	}
	if t.field != "" {
		filter := fmt.Sprintf("%s == %d", t.field, t.number)
		c.InterfaceFilters[strconv.Itoa(t.number)], c.InterfaceFilters[t.label()] = filter, filter
	}
}
