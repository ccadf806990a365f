package journal

import (
	"bufio"
	"errors"
	"os"
)

// slack is how many bytes of outdated records are never worth removing. Keeping
// them also makes it free to go back to an earlier form of a small scenario.
const slack = 16 << 20

// Compact closes the journal. If most of it is records that Get has not read, it
// first rewrites its own file with only those that Get has, and removes the
// others. The caller must have the whole folder to itself.
func (j *Journal) Compact() error {
	var live int64
	for _, at := range j.wanted {
		live += int64(headerSize) + int64(at.length)
	}
	if j.size <= 2*live+slack {
		return j.Close()
	}
	var paths []string
	for _, f := range j.files {
		paths = append(paths, f.Name())
	}
	own := paths[len(paths)-1]
	defer os.Remove(own + ".new")
	if err := errors.Join(j.copyLive(own+".new"), j.Close()); err != nil {
		return err
	}
	err := os.Rename(own+".new", own)
	for _, other := range paths[:len(paths)-1] {
		if err == nil {
			err = os.Remove(other)
		}
	}
	return err
}

func (j *Journal) copyLive(path string) error {
	f, err := os.Create(path)
	if err != nil {
		return err
	}
	out := bufio.NewWriterSize(f, 256<<10)
	for _, at := range j.wanted {
		var record []byte
		if record, err = j.read(at); err != nil {
			break
		}
		_, _ = out.Write(record) // Flush reports any failure
	}
	return errors.Join(err, out.Flush(), f.Close())
}
