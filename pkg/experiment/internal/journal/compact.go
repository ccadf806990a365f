package journal

import (
	"bufio"
	"cmp"
	"errors"
	"os"
	"slices"
)

// Kept is how many bytes of earlier work a journal holds besides that of the latest
// run, so that a trial, or going back to an earlier form of a scenario, costs nothing.
const Kept = 2 << 30

// leastWeight is what a small record counts for against that, since each takes memory too.
const leastWeight = 1 << 10

func (at location) weight() int64 { return max(at.size(), leastWeight) }

// slack is how many bytes of records that later ones replaced are never worth removing.
const slack = 16 << 20

// Compact closes the journal. If the records that Get has not read are more than
// kept bytes, or most of it is records written twice, it first gathers the rest into
// its own file and removes the others. The oldest go first, and a quarter more than
// need to, so that the next run is spared the copying. The caller must have the whole
// folder to itself.
func (j *Journal) Compact(kept int64) error {
	var indexed, earlier int64
	for _, at := range j.index {
		if indexed += at.size(); at.flags&wanted == 0 {
			earlier += at.weight()
		}
	}
	if earlier <= kept && j.size <= 2*indexed+slack {
		return j.Close()
	}
	records := j.byAge()
	for excess := earlier - kept/4*3; earlier > kept && excess > 0; records = records[1:] {
		excess -= records[0].weight()
	}
	var paths []string
	for _, f := range j.files {
		paths = append(paths, f.Name())
	}
	own := paths[j.own]
	defer os.Remove(own + ".new")
	if err := errors.Join(j.copy(own+".new", records), j.Close()); err != nil {
		return err
	}
	err := os.Rename(own+".new", own)
	for _, other := range paths {
		if err == nil && other != own {
			err = os.Remove(other)
		}
	}
	return err
}

// byAge returns the records, oldest first. Those that Get has read count as the newest.
func (j *Journal) byAge() []location {
	records := make([]location, 0, len(j.index))
	for _, at := range j.index {
		records = append(records, at)
	}
	slices.SortFunc(records, func(a, b location) int {
		return cmp.Or(cmp.Compare(a.flags&wanted, b.flags&wanted), cmp.Compare(a.file, b.file), cmp.Compare(a.start, b.start))
	})
	return records
}

func (j *Journal) copy(path string, records []location) error {
	f, err := os.Create(path)
	if err != nil {
		return err
	}
	out := bufio.NewWriterSize(f, 256<<10)
	for _, at := range records {
		var record []byte
		if record, err = j.read(at); err != nil {
			break
		}
		_, _ = out.Write(record) // Flush reports any failure
	}
	return errors.Join(err, out.Flush(), f.Sync(), f.Close())
}
