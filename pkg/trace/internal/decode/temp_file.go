package decode

import "os"

// TempFile is scratch space on disk.
type TempFile struct {
	*os.File
	unlinked bool
}

// NewTempFile unlinks the file at once where the system allows, so that even a
// killed process leaves nothing behind.
func NewTempFile() (*TempFile, error) {
	f, err := os.CreateTemp("", "lindley-*")
	if err != nil {
		return nil, err
	}
	return &TempFile{f, os.Remove(f.Name()) == nil}, nil
}

// Remove closes and deletes the file, which may be nil.
func (f *TempFile) Remove() {
	if f == nil {
		return
	}
	f.Close()
	if !f.unlinked {
		os.Remove(f.Name())
	}
}
