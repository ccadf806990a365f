package grid

import (
	"encoding/binary"

	"github.com/zeebo/xxh3"
)

// Hash digests a sequence of values. Stored results are matched by cell_id, so
// what is hashed for it, and how, must not change.
type Hash []byte

// NewHash returns the hash of nothing.
func NewHash() Hash { return make(Hash, 0, 128) }

// Number appends a number.
func (h Hash) Number(n uint64) Hash { return binary.LittleEndian.AppendUint64(h, n) }

// Text appends a string.
func (h Hash) Text(s string) Hash { return append(h.Number(uint64(len(s))), s...) }

// Sum returns the digest.
func (h Hash) Sum() uint64 { return xxh3.Hash(h) }
