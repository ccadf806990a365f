//go:build !amd64

package text

import "lindley/pkg/packet"

func (s *shape) scanVector(text []byte, at []packet.Time, size []uint32) (used, lines int) {
	return s.scan(text, at, size)
}
