package trace

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"lindley/pkg/trace/internal/compression"
	"lindley/pkg/trace/internal/decode"
)

// Glob returns the files that match a pattern in natural order, so that
// part2 comes before part10. A file whose name is the pattern itself is the
// only match. No match is not an error.
func Glob(pattern string) ([]string, error) {
	if info, err := os.Stat(pattern); err == nil && !info.IsDir() {
		return []string{pattern}, nil
	}
	paths, err := filepath.Glob(pattern)
	if err != nil {
		return nil, fmt.Errorf("%q: %w", pattern, err)
	}
	paths = slices.DeleteFunc(paths, func(path string) bool {
		info, err := os.Stat(path)
		hidden := strings.HasPrefix(filepath.Base(path), ".") && !strings.HasPrefix(filepath.Base(pattern), ".")
		return hidden || err == nil && info.IsDir()
	})
	slices.SortStableFunc(paths, func(a, b string) int { return compareNatural(uncompressedName(a), uncompressedName(b)) })
	return paths, nil
}

// uncompressedName drops a compression suffix, so that tcpdump's first file,
// x.pcap.gz, stays ahead of its second, x.pcap1.gz.
func uncompressedName(path string) string {
	ext := filepath.Ext(path)
	if slices.Contains(Suffixes(), ext) {
		return strings.TrimSuffix(path, ext)
	}
	return path
}

// compareNatural compares runs of digits by value, and all else by byte.
func compareNatural(a, b string) int {
	for a != "" && b != "" {
		i, j := decode.LeadingDigits(a), decode.LeadingDigits(b)
		order := cmp.Compare(a[0], b[0])
		if i > 0 && j > 0 {
			x, y := strings.TrimLeft(a[:i], "0"), strings.TrimLeft(b[:j], "0")
			order = cmp.Or(cmp.Compare(len(x), len(y)), cmp.Compare(x, y))
		} else {
			i, j = 1, 1
		}
		if order != 0 {
			return order
		}
		a, b = a[i:], b[j:]
	}
	return cmp.Compare(len(a), len(b))
}

// Suffixes returns the endings of compressed files, such as ".gz".
func Suffixes() []string { return compression.Suffixes() }
