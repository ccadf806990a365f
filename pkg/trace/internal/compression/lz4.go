package compression

import (
	"bufio"
	"errors"
	"io"

	"github.com/pierrec/lz4/v4"
)

const lz4Legacy = "\x02\x21\x4c\x18"

// lz4Frames reads frame after frame. The library stops after one, and takes a
// cut between two blocks for the end.
type lz4Frames struct {
	in    *bufio.Reader
	frame io.Reader
}

type cut struct{}

func (cut) Read([]byte) (int, error) { return 0, io.ErrUnexpectedEOF }

func openLZ4(r *bufio.Reader) (io.Reader, error) {
	if head, _ := r.Peek(len(lz4Legacy)); string(head) == lz4Legacy { // which has no mark for its end
		return lz4.NewReader(r), nil
	}
	return &lz4Frames{in: r}, nil
}

func (z *lz4Frames) Read(p []byte) (n int, err error) {
	if z.frame == nil {
		if _, err := z.in.Peek(1); err != nil {
			return 0, err
		}
		z.frame = lz4.NewReader(io.MultiReader(z.in, cut{}))
	}
	if n, err = z.frame.Read(p); errors.Is(err, io.EOF) {
		z.frame, err = nil, nil
	}
	return n, err
}
