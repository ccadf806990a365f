package sizing

import (
	"errors"
	"fmt"
	"hash/crc32"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// FileName is that of the scenario in the folder of results.
const FileName = "size.toml"

// heading starts the file. Its checksum tells a later run whether the rest has been edited.
func heading(text string) string {
	return fmt.Sprintf("# Written by runner size (%08x). Edit it, and give it to runner.\n", crc32.ChecksumIEEE([]byte(text)))
}

// Save writes a scenario to a file. One that is there and has been edited is first
// given another name, which is returned.
func Save(file, text string) (kept string, err error) {
	if err := os.MkdirAll(filepath.Dir(file), 0o777); err != nil {
		return "", err
	}
	old, err := os.ReadFile(file)
	if first, rest, _ := strings.Cut(string(old), "\n"); err == nil && first+"\n" != heading(rest) {
		for n := 1; err == nil; n++ {
			kept = fmt.Sprintf("%s-edited-%d.toml", strings.TrimSuffix(file, ".toml"), n)
			_, err = os.Lstat(kept)
		}
		err = os.Rename(file, kept)
	}
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return "", err
	}
	return kept, os.WriteFile(file, []byte(heading(text)+text), 0o666)
}
