//go:build !amd64

package text

import "lindley/pkg/packet"

// hasVector is there for the tests to switch off.
var hasVector = false //nolint:unused // as above

func (s *pair) scanVector(text []byte, at []packet.Time, size []uint32) (used, lines int) {
	return s.scan(text, at, size)
}

func (s *grid) scanVector(text []byte, at []packet.Time, size, spans []uint32) (used, lines int) {
	return s.scan(text, at, size, spans)
}
