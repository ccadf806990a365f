package traffic

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"lindley/pkg/internal/param"
)

// Block is the length of the blocks of a [Shuffle]. Exactly one field is given.
// A Duration of +Inf makes one block, which leaves the order alone.
type Block struct {
	Packets  int64
	Duration float64 // in seconds
}

// UnmarshalText reads "1000 packets" or a bare 1000, a time such as "100ms", or "inf".
func (b *Block) UnmarshalText(text []byte) error {
	word := strings.TrimSpace(string(text))
	if strings.EqualFold(strings.TrimPrefix(word, "+"), "inf") {
		*b = Block{Duration: math.Inf(1)}
		return nil
	}
	if _, err := param.Plain.Parse(word); err == nil {
		word += " packets"
	}
	packets, counted, err := param.Packets(word)
	*b = Block{Packets: packets}
	if !counted {
		b.Duration, err = param.Seconds.Parse(word)
	}
	if err != nil || !b.valid() {
		return fmt.Errorf(`%q is not a block; write a count such as "1000 packets", a time such as "100ms", or "inf" for no shuffling`, text)
	}
	return nil
}

func (b Block) valid() bool {
	return b.Packets > 0 && b.Duration == 0 || b.Packets == 0 && (b.whole() || b.Duration >= 1e-12 && b.Duration <= longestMeanGap)
}

// whole reports whether one block holds everything.
func (b Block) whole() bool { return math.IsInf(b.Duration, 1) }

// String returns text that UnmarshalText reads back.
func (b Block) String() string {
	switch {
	case b.whole():
		return "inf"
	case b.Packets != 0:
		return strconv.FormatInt(b.Packets, 10) + " packets"
	}
	return param.Format(b.Duration) + " s"
}
