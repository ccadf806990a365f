package decode

import (
	"fmt"
	"slices"
	"strings"
)

// Count returns "1 packet" or "2 packets".
func Count[T int | int64](n T, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// Printable returns text from a file as a name that is safe to show.
func Printable(text []byte) string {
	name := strings.Map(func(r rune) rune {
		if r < ' ' || r >= 0x7f && r < 0xa0 {
			return ' '
		}
		return r
	}, string(text[:min(len(text), MaxLabel)]))
	return strings.TrimSpace(name)
}

// Magic returns a test for any of the given beginnings, in which ? is any byte.
func Magic(patterns ...string) func([]byte) bool {
	return func(head []byte) bool {
		return slices.ContainsFunc(patterns, func(p string) bool {
			for i := range len(p) {
				if i >= len(head) || p[i] != '?' && p[i] != head[i] {
					return false
				}
			}
			return true
		})
	}
}

// IsDigit knows only the digits of ASCII.
func IsDigit(c byte) bool { return c-'0' <= 9 }

// LeadingDigits counts the digits that s starts with.
func LeadingDigits[T string | []byte](s T) int {
	n := 0
	for n < len(s) && IsDigit(s[n]) {
		n++
	}
	return n
}
