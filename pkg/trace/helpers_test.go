package trace

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"lindley/pkg/packet"
	"lindley/pkg/trace/internal/compression"
	"lindley/pkg/trace/internal/decode"
)

// The numbers of the formats and protocols, from their specifications.
const (
	pcapMicro, pcapNano, pcapModified                                                      = 0xa1b2c3d4, 0xa1b23c4d, 0xa1b2cd34
	ngSection, ngInterface, ngObsoletePacket, ngStatistics, ngPacket, ngByteOrder          = 0x0a0d0d0a, 1, 2, 5, 6, 0x1a2b3c4d
	ngName, ngResolution, ngOffset, ngDropCount, ngInterfaceDrops                          = 2, 9, 14, 4, 5
	erfHeader, erfMore, erfPadding                                                         = 16, 0x80, 48
	linkNull, linkEthernet, linkPPP, linkHDLC, linkRaw, linkCisco, linkCooked, linkCooked2 = 0, 1, 9, 50, 101, 104, 113, 276
	etherIPv4, etherARP, etherIPv6, etherMPLS, etherPPPoE                                  = 0x0800, 0x0806, 0x86dd, 0x8847, 0x8864
	protocolTCP, protocolUDP                                                               = 6, 17
)

type linkType = uint16

// sent is a packet to put in a test file.
type sent struct {
	sec, nano int64
	size      uint32
	data      []byte
}

const testEpoch = 1_700_000_000

// traffic returns n packets at whole microseconds, some of them at the same one.
func traffic(n int, start int64) []sent {
	random := rand.New(rand.NewPCG(1, 2))
	packets, micro := make([]sent, n), int64(1340)
	for i := range packets {
		packets[i] = sent{start + micro/1e6, micro % 1e6 * 1000, 40 + random.Uint32N(1479), make([]byte, 20)}
		micro += int64(random.ExpFloat64() * 2500)
	}
	return packets
}

// expected returns the gaps and sizes of packets that are in order.
func expected(packets []sent) *packet.Batch {
	b := new(packet.Batch)
	for i, p := range packets {
		before := packets[max(0, i-1)]
		b.Add(packet.Time((p.sec-before.sec)*1e9+p.nano-before.nano)*packet.Nanosecond, p.size)
	}
	return b
}

// lines formats each packet's seconds, microseconds and size.
func lines(format string, packets []sent) []byte {
	var text []byte
	for _, p := range packets {
		text = fmt.Appendf(text, format, p.sec, p.nano/1000, p.size)
	}
	return text
}

// pack joins integers and bytes in the given order.
func pack(order binary.ByteOrder, values ...any) []byte {
	var data []byte
	for _, v := range values {
		var err error
		if data, err = binary.Append(data, order, v); err != nil {
			panic(err)
		}
	}
	return data
}

var le, be = binary.LittleEndian, binary.BigEndian

func pcapFile(order binary.AppendByteOrder, magic uint32, link linkType, packets []sent) []byte {
	data := order.AppendUint16(order.AppendUint16(order.AppendUint32(nil, magic), 2), 4)
	data = order.AppendUint32(append(data, make([]byte, 12)...), uint32(link)) // with a snap length of 0
	for _, p := range packets {
		ticks := p.nano
		if magic != pcapNano {
			ticks /= 1000
		}
		for _, field := range [...]uint32{uint32(p.sec), uint32(ticks), uint32(len(p.data)), p.size} {
			data = order.AppendUint32(data, field)
		}
		if magic == pcapModified {
			data = append(data, make([]byte, 8)...)
		}
		data = append(data, p.data...)
	}
	return data
}

func padded(data []byte) []byte { return slices.Concat(data, make([]byte, -len(data)&3)) }

// ng builds the blocks of a pcapng file.
type ng struct{ binary.ByteOrder }

func (o ng) block(kind uint32, body ...any) []byte {
	data := padded(pack(o, body...))
	return pack(o, kind, uint32(len(data)+12), data, uint32(len(data)+12))
}

func (o ng) section() []byte {
	return o.block(ngSection, uint32(ngByteOrder), uint16(1), uint16(0), int64(-1))
}

func (o ng) option(code uint16, value any) []byte {
	data := pack(o, value)
	return pack(o, code, uint16(len(data)), padded(data))
}

