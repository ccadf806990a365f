package input

import (
	"path/filepath"
	"strings"
)

// Each returns the files that a pattern matches, in the first folder that has any. They
// are named from that folder, as the pattern is, so the names hold wherever the data
// lies. If there are none, or it is no pattern, it returns the pattern.
func Each(pattern string, dirs []string) []string {
	if !strings.ContainsAny(pattern, "*?[") {
		return []string{pattern}
	}
	for _, dir := range searched(dirs, "") {
		files, err := find(pattern, []string{dir})
		if err != nil { // loading the trace meets it again, and reports it
			break
		}
		for i, file := range files {
			if name, err := filepath.Rel(dir, file); err == nil && !filepath.IsAbs(pattern) && !strings.HasPrefix(pattern, "~/") {
				files[i] = filepath.ToSlash(name)
			}
		}
		if len(files) > 0 {
			return files
		}
	}
	return []string{pattern}
}
