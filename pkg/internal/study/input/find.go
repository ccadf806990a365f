package input

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"

	"lindley/pkg/trace"
)

// missingError says that a file is nowhere to be found.
type missingError struct {
	name   string
	looked []string
}

func (e *missingError) Error() string {
	switch {
	case strings.ContainsAny(e.name, "\t\n\r\b\f"):
		return fmt.Sprintf("%q was not found (a Windows path goes in single quotes, which keep its backslashes)", e.name)
	case filepath.IsAbs(e.name):
		return e.name + " was not found"
	}
	return e.name + " was not found in " + strings.Join(e.looked, ", ")
}

// cacheDir returns the folder that downloads go under.
func cacheDir() string {
	dir, err := os.UserCacheDir()
	if err != nil {
		dir = ".cache"
	}
	return filepath.Join(dir, "lindley")
}

// downloadDir returns the folder for what comes from one address. Two may serve
// files of the same name.
func downloadDir(url string) string {
	return filepath.Join(cacheDir(), fmt.Sprintf("%.8x", sha256.Sum256([]byte(url))))
}

// searched returns the folders in which a relative path is looked for.
func searched(first []string, url string) []string {
	dirs := slices.Concat(first, filepath.SplitList(os.Getenv("RUNNER_DATA")))
	if url != "" {
		dirs = append(dirs, downloadDir(url))
	}
	return slices.Compact(append(dirs, cacheDir()))
}

// Locate returns the files that a path stands for, if any, and reads none. The
// folders are searched first, and the url is that of a download, or empty.
func Locate(path, url string, dirs []string) []string {
	if isStandardInput(path) {
		return []string{"/dev/stdin"}
	}
	files, _ := find(path, searched(dirs, url)) // Load will say what is wrong
	return files
}

func isStandardInput(path string) bool { return path == "-" || path == "/dev/stdin" }

// findAll returns the files of a trace. Only a trace that is wholly absent gives
// a *missingError: one that lacks a part is not to be stood in for.
func (l *Library) findAll(r Request) ([]string, error) {
	dirs := searched(r.Dirs, r.URL)
	var files []string
	var missing error
	for _, name := range r.Path {
		found, err := l.find(name, dirs)
		if err != nil {
			return nil, err
		}
		if len(found) == 0 && missing == nil {
			missing = &missingError{name, searched(r.Dirs, "")}
		}
		files = append(files, found...)
	}
	if missing != nil && len(files) > 0 {
		return nil, errors.New(missing.Error() + "; correct the name, or take it out of the list")
	}
	return files, missing
}

func (l *Library) find(name string, dirs []string) ([]string, error) {
	if isStandardInput(name) {
		return l.spoolInput()
	}
	return find(name, dirs)
}

func find(name string, dirs []string) ([]string, error) {
	if rest, ok := strings.CutPrefix(name, "~/"); ok {
		if home, err := os.UserHomeDir(); err == nil {
			name = filepath.Join(home, rest)
		}
	}
	if filepath.IsAbs(name) {
		dirs = []string{""}
	}
	endings := append([]string{""}, trace.Suffixes()...)
	for _, dir := range dirs {
		for _, ending := range endings {
			if found, err := match(dir, name+ending); len(found) > 0 || err != nil {
				return found, err
			}
		}
	}
	return nil, nil
}

// match returns the file of that very name or else those that it matches as a glob.
func match(dir, name string) ([]string, error) {
	file := filepath.Join(dir, name)
	switch info, err := os.Stat(file); {
	case err == nil && info.IsDir():
		return nil, fmt.Errorf("%s is a folder; to read its files as one trace, write %q", file, filepath.ToSlash(filepath.Join(name, "*")))
	case err == nil && !info.Mode().IsRegular():
		return nil, fmt.Errorf(`%s is not a plain file, and a run reads a trace more than once; pipe it in with path = "-"`, file)
	case err == nil:
		return []string{file}, nil
	case errors.Is(err, fs.ErrPermission) || errors.Is(err, syscall.ELOOP):
		return nil, err
	case !strings.ContainsAny(name, "*?["):
		return nil, nil
	}
	// The folder's name is not part of the pattern.
	literal := strings.NewReplacer("[", "[[]", "*", "[*]", "?", "[?]").Replace(dir)
	found, err := trace.Glob(filepath.Join(literal, name))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	return found, err
}

// spoolInput copies standard input to a file, which can be read many times.
func (l *Library) spoolInput() ([]string, error) {
	s := &l.spool
	s.Do(func() {
		var f *os.File
		if f, s.err = os.CreateTemp("", "standard-input-"); s.err == nil {
			s.path = f.Name()
			_, err := io.Copy(f, os.Stdin)
			s.err = errors.Join(err, f.Close())
		}
	})
	if s.err != nil {
		return nil, fmt.Errorf("keeping a copy of standard input: %w; set TMPDIR to a folder with room for it", s.err)
	}
	return []string{s.path}, nil
}