func (o ng) tap(link linkType, options ...[]byte) []byte {
	return o.block(ngInterface, link, uint16(0), uint32(0), slices.Concat(options...))
}

func (o ng) packet(tap uint32, ticks uint64, p sent, options ...[]byte) []byte {
	return o.block(ngPacket, tap, uint32(ticks>>32), uint32(ticks), uint32(len(p.data)), p.size, padded(p.data), slices.Concat(options...))
}

func pcapngFile(order binary.ByteOrder, packets []sent) []byte {
	o := ng{order}
	data := append(o.section(), o.tap(linkEthernet, o.option(ngResolution, uint8(9)))...)
	for _, p := range packets {
		data = append(data, o.packet(0, uint64(p.sec*1e9+p.nano), p)...)
	}
	return data
}

func dagStamp(p sent) []byte { return le.AppendUint64(nil, uint64(p.sec<<32+p.nano<<32/1e9)) }

func erfRecord(kind, flags byte, lost uint16, p sent, body []byte) []byte {
	return pack(be, dagStamp(p), kind, flags, uint16(erfHeader+len(body)), lost, uint16(p.size), body)
}

func erfFile(packets []sent) (data []byte) {
	for _, p := range packets {
		data = append(data, erfRecord(2, 0, 0, p, append([]byte{0, 0}, p.data...))...)
	}
	return data
}

func posFile(packets []sent) (data []byte) {
	for _, p := range packets {
		data = append(data, pack(be, dagStamp(p), uint32(64), p.size, append(slices.Clone(p.data), make([]byte, 48-len(p.data))...))...)
	}
	return data
}

func save(t testing.TB, data []byte) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "trace")
	if err := os.WriteFile(path, data, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// outcome is all that came of reading a trace.
type outcome struct {
	*packet.Batch
	Summary
	err error
}

func drain(r *Reader, err error) outcome {
	if err != nil {
		return outcome{Batch: new(packet.Batch), err: err}
	}
	all, err := packet.Collect(r)
	return outcome{all, r.Summary(), err}
}

func readFiles(o Options, paths ...string) outcome { return drain(Open(paths, o)) }

// readBytes reads data as a file named "t", without touching the disk.
func readBytes[T string | []byte](data T, o Options) outcome {
	r, err := newReader([]string{"t"}, o)
	if err != nil {
		return drain(nil, err)
	}
	in := &decode.Input{Name: "t", Regular: true}
	r.files.paths = nil
	in.From(bytes.NewReader([]byte(data)))
	return drain(r, inFile("t", r.files.begin(in)))
}

// want checks the packets, and that each warning holds the corresponding text.
func (o outcome) want(t testing.TB, packets *packet.Batch, warnings ...string) {
	t.Helper()
	if o.err != nil {
		t.Fatal(o.err)
	}
	if o.Len() != packets.Len() {
		t.Fatalf("read %d packets, want %d", o.Len(), packets.Len())
	}
	for i := range packets.Gap {
		if o.Gap[i] != packets.Gap[i] || o.Size[i] != packets.Size[i] {
			t.Fatalf("packet %d has a gap of %d ps and %d B, want %d ps and %d B", i+1, o.Gap[i], o.Size[i], packets.Gap[i], packets.Size[i])
		}
	}
	if !slices.EqualFunc(o.Warnings, warnings, strings.Contains) {
		t.Fatalf("the warnings are %q, want %q", o.Warnings, warnings)
	}
}

func (o outcome) wantError(t testing.TB, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if o.err == nil || !strings.Contains(o.err.Error(), part) {
			t.Fatalf("read %d packets with the error %v, want an error with %q", o.Len(), o.err, part)
		}
	}
}

// batch takes pairs of a gap in microseconds and a size.
func batch(pairs ...int64) *packet.Batch {
	b := new(packet.Batch)
	for pair := range slices.Chunk(pairs, 2) {
		b.Add(packet.Time(pair[0])*packet.Microsecond, uint32(pair[1]))
	}
	return b
}

// unwrapped returns the content of a compressed file.
func unwrapped(data []byte) (*decode.Input, error) {
	in := new(decode.Input)
	in.From(bytes.NewReader(data))
	return in, compression.Unwrap(in, "")
}
