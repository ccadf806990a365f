// Package journal keeps finished work on disk as a run goes, so that the run can
// be resumed, extended or merged.
//
// A journal is a folder of files to which records are only appended, each file by
// one process. A record is its checksum, length, key, a flag and its data. A file
// counts up to its first damaged record, so a torn write loses only itself. The
// journal is a cache: it promises nothing to other builds of the program.
package journal

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
)

// Extension ends the name of each file.
const Extension = ".journal"

const headerSize = 4 + 4 + len(Key{}) + 1

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// Key identifies a piece of work and everything that its result depends on.
type Key [16]byte

// Journal is the records of a folder. Its methods may be called from many
// goroutines at once.
type Journal struct {
	mu    sync.Mutex
	files []*os.File
	index map[Key]location
	size  int64 // of all the files

	// The last of the files is this journal's own, if it has one.
	out *bufio.Writer
	end int64

	wanted []location // by Get
	window struct {
		file  uint16
		start int64
		data  []byte
	}
}

type location struct {
	start  int64
	length uint32 // of the data
	file   uint16
	failed bool
}

// Open reads every journal file in dir. Records go to the file of the given
// name, which the caller must have to itself; with no name there is no writing.
// If fresh is set, that file is emptied and no other is read.
func Open(dir, name string, fresh bool) (_ *Journal, err error) {
	j := &Journal{index: map[Key]location{}}
	defer func() {
		if err != nil {
			err = errors.Join(err, j.Close())
		}
	}()
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, err
	}
	for _, e := range entries {
		if !fresh && strings.HasSuffix(e.Name(), Extension) && e.Name() != name+Extension {
			if _, err := j.load(filepath.Join(dir, e.Name()), os.O_RDONLY); err != nil {
				return nil, err
			}
		}
	}
	if name == "" {
		return j, nil
	}
	flags := os.O_RDWR | os.O_CREATE
	if fresh {
		flags |= os.O_TRUNC
	}
	if j.end, err = j.load(filepath.Join(dir, name+Extension), flags); err != nil {
		return nil, err
	}
	own := j.files[len(j.files)-1]
	j.out = bufio.NewWriterSize(io.NewOffsetWriter(own, j.end), 256<<10)
	return j, own.Truncate(j.end)
}

// load indexes a file, and returns where its sound records end.
func (j *Journal) load(path string, flags int) (end int64, err error) {
	f, err := os.OpenFile(path, flags, 0o666)
	if err != nil {
		return 0, err
	}
	j.files = append(j.files, f)
	info, err := f.Stat()
	if err != nil {
		return 0, err
	}
	in := bufio.NewReaderSize(f, 256<<10)
	for record := make([]byte, headerSize); ; {
		if _, err = io.ReadFull(in, record[:headerSize]); err != nil {
			break
		}
		length := int64(binary.LittleEndian.Uint32(record[4:]))
		if length > info.Size()-end-int64(headerSize) {
			break
		}
		record = slices.Grow(record[:headerSize], int(length))[:headerSize+int(length)]
		if _, err = io.ReadFull(in, record[headerSize:]); err != nil || binary.LittleEndian.Uint32(record) != crc32.Checksum(record[4:], castagnoli) {
			break
		}
		j.enter(Key(record[8:]), end, int(length), record[headerSize-1] != 0)
		end += int64(len(record))
	}
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		err = nil
	}
	return end, err
}

// enter indexes a record of the latest file. A failure never hides a success.
func (j *Journal) enter(key Key, start int64, length int, failed bool) {
	j.size += int64(headerSize + length)
	if !failed || !j.done(key) {
		j.index[key] = location{start: start, length: uint32(length), file: uint16(len(j.files) - 1), failed: failed}
	}
}

func (j *Journal) done(key Key) bool {
	at, ok := j.index[key]
	return ok && !at.failed
}

// Done reports whether the work has succeeded. Failed work is worth trying again.
func (j *Journal) Done(key Key) bool {
	j.mu.Lock()
	defer j.mu.Unlock()
	return j.done(key)
}

// Put appends a record, which is safe from a crash of the program after Flush.
func (j *Journal) Put(key Key, data []byte, failed bool) error {
	j.mu.Lock()
	defer j.mu.Unlock()
	j.enter(key, j.end, len(data), failed)
	j.end += int64(headerSize + len(data))

	record := binary.LittleEndian.AppendUint64(j.out.AvailableBuffer(), uint64(len(data))<<32)
	record = append(append(record, key[:]...), 0)
	if failed {
		record[headerSize-1] = 1
	}
	record = append(record, data...)
	binary.LittleEndian.PutUint32(record, crc32.Checksum(record[4:], castagnoli))
	_, err := j.out.Write(record)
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
func (j *Journal) Sync() error { return errors.Join(j.Flush(), j.files[len(j.files)-1].Sync()) }

// ErrMissing is the error of a key that has no record.
var ErrMissing = errors.New("the result is not in the journal")

// Get reads a flushed record, which is valid until the next call.
func (j *Journal) Get(key Key) ([]byte, error) {
	j.mu.Lock()
	defer j.mu.Unlock()
	at, ok := j.index[key]
	if !ok {
		return nil, ErrMissing
	}
	j.wanted = append(j.wanted, at)
	record, err := j.read(at)
	if err != nil {
		return nil, err
	}
	return record[headerSize:], nil
}

// readAhead is the least that is read at once. Records are mostly wanted in about
// the order in which they were written.
const readAhead = 8 << 10

// read returns a whole record.
func (j *Journal) read(at location) ([]byte, error) {
	w, size := &j.window, headerSize+int(at.length)
	if w.file != at.file || at.start < w.start || at.start+int64(size) > w.start+int64(len(w.data)) {
		w.data = slices.Grow(w.data[:0], size+readAhead)[:size+readAhead]
		n, err := j.files[at.file].ReadAt(w.data, at.start)
		if w.file, w.start, w.data = at.file, at.start, w.data[:n]; n < size {
			return nil, fmt.Errorf("reading %s: %w", j.files[at.file].Name(), err)
		}
	}
	return w.data[at.start-w.start:][:size], nil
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
