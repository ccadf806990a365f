package trace

import (
	"encoding/binary"
	"fmt"
	"unsafe"

	"github.com/zeebo/xxh3"

	"lindley/pkg/packet"
)

// digest hashes each column by itself, as little-endian integers, so that it
// does not matter where batches end. Published digests depend on every detail.
type digest struct{ gaps, sizes, classes, destinations xxh3.Hasher }

func (d *digest) add(b *packet.Batch) {
	hashColumn(&d.gaps, b.Gap)
	hashColumn(&d.sizes, b.Size)
	hashColumn(&d.classes, b.Class)
	hashColumn(&d.destinations, b.Dest)
}

var littleEndian = binary.NativeEndian.Uint16([]byte{1, 0}) == 1

func hashColumn[T packet.Time | uint32 | uint16](h *xxh3.Hasher, values []T) {
	if len(values) == 0 {
		return
	}
	if !littleEndian {
		_ = binary.Write(h, binary.LittleEndian, values) // a hash never fails
		return
	}
	_, _ = h.Write(unsafe.Slice((*byte)(unsafe.Pointer(&values[0])), len(values)*int(unsafe.Sizeof(values[0]))))
}

// sums returns the hash of the gaps' and sizes' hashes, and one of everything.
func (d *digest) sums(classes, destinations []string) (packets, all string) {
	var data []byte
	for _, h := range []*xxh3.Hasher{&d.gaps, &d.sizes, &d.classes, &d.destinations} {
		sum := h.Sum128().Bytes()
		data = append(data, sum[:]...)
	}
	text := func(data []byte) string { return fmt.Sprintf("xxh128:%x", xxh3.Hash128(data).Bytes()) }
	return text(data[:32]), text(fmt.Appendf(data, "%q%q", classes, destinations))
}
