package journal

import (
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"slices"
)

// A record is its checksum, length, key, flags and data.
const headerSize = 4 + 4 + len(Key{}) + 1

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

type flags uint8

const (
	failed flags = 1 << iota
	piece
	inPieces // the data starts with their number and keys

	// These are only in the index.
	checked // its pieces are known to be sound
	hidden  // from a fresh run
	wanted  // by Get

	stored = failed | piece | inPieces
)

type location struct {
	start  int64
	length uint32 // of the data
	file   uint16
	flags  flags
}

func (at location) size() int64 { return int64(headerSize) + int64(at.length) }

func appendHeader(to []byte, key Key, f flags, data []byte) []byte {
	header := append(append(binary.LittleEndian.AppendUint64(to, uint64(len(data))<<32), key[:]...), byte(f))
	binary.LittleEndian.PutUint32(header, crc32.Update(crc32.Checksum(header[4:], castagnoli), castagnoli, data))
	return header
}

func intact(record []byte) bool {
	return binary.LittleEndian.Uint32(record) == crc32.Checksum(record[4:], castagnoli)
}

func appendKeys(to []byte, keys []Key) []byte {
	to = binary.AppendUvarint(to, uint64(len(keys)))
	for _, key := range keys {
		to = append(to, key[:]...)
	}
	return to
}

func cutKeys(data []byte) (keys []Key, rest []byte) {
	n, size := binary.Uvarint(data)
	keys, rest = make([]Key, n), data[size:]
	for i := range keys {
		rest = rest[copy(keys[i][:], rest):]
	}
	return keys, rest
}

// readAhead is the least that is read at once. Records are mostly wanted in about
// the order in which they were written.
const readAhead = 8 << 10

// read returns a whole record.
func (j *Journal) read(at location) ([]byte, error) {
	w, size := &j.window, int(at.size())
	if w.file != at.file || at.start < w.start || at.start+int64(size) > w.start+int64(len(w.data)) {
		w.data = slices.Grow(w.data[:0], size+readAhead)[:size+readAhead]
		n, err := j.files[at.file].ReadAt(w.data, at.start)
		if w.file, w.start, w.data = at.file, at.start, w.data[:n]; n < size {
			return nil, fmt.Errorf("reading %s: %w", j.files[at.file].Name(), err)
		}
	}
	return w.data[at.start-w.start:][:size], nil
}
