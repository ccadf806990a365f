package decode

import (
	"bytes"

	"github.com/zeebo/xxh3"
)

const (
	// MaxNames is the most keys that Names tells apart, and maxKeyBytes the most that they take.
	MaxNames    = 1 << 21
	maxKeyBytes = 96 << 20
	// MaxLabel is the most bytes in the name of a class or destination.
	MaxLabel = 256
	// Other names what has no name of its own.
	Other = "other"
)

// Names numbers the classes or destinations that decoders meet, from 0. A key
// is a name, or starts with a control character and stands for one. A map of
// strings would take over twice the memory for a million flows.
type Names struct {
	// Spilled is set if keys past the limit were given the number of Other.
	Spilled bool

	slots []uint64 // a key's hash above its number plus 1, by open addressing
	ends  []uint32 // of each key in keys
	keys  []byte
}

// Len returns the number of keys.
func (n *Names) Len() int { return len(n.ends) }

// Key returns the key of a number.
func (n *Names) Key(id uint32) []byte {
	if id == 0 {
		return n.keys[:n.ends[0]]
	}
	return n.keys[n.ends[id-1]:n.ends[id]]
}

// Find returns the number of a key, if it has one.
func (n *Names) Find(key []byte) (id uint32, known bool) {
	slot, _ := n.slot(key)
	return uint32(*slot) - 1, *slot != 0
}

// slot returns where a key is or belongs, and its hash.
func (n *Names) slot(key []byte) (*uint64, uint64) {
	if 4*len(n.ends) >= 3*len(n.slots) {
		n.grow()
	}
	hash, mask := xxh3.Hash(key)>>32, uint64(len(n.slots)-1)
	for i := hash & mask; ; i = (i + 1) & mask {
		if slot := &n.slots[i]; *slot == 0 || *slot>>32 == hash && bytes.Equal(n.Key(uint32(*slot)-1), key) {
			return slot, hash
		}
	}
}

// ID returns the number of a key, and gives it one if it is new.
func (n *Names) ID(key []byte) uint32 {
	slot, hash := n.slot(key)
	if *slot != 0 {
		return uint32(*slot) - 1
	}
	if (len(n.ends) >= MaxNames || len(n.keys) > maxKeyBytes) && string(key) != Other {
		n.Spilled = true
		return n.ID([]byte(Other))
	}
	n.keys = append(n.keys, key...)
	n.ends = append(n.ends, uint32(len(n.keys)))
	*slot = hash<<32 | uint64(len(n.ends))
	return uint32(len(n.ends) - 1)
}

func (n *Names) grow() {
	old := n.slots
	n.slots = make([]uint64, max(64, 2*len(old)))
	mask := uint64(len(n.slots) - 1)
	for _, slot := range old {
		i := slot >> 32 & mask
		for slot != 0 && n.slots[i] != 0 {
			i = (i + 1) & mask
		}
		n.slots[i] |= slot
	}
}

// Reset forgets the keys and keeps the memory.
func (n *Names) Reset() {
	clear(n.slots)
	n.ends, n.keys = n.ends[:0], n.keys[:0]
}

// Adopt changes numbers that another Names gave into those of n.
func (n *Names) Adopt(from *Names, ids []uint32) {
	if len(ids) == 0 {
		return
	}
	own, same := make([]uint32, from.Len()), true
	for id := range own {
		own[id] = n.ID(from.Key(uint32(id)))
		same = same && own[id] == uint32(id)
	}
	if same {
		return
	}
	for i, id := range ids {
		ids[i] = own[id]
	}
}
