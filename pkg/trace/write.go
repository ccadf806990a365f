package trace

import (
	"bufio"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"lindley/pkg/packet"
	"lindley/pkg/trace/internal/decode"
)

// WriteText writes a stream as lines of seconds and bytes, exact to the
// picosecond, and closes it. If classes are named, there is a header and a
// third column.
func WriteText(w io.Writer, s packet.Stream, classes []string) error {
	out := bufio.NewWriterSize(w, decode.BufferSize)
	fields := make([]string, len(classes))
	for i, name := range classes {
		if fields[i] = " " + name; name == "" || strings.ContainsAny(name, " \t\r\n\",;|#([") {
			fields[i] = ` "` + strings.ReplaceAll(name, `"`, `""`) + `"`
		}
	}
	if len(classes) > 0 {
		_, _ = out.WriteString("# time_s size_bytes class\n") // a later write reports a failure
	}
	return writeEach(out, s, func(line []byte, t decode.Instant, b *packet.Batch, i int) ([]byte, error) {
		line = strconv.AppendInt(line, t.Sec, 10)
		point := len(line)
		line = strconv.AppendInt(line, int64(packet.Second+t.Ps), 10)
		line[point] = '.' // in place of the 1 that kept the leading zeros
		line = strconv.AppendUint(append(line, ' '), uint64(b.Size[i]), 10)
		if len(fields) > 0 && len(b.Class) > 0 {
			line = append(line, fields[b.Class[i]]...)
		}
		return append(line, '\n'), nil
	})
}

// writeEach writes what encode appends for each packet, at its time since the stream's origin.
func writeEach(out *bufio.Writer, s packet.Stream, encode func(data []byte, t decode.Instant, b *packet.Batch, i int) ([]byte, error)) error {
	var now decode.Instant
	var data []byte
	err := packet.Each(s, func(b *packet.Batch) (err error) {
		for i, gap := range b.Gap {
			now = now.Add(gap)
			if data, err = encode(data[:0], now, b, i); err != nil {
				return err
			}
			if _, err = out.Write(data); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	return out.Flush()
}

// maxSnapLength is the most of a frame that libpcap and Wireshark accept.
const maxSnapLength = 262144

// WritePcap writes a stream as a nanosecond pcap file, and closes it. Each
// packet is an Ethernet frame of its size, with IPv4 and UDP headers and zeros
// for data, of which the first snapLength bytes are stored; 0 means all. Its
// destination picks an address in 198.19.0.0/16, and its class a port from 10000.
func WritePcap(w io.Writer, s packet.Stream, snapLength int) error {
	if snapLength <= 0 || snapLength > maxSnapLength {
		snapLength = maxSnapLength
	}
	out, le := bufio.NewWriterSize(w, decode.BufferSize), binary.LittleEndian
	header := [...]uint32{0xa1b23c4d, 4<<16 | 2, 0, 0, uint32(snapLength), 1} // nanoseconds, version 2.4, Ethernet
	_ = binary.Write(out, le, header)                                         // a later write reports a failure
	frame := make([]byte, max(snapLength, len(frameTemplate)))
	copy(frame, frameTemplate)
	return writeEach(out, s, func(data []byte, t decode.Instant, b *packet.Batch, i int) ([]byte, error) {
		if t = t.Carry(packet.Nanosecond / 2); t.Sec > math.MaxUint32 {
			return nil, fmt.Errorf("a time of %d s is more than pcap can hold", t.Sec)
		}
		r := (&decode.Packets{At: b.Gap, Size: b.Size, Dest: b.Dest}).Row(i)
		if len(b.Class) > 0 {
			r.Class = uint32(b.Class[i])
		}
		address(frame, r)
		stored := min(r.Size, uint32(snapLength))
		data = le.AppendUint32(le.AppendUint32(data, uint32(t.Sec)), uint32(t.Ps/packet.Nanosecond))
		return append(le.AppendUint32(le.AppendUint32(data, stored), r.Size), frame[:stored]...), nil
	})
}

// frameTemplate has locally administered Ethernet addresses, and IP addresses
// from the range that RFC 2544 sets aside for benchmarks.
const frameTemplate = "\x02\x00\x00\x00\x00\x02" + "\x02\x00\x00\x00\x00\x01" + "\x08\x00" +
	"\x45\x00\x00\x00\x00\x00\x40\x00\x40\x11\x00\x00" + "\xc6\x12\x00\x01" + "\xc6\x13\x00\x00" +
	"\x27\x10\x00\x00\x00\x00\x00\x00"

// address fills in the fields of the template that depend on the packet.
func address(frame []byte, r decode.Row) {
	be, ip, udp := binary.BigEndian, frame[14:34], frame[34:42]
	length := uint16(min(max(r.Size, 42)-14, math.MaxUint16))
	be.PutUint16(ip[2:], length)
	be.PutUint16(ip[10:], 0)
	be.PutUint16(ip[18:], uint16(r.Dest+1))
	be.PutUint16(udp[2:], uint16(10000+r.Class))
	be.PutUint16(udp[4:], length-20)
	var sum uint32
	for i := 0; i < len(ip); i += 2 {
		sum += uint32(be.Uint16(ip[i:]))
	}
	sum = sum>>16 + sum&0xffff
	be.PutUint16(ip[10:], ^uint16(sum+sum>>16))
}
