// Package input turns a scenario's trace into a source: it finds the files,
// fetches them if asked, checks their digest, and falls back on a stand-in.
package input

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"lindley/pkg/internal/param"
	"lindley/pkg/internal/study/tape"
	"lindley/pkg/trace"
	"lindley/pkg/traffic"
)

// Trace is a source of kind trace.
type Trace struct {
	Path    []string      `key:"path" required:"true" help:"File, glob or list of files, read as one trace; - is standard input."`
	Each    bool          `key:"each" help:"Run each file that path matches as a variant of the source, instead of reading them as one trace."`
	URL     string        `key:"url" help:"Where --fetch downloads the file from."`
	About   string        `key:"about" help:"A page that describes the data, named when the file is missing."`
	Digest  string        `key:"digest" help:"Digest of the packets selected, as runner inspect prints it."`
	StandIn traffic.Model `key:"stand_in" help:"A synthetic source to run, clearly marked, if the file is absent."`
	Shares  *bool         `key:"destinations" help:"Whether a model that is fitted to it draws the same shares of destinations; false saves reading them. By default it does."`
	trace.Options

	summary *trace.Summary // once it has been read
}

// Build reads a trace whose path is absolute or starts at the working folder.
func (t Trace) Build() (*traffic.Source, error) {
	l := &Library{Shelf: tape.Shelf{Memory: 128 << 20}}
	in, err := l.Load(context.Background(), Request{Trace: t, Dirs: []string{"."}})
	if err != nil {
		return nil, err
	}
	return in.Source, nil
}

// Library loads the traces of one run. The zero value never uses the network.
// It may be used by many goroutines at once.
type Library struct {
	// Fetch allows a missing file to be downloaded.
	Fetch bool
	// Patience is how long a download may stall; 0 means 30 s.
	Patience time.Duration
	// Say, if not nil, is told of each download, and of a trace that cannot be kept.
	Say func(string)
	// Shelf keeps the decoded packets.
	Shelf tape.Shelf
	// Read counts the packets decoded, as they go.
	Read atomic.Int64

	fetching sync.Mutex
	spool    struct {
		sync.Once
		path string
		err  error
	}
}

// Request is a trace in its setting.
type Request struct {
	Trace
	// Name and Seed are the source's, and select a stand-in's random numbers.
	Name string
	Seed int64
	// Dirs are searched first for a relative path.
	Dirs []string
	// Altered is set if the command line changed which packets the scenario selects.
	Altered bool
}

// Input is a loaded trace.
type Input struct {
	Source *traffic.Source
	// Digest identifies the gaps and sizes, and Fingerprint all that is read.
	Digest, Fingerprint string
	// StandIn is set if the packets are synthetic, and Foreign if they are
	// knowingly other than those that the scenario was written for. Notice
	// then says so with the way out, and Brief does without naming any folder,
	// for results that travel.
	StandIn, Foreign bool
	Notice, Brief    string
}

// Load finds a trace and reads it once. Its errors blame keys of the trace.
func (l *Library) Load(ctx context.Context, r Request) (*Input, error) {
	if err := r.Check(); err != nil {
		return nil, err
	}
	files, err := l.findAll(r)
	var missing *missingError
	switch {
	case err == nil && r.Each && len(files) > 1:
		return nil, param.Errorf("each", "%s matched no file when the scenario was read; give its folder among the DataDirs of the scenario's options too", r.Path[0])
	case err == nil:
		return l.verify(ctx, r, files)
	case !errors.As(err, &missing):
		return nil, &param.Error{Key: "path", Err: err}
	case l.Fetch && r.URL != "":
		return l.fetch(ctx, r)
	case r.StandIn != nil:
		return standIn(r, missing)
	}
	return nil, param.Errorf("path", "%w; %s", err, r.howToGet(r.URL != ""))
}

// Close removes what the library kept on disk.
func (l *Library) Close() error {
	if l.spool.path == "" {
		return l.Shelf.Close()
	}
	return errors.Join(l.Shelf.Close(), os.Remove(l.spool.path))
}

// Check returns what is wrong with the keys, without looking for the file.
func (t Trace) Check() error {
	faults := []error{t.Options.Check()}
	if len(t.Path) == 0 {
		faults = append(faults, param.Errorf("path", "names no file; give at least one"))
	}
	if t.URL != "" && !strings.HasPrefix(t.URL, "https://") && !strings.HasPrefix(t.URL, "http://") {
		faults = append(faults, param.Errorf("url", "%q is not a web address; start it with https://", t.URL))
	}
	if t.Digest != "" && !strings.HasPrefix(t.Digest, "xxh128:") {
		faults = append(faults, param.Errorf("digest", "%q is not a digest of packets; copy the one that `runner inspect` prints", t.Digest))
	}
	if t.StandIn != nil { // or only those who lack the data would learn that it is faulty
		_, err := t.StandIn.Build()
		faults = append(faults, param.Under("stand_in", err))
	}
	return errors.Join(faults...)
}

// verify reads the files and compares their digest. Other packets are an error,
// unless the user has plainly chosen them: on the command line, or by pointing
// path at a file other than the one that url names.
func (l *Library) verify(ctx context.Context, r Request, files []string) (*Input, error) {
	in, err := l.read(ctx, r, files)
	if err != nil {
		return nil, blame("path", err)
	}
	if r.Digest == "" || strings.EqualFold(r.Digest, in.Digest) {
		return in, nil
	}
	if !r.Altered && !r.Renamed() {
		return nil, param.Errorf("digest", "the packets selected from %s have digest %s, not %s; get the right file, or change or remove the digest",
			files[0], in.Digest, r.Digest)
	}
	in.Foreign = true
	in.Brief = fmt.Sprintf("source %s: these are not the packets that its digest names, so expectations on them are skipped", r.Name)
	in.Notice = fmt.Sprintf("%s; to apply them, set digest = %q", in.Brief, in.Digest)
	return in, nil
}

// Renamed reports whether url ends in a file's name, and path in another. Endings do not count.
func (r Request) Renamed() bool {
	address, err := url.Parse(r.URL)
	if err != nil || address.RawQuery != "" {
		return false
	}
	declared, _, isFile := strings.Cut(path.Base(address.Path), ".")
	given, _, _ := strings.Cut(filepath.Base(r.Path[0]), ".")
	return isFile && declared != "" && declared != given
}

// blame lays an error on key, unless it already names one.
func blame(key string, err error) error {
	if _, named := param.Split(err)[0].(*param.Error); named { //nolint:errorlint // a wrapped Error has its own context
		return err
	}
	return &param.Error{Key: key, Err: err}
}

// howToGet tells a user what to do about a missing file.
func (r Request) howToGet(offerFetch bool) string {
	if filepath.IsAbs(r.Path[0]) {
		return "correct the path, or put the file there"
	}
	how := "put the file beside the scenario or in " + cacheDir() + ", or name its folder with --data-dir or RUNNER_DATA"
	if offerFetch {
		how = "run again with --fetch to download it, or " + how
	}
	if r.About != "" {
		how += " (the data is described at " + r.About + ")"
	}
	return how
}
