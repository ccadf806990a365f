// Package journal keeps finished work on disk as a run goes, so that the run can
// be resumed, extended or merged.
//
// A journal is a folder of files to which records are only appended, each file by
// one process. A file counts up to its first damaged record, so a torn write loses
// only itself. A result too large to hold is written as pieces, and then as a record
// that names them; until then they count for nothing. The journal is a cache: it
// promises nothing to other builds of the program.
package journal

import (
	"bufio"
	"encoding/binary"
	"errors"
	"math/rand/v2"
	"os"
	"slices"
	"sync"
)

// Extension ends the name of each file.
const Extension = ".journal"

// Key identifies a piece of work and everything that its result depends on.
type Key = [16]byte

// Journal is the records of a folder. Its methods may be called from many
// goroutines at once.
type Journal struct {
	mu    sync.Mutex
	files []*os.File // the oldest first
	index map[Key]location
	size  int64 // of all the files

	// The file that this journal writes to, if out is not nil.
	own uint16
	out *bufio.Writer
	end int64

	window struct {
		file  uint16
		start int64
		data  []byte
	}
}

// enter indexes a record. A failure never hides a success.
func (j *Journal) enter(key Key, at location) {
	j.size += at.size()
	if at.flags&failed != 0 {
		if known, ok := j.index[key]; ok && known.flags&(failed|hidden) == 0 {
			return
		}
	}
	j.index[key] = at
}

// Done reports whether the work has succeeded, and all its pieces are sound. Failed
// work is worth trying again.
func (j *Journal) Done(key Key) bool {
	j.mu.Lock()
	defer j.mu.Unlock()
	return j.index[key].flags&failed == 0 && j.whole(key)
}

// Has reports whether the work has a whole record, of success or of failure.
func (j *Journal) Has(key Key) bool {
	j.mu.Lock()
	defer j.mu.Unlock()
	return j.whole(key)
}

// whole checks the pieces that Open passed over, and forgets a record that has lost any.
func (j *Journal) whole(key Key) bool {
	at, ok := j.index[key]
	if ok = ok && at.flags&hidden == 0; !ok || at.flags&inPieces == 0 || at.flags&checked != 0 {
		return ok
	}
	pieces, err := j.pieces(at)
	if err != nil || slices.ContainsFunc(pieces, func(piece Key) bool { return !j.sound(piece) }) {
		delete(j.index, key)
		return false
	}
	at.flags |= checked
	j.index[key] = at
	return true
}

func (j *Journal) sound(key Key) bool {
	at, ok := j.index[key]
	if !ok {
		return false
	}
	record, err := j.read(at)
	return err == nil && intact(record)
}

// Put appends a record, which is safe from a crash of the program after Flush.
func (j *Journal) Put(key Key, data []byte, isFailure bool, pieces ...Key) error {
	var f flags
	if isFailure {
		f = failed
	}
	if len(pieces) > 0 {
		f, data = f|inPieces, append(appendKeys(nil, pieces), data...)
	}
	return j.put(key, data, f)
}

// PutPiece appends part of a result, and returns the key by which Put is to name it.
func (j *Journal) PutPiece(data []byte) (key Key, err error) {
	binary.LittleEndian.PutUint64(key[:], rand.Uint64())
	binary.LittleEndian.PutUint64(key[8:], rand.Uint64())
	return key, j.put(key, data, piece)
}

func (j *Journal) put(key Key, data []byte, f flags) error {
	j.mu.Lock()
	defer j.mu.Unlock()
	j.enter(key, location{start: j.end, length: uint32(len(data)), file: j.own, flags: f | checked})
	j.end += int64(headerSize + len(data))
	_, _ = j.out.Write(appendHeader(j.out.AvailableBuffer(), key, f, data)) // the next write repeats any error
	_, err := j.out.Write(data)
	return err
}

// Flush hands every record to the operating system. After a failed write it
// keeps failing.
func (j *Journal) Flush() error {
	j.mu.Lock()
	defer j.mu.Unlock()
	if j.out == nil {
		return nil
	}
	return j.out.Flush()
}

// Sync waits until every record is on the disk.
func (j *Journal) Sync() error { return errors.Join(j.Flush(), j.files[j.own].Sync()) }

// ErrMissing is the error of a key that has no record.
var ErrMissing = errors.New("the result is not in the journal")

// Get reads a flushed record or piece, which is valid until the next call of any method.
func (j *Journal) Get(key Key) ([]byte, error) {
	j.mu.Lock()
	defer j.mu.Unlock()
	if !j.whole(key) {
		return nil, ErrMissing
	}
	at := j.index[key]
	at.flags |= wanted
	j.index[key] = at
	record, err := j.read(at)
	if err != nil {
		return nil, err
	} else if at.flags&inPieces != 0 {
		_, data := cutKeys(record[headerSize:])
		return data, nil
	}
	return record[headerSize:], nil
}

// Copy returns a copy of a record that has no pieces, if it is there and flushed.
func (j *Journal) Copy(key Key) ([]byte, bool) {
	j.mu.Lock()
	defer j.mu.Unlock()
	if !j.whole(key) {
		return nil, false
	}
	record, err := j.read(j.index[key])
	if err != nil {
		return nil, false
	}
	return slices.Clone(record[headerSize:]), true
}

// Pieces returns those that a record names.
func (j *Journal) Pieces(key Key) ([]Key, error) {
	j.mu.Lock()
	defer j.mu.Unlock()
	return j.pieces(j.index[key])
}

func (j *Journal) pieces(at location) ([]Key, error) {
	if at.flags&inPieces == 0 {
		return nil, nil
	}
	record, err := j.read(at)
	if err != nil {
		return nil, err
	}
	keys, _ := cutKeys(record[headerSize:])
	return keys, nil
}

// Close flushes the journal and closes its files.
func (j *Journal) Close() error {
	err := j.Flush()
	for _, f := range j.files {
		err = errors.Join(err, f.Close())
	}
	j.files, j.out = nil, nil
	return err
}
