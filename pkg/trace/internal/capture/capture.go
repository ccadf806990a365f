// Package capture reads pcap, pcapng and the formats of DAG cards, and filters and labels packets by their headers.
package capture

import (
	"fmt"
	"math"

	"lindley/pkg/packet"
	"lindley/pkg/trace/internal/decode"
)

// Captures are read by hand. gopacket's pcapgo refuses or drops records that
// real files hold, as TestGopacketTraps shows, and has no ERF.

// maxRecord is the longest record or block, as in Wireshark's pcapng reader.
const maxRecord = 16 << 20

// framing is the record structure of one capture format.
type framing interface {
	// record reads the record at the start of data into f, and returns its
	// length. If that is more than len(data), it is only the least that the
	// next call needs, and nothing else has changed.
	record(data []byte, f *frame) (int, error)
}

// skimmer is a framing with a quick way through plain packets.
type skimmer interface {
	// skim appends whole records to b, which is not empty, until it meets one
	// that is in any way unusual. It returns the bytes used. Unless places is
	// empty, that has room for every record and is given their places.
	skim(data []byte, b *decode.Block, places []place) int
}

// place is where a frame lies in the data skimmed. Of a long one, it covers more than any headers.
type place struct {
	start  uint32
	length uint16
	link   linkType
}

func placeOf(start int, length uint32, link linkType) place {
	return place{uint32(start), uint16(min(length, math.MaxUint16)), link}
}

// frame is what a record says of a packet.
type frame struct {
	// tap is where it was captured, or nil if the record is not a packet.
	tap      *tap
	untimed  bool
	time     decode.Instant
	wire     uint32
	link     linkType
	data     []byte    // as much as was captured
	order    byteOrder // of the file
	way      byte      // inbound, outbound or 0
	checksum bool      // the frame ends in one
	// passOver is set for a record that need not be read, however long it is.
	passOver bool
	lost     int64 // packets that this record is the first to report missing
}

// capture is the decoder of every capture format.
type capture struct {
	*decode.Session
	in      *decode.Input
	framing framing
	skimmer skimmer // nil if every record must be looked at
	places  []place
	sieve   *sieve

	frame     frame
	judgement *judgement // of frame
	pending   bool       // frame is a packet that the last block could not take
	need      int        // bytes for the next record
	offset    int64      // of the next record
	packets   int64      // as Wireshark numbers them
}

// The openers of the formats.
var (
	OpenPcap      = openCapture(newPcap)
	OpenPcapng    = openCapture(newPcapng)
	OpenERF       = openCapture(newERF)
	OpenLegacyPoS = openCapture(newLegacyPoS)
)

func openCapture(newFraming func() framing) func(*decode.Input, *decode.Session) (decode.Decoder, error) {
	return func(in *decode.Input, s *decode.Session) (decode.Decoder, error) {
		c := &capture{Session: s, in: in, framing: newFraming(), need: 1}
		s.Wire, s.Dated, in.Layout.SizeUnit = true, true, "B"
		var err error
		if c.sieve, err = newSieve(s); c.sieve.byHeaders {
			c.skimmer, _ = c.framing.(skimmer)
		}
		return c, err
	}
}

func (c *capture) Next(b *decode.Block) error {
	b.Reset()
	if c.pending {
		c.deliver(b) // the frame's data is still in the buffer, which only Ahead moves
	}
	for b.Len() < packet.BatchSize && !c.pending {
		data := c.in.Ahead(c.need)
		if len(data) < c.need {
			return c.end(len(data))
		}
		used, err := c.scan(data, b)
		c.in.Skip(used)
		c.offset += int64(used)
		if err == nil && c.frame.passOver {
			err = c.passOver()
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// passOver skips a pcapng block that the buffer does not hold. The length at its end must still agree.
func (c *capture) passOver() error {
	length := c.need
	_, _ = c.in.Discard(length - 4) // a shortfall shows next
	trailer := c.in.Ahead(4)
	if len(trailer) < 4 {
		return c.end(1)
	} else if c.frame.order.u32(trailer) != uint32(length) {
		return c.damaged(0, errLengthsDiffer)
	}
	c.in.Skip(4)
	c.offset, c.need = c.offset+int64(length), 1
	return nil
}

func (c *capture) damaged(used int, err error) error {
	return fmt.Errorf("at byte %d, after %s: %w; the file is damaged, or is of another format", c.offset+int64(used), decode.Count(c.packets, "packet"), err)
}

// scan reads the whole records in data.
func (c *capture) scan(data []byte, b *decode.Block) (used int, err error) {
	for !c.pending {
		if c.skimmer != nil && b.Len() > 0 && c.sieve.kept >= sampleHead {
			used += c.skim(data[used:], b)
		}
		c.frame = frame{}
		length, err := c.framing.record(data[used:], &c.frame)
		if err == nil && c.frame.wire > packet.MaxSize {
			err = fmt.Errorf("a packet claims %d bytes on the wire", c.frame.wire)
		}
		if err != nil {
			return used, c.damaged(used, err)
		}
		if length > len(data)-used {
			c.need = length
			return used, nil
		}
		used += length
		c.take(b)
	}
	c.need = 1
	return used, nil
}

func (c *capture) skim(data []byte, b *decode.Block) int {
	before, number := b.Len(), c.packets
	if !c.sieve.idle {
		c.places = decode.Resized(c.places, len(data)/pcapRecordHeader) // the shortest record of any format
	}
	used := c.skimmer.skim(data, b, c.places)
	if c.packets += int64(b.Len() - before); c.sieve.idle {
		c.sieve.kept += int64(b.Len() - before)
	} else {
		c.sieve.sift(data, c.places[:b.Len()-before], number, b)
	}
	return used
}

// take acts on the record just read.
func (c *capture) take(b *decode.Block) {
	f := &c.frame
	whole := f.unwrap()
	if c.Lost += f.lost; f.tap == nil {
		return
	}
	c.packets++
	if !f.tap.listed {
		c.list(f)
	}
	if c.Origin == nil && !f.untimed {
		c.Origin = new(f.time)
	}
	if !c.sieve.idle {
		if c.judgement = c.sieve.passes(f); c.judgement == nil {
			return
		}
	}
	switch {
	case f.untimed:
		c.Untimed++
		return
	case !whole:
		c.Wrapped++
	}
	c.sieve.keep(f)
	c.deliver(b)
}

func (c *capture) deliver(b *decode.Block) {
	f := &c.frame
	if c.pending = !b.Fits(f.time); c.pending {
		return
	}
	b.Add(f.time, f.wire)
	if !c.sieve.idle {
		c.sieve.label(c.judgement, c.packets, b)
	}
}

// end says why there are no more records, when so many bytes are left over.
func (c *capture) end(left int) error {
	if left > 0 {
		return c.in.EndInside(fmt.Sprintf("in the record at byte %d", c.offset))
	}
	return c.in.End()
}

func (c *capture) Close() {}

func tooLong(length uint32) error {
	return fmt.Errorf("a record claims %d bytes, and the limit is %d MiB", length, maxRecord>>20)
}
