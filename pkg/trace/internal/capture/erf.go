package capture

import (
	"encoding/binary"
	"errors"
	"fmt"
	"slices"

	"lindley/pkg/trace/internal/decode"
)

const (
	erfHeader    = 16
	erfExtension = 8
	erfMore      = 0x80 // in a type: an extension header follows
	erfLastType  = 29
	erfPadding   = 48

	// dagResolution is that of a DAG card's timestamps.
	dagResolution = "2^-32 s"
)

// erfType is what the type of a record implies.
type erfType struct {
	known, packet bool
	// coloured types keep a filter's verdict where the others count losses.
	coloured bool
	link     linkType
	pad      int // bytes before the link's own header
}

var erfTypes = func() (types [erfMore]erfType) {
	for t := 1; t <= erfLastType; t++ {
		types[t] = erfType{known: true, packet: true, link: linkOfERF, coloured: slices.Contains([]int{10, 11, 15, 16, 17, 19, 20}, t)}
	}
	for _, t := range []int{1, 10, 15, 17} {
		types[t].link = linkHDLC
	}
	for _, t := range []int{2, 11, 16, 20} {
		types[t].link, types[t].pad = linkEthernet, 2
	}
	types[22].link, types[23].link = linkRaw, linkRaw
	for _, t := range []int{13, 14, 26, 27, erfPadding} { // counters, internal records and metadata
		types[t] = erfType{known: true}
	}
	return types
}()

// erf is Endace's Extensible Record Format, which has no file header.
type erf struct{ taps [8]*tap }

func newERF() framing { return new(erf) }

// SniffERF goes by the records, since ERF has no magic number.
func SniffERF(head []byte) bool { return plausibleRecords(newERF(), head) }

// plausibleRecords reports whether head reads as a format that has no magic
// number: its records are well formed, and its packets have sizes and near times.
func plausibleRecords(format framing, head []byte) bool {
	var first *decode.Instant
	for records := range 16 {
		var f frame
		length, err := format.record(head, &f)
		if err != nil {
			return false
		}
		if length > len(head) {
			return records > 1 || records == 1 && len(head) == 0
		}
		head = head[length:]
		if f.tap == nil {
			continue
		}
		if first == nil {
			first = &f.time
		}
		if apart := f.time.Sec - first.Sec; f.wire == 0 || max(apart, -apart) > 365*decode.SecondsPerDay {
			return false
		}
	}
	return true
}

func (e *erf) record(data []byte, f *frame) (int, error) {
	if len(data) < erfHeader {
		return erfHeader, nil
	}
	kind, length := &erfTypes[data[8]&^erfMore], int(binary.BigEndian.Uint16(data[10:]))
	switch {
	case !kind.known:
		return 0, fmt.Errorf("ERF has no record of type %d", data[8]&^erfMore)
	case length < erfHeader:
		return 0, fmt.Errorf("a record claims %d bytes", length)
	case length > len(data) || !kind.packet:
		return length, nil
	}
	number := data[9]&3 | data[9]>>4&4
	if e.taps[number] == nil {
		e.taps[number] = &tap{number: int(number), link: kind.link, resolution: dagResolution, field: "erf.flags.cap"}
	}
	f.tap, f.data = e.taps[number], data[:length]
	start, link := f.erfHeader()
	if start == 0 {
		return 0, errors.New("extension headers run past the end of a record")
	}
	f.link, f.data, f.wire = link, f.data[min(start, length):], f.wire-uint32(start)
	return length, nil
}

// erfHeader is wrapper for an ERF record, which pcap and pcapng may also hold.
// The record knows its own time and size better than they do.
func (f *frame) erfHeader() (int, linkType) {
	data, start := f.data, erfHeader
	if len(data) < erfHeader || !erfTypes[data[8]&^erfMore].known {
		return 0, 0
	}
	for more := data[8]; more&erfMore != 0; start += erfExtension {
		if start+erfExtension > len(data) {
			return 0, 0
		}
		more = data[start]
	}
	kind := &erfTypes[data[8]&^erfMore]
	if !kind.packet {
		f.tap = nil
	} else if !kind.coloured {
		f.lost = max(f.lost, int64(binary.BigEndian.Uint16(data[12:])))
	}
	start += kind.pad
	f.time, f.wire = decode.FixedPoint(binary.LittleEndian.Uint64(data)), uint32(start)+uint32(binary.BigEndian.Uint16(data[14:]))
	f.checksum = kind.link == linkEthernet
	return start, kind.link
}
