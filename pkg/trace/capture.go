package trace

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"lindley/pkg/packet"
)

// Captures are read by hand. gopacket's pcapgo refuses or drops records that
// real files hold, as TestGopacketTraps shows, and has no ERF.

// maxRecord is the longest record or block, as in Wireshark's pcapng reader.
const maxRecord = 16 << 20

// maxListed is the most interfaces that a summary lists.
const maxListed = 64

// framing is the record structure of one capture format.
type framing interface {
	// record reads the record at the start of data into f, and returns its
	// length. If that is more than len(data), it is only the least that the
	// next call needs, and nothing else has changed.
	record(data []byte, f *frame) (int, error)
}

// skimmer is a framing with a quick way through plain packets, for when
// nothing looks inside them.
type skimmer interface {
	// skim appends whole records to b, which is not empty, until it meets one
	// that is in any way unusual. It returns the bytes used.
	skim(data []byte, b *block) int
}

// frame is what a record says of a packet.
type frame struct {
	// tap is where it was captured, or nil if the record is not a packet.
	tap     *tap
	untimed bool
	time    instant
	wire    uint32
	link    linkType
	data    []byte // as much as was captured
	lost    int64  // packets that this record is the first to report missing
}

// tap is a capture interface.
type tap struct {
	number     int
	name       string
	link       linkType
	resolution string
	listed     bool
}

func (t *tap) label() string { return cmp.Or(t.name, strconv.Itoa(t.number)) }

// capture is the decoder of every capture format.
type capture struct {
	*session
	in      *input
	framing framing
	skimmer skimmer // nil if every record must be looked at
	sieve   *sieve  // nil if no packet's headers matter

	frame   frame
	pending bool  // frame is a packet that the last block could not take
	need    int   // bytes for the next record
	offset  int64 // of the next record
	packets int64 // as Wireshark numbers them
}

func openCapture(newFraming func() framing) func(*input, *session) (decoder, error) {
	return func(in *input, s *session) (decoder, error) {
		c := &capture{session: s, in: in, framing: newFraming(), need: 1}
		s.wire, in.layout.SizeUnit = true, "B"
		var err error
		if c.sieve, err = newSieve(s); c.sieve == nil {
			c.skimmer, _ = c.framing.(skimmer)
		}
		return c, err
	}
}

func (c *capture) next(b *block) error {
	b.reset()
	if c.pending {
		// The frame's data is still in the buffer, which only peek moves.
		if err := c.deliver(b); err != nil {
			return err
		}
	}
	for b.len() < packet.BatchSize && !c.pending {
		data := c.in.peek(c.need)
		if len(data) < c.need {
			return c.end(len(data))
		}
		used, err := c.scan(data, b)
		c.in.skip(used)
		c.offset += int64(used)
		if err != nil {
			return err
		}
	}
	return nil
}

// scan reads the whole records in data.
func (c *capture) scan(data []byte, b *block) (used int, err error) {
	for !c.pending {
		if before := b.len(); c.skimmer != nil && before > 0 {
			used += c.skimmer.skim(data[used:], b)
			c.packets += int64(b.len() - before)
		}
		c.frame = frame{}
		length, err := c.framing.record(data[used:], &c.frame)
		if err == nil && c.frame.wire > packet.MaxSize {
			err = fmt.Errorf("a packet claims %d bytes on the wire", c.frame.wire)
		}
		if err != nil {
			return used, fmt.Errorf("at byte %d, after %s: %w; the file is damaged, or is of another format",
				c.offset+int64(used), count(c.packets, "packet"), err)
		}
		if length > len(data)-used {
			c.need = length
			return used, nil
		}
		used += length
		if err := c.take(b); err != nil {
			return used, err
		}
	}
	c.need = 1
	return used, nil
}

// take acts on the record just read.
func (c *capture) take(b *block) error {
	f := &c.frame
	c.summary.Lost += f.lost
	if f.tap == nil {
		return nil
	}
	c.packets++
	if !f.tap.listed {
		c.list(f.tap)
	}
	if c.origin == nil && !f.untimed {
		c.origin = new(f.time)
	}
	if c.sieve != nil && !c.sieve.passes(f) {
		return nil
	}
	if f.untimed {
		c.untimed++
		return nil
	}
	return c.deliver(b)
}

func (c *capture) deliver(b *block) error {
	f := &c.frame
	if c.pending = !b.fits(f.time); c.pending {
		return nil
	}
	b.add(f.time, f.wire)
	if c.sieve == nil {
		return nil
	}
	b.numbers = append(b.numbers, c.packets)
	if err := c.sieve.label(f, b); err != nil {
		b.keep(0, b.len()-1)
		return err
	}
	return nil
}

// list adds an interface to the summary when its first packet comes.
func (c *capture) list(t *tap) {
	t.listed = true
	layout := &c.in.layout
	name := strconv.Itoa(t.number)
	if t.name != "" {
		name += " " + strconv.Quote(t.name)
	}
	text := fmt.Sprintf("%s: %v, %s", name, t.link, t.resolution)
	if len(layout.Interfaces) < maxListed && !slices.Contains(layout.Interfaces, text) {
		layout.Interfaces = append(layout.Interfaces, text)
	}
	if layout.TimeUnit == "" {
		layout.TimeUnit = t.resolution
	} else if layout.TimeUnit != t.resolution {
		layout.TimeUnit = "mixed"
	}
}

// end says why there are no more records, when so many bytes are left over.
func (c *capture) end(left int) error {
	if left > 0 {
		return c.in.endInside(fmt.Sprintf("in the record at byte %d", c.offset))
	}
	return c.in.end()
}

func (c *capture) close() {}

func tooLong(length uint32) error {
	return fmt.Errorf("a record claims %d bytes, and the limit is %d MiB", length, maxRecord>>20)
}

// printable returns text from a file as a name that is safe to show.
func printable(text []byte) string {
	name := strings.Map(func(r rune) rune {
		if r < ' ' || r >= 0x7f && r < 0xa0 {
			return ' '
		}
		return r
	}, string(text[:min(len(text), maxLabel)]))
	return strings.TrimSpace(name)
}
