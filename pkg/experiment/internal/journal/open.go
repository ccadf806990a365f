package journal

import (
	"bufio"
	"encoding/binary"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

// Open reads every journal file in dir. Records go to the file of the given
// name, which the caller must have to itself; with no name there is no writing.
// If fresh is set, the records that are there already are kept but not served.
func Open(dir, name string, fresh bool) (_ *Journal, err error) {
	j := &Journal{index: map[Key]location{}}
	defer func() {
		if err != nil {
			err = errors.Join(err, j.Close())
		}
	}()
	names, err := oldestFirst(dir)
	if err != nil {
		return nil, err
	}
	if name != "" && !slices.Contains(names, name+Extension) {
		names = append(names, name+Extension)
	}
	var marks flags
	if fresh {
		marks = hidden
	}
	for _, file := range names {
		if name != "" && file == name+Extension {
			err = j.resume(filepath.Join(dir, file), marks)
		} else {
			_, err = j.load(filepath.Join(dir, file), os.O_RDONLY, marks)
		}
		if err != nil {
			return nil, err
		}
	}
	return j, nil
}

// resume loads the journal's own file, and goes on from its last sound record.
func (j *Journal) resume(path string, marks flags) (err error) {
	if j.end, err = j.load(path, os.O_RDWR|os.O_CREATE, marks); err != nil {
		return err
	}
	j.own = uint16(len(j.files) - 1)
	f := j.files[j.own]
	j.out = bufio.NewWriterSize(io.NewOffsetWriter(f, j.end), 256<<10)
	if info, err := f.Stat(); err != nil || info.Size() == j.end { // its age is that of its records
		return err
	}
	return f.Truncate(j.end)
}

func oldestFirst(dir string) (names []string, err error) {
	entries, err := os.ReadDir(dir)
	written := map[string]time.Time{}
	for _, e := range entries {
		if info, err := e.Info(); err == nil && strings.HasSuffix(e.Name(), Extension) {
			names, written[e.Name()] = append(names, e.Name()), info.ModTime()
		}
	}
	slices.SortStableFunc(names, func(a, b string) int { return written[a].Compare(written[b]) })
	return names, err
}

// load indexes a file, and returns where its sound records end. Pieces may be
// gigabytes that this run has no use for, so they are checked only when needed.
func (j *Journal) load(path string, mode int, marks flags) (end int64, err error) {
	f, err := os.OpenFile(path, mode, 0o666)
	if err != nil {
		return 0, err
	}
	j.files = append(j.files, f)
	info, err := f.Stat()
	if err != nil {
		return 0, err
	}
	for at := (location{file: uint16(len(j.files) - 1)}); end+int64(headerSize) <= info.Size(); end += at.size() {
		at.start, at.length = end, 0
		record, err := j.read(at)
		if errors.Is(err, io.EOF) { // its owner has just cut off a torn end
			break
		} else if err != nil {
			return 0, err
		}
		at.length, at.flags = binary.LittleEndian.Uint32(record[4:]), flags(record[headerSize-1])
		if end+at.size() > info.Size() {
			break
		}
		if at.flags != piece {
			if record, err = j.read(at); err != nil {
				return 0, err
			} else if !intact(record) {
				break
			}
		}
		at.flags = at.flags&stored | marks
		j.enter(Key(record[8:]), at)
	}
	j.window.data = j.window.data[:0] // what follows the end is about to be written over
	return end, nil
}
