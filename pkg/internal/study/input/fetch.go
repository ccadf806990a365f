package input

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"time"

	"lindley/pkg/internal/param"
	"lindley/pkg/packet"
	"lindley/pkg/trace"
)

// fetch downloads a trace into the cache. The file gets its name only once it
// is whole, has been read to the end, and has the right digest.
func (l *Library) fetch(ctx context.Context, r Request) (*Input, error) {
	if len(r.Path) > 1 || !filepath.IsLocal(r.Path[0]) || strings.ContainsAny(r.Path[0], "*?[") {
		return nil, param.Errorf("path", "%q is missing, and --fetch needs one plain file name to keep it under; write path = %q",
			r.Path, filepath.Base(r.Path[0]))
	}
	l.fetching.Lock()
	defer l.fetching.Unlock()
	if files, err := l.findAll(r); err == nil { // another source has fetched it meanwhile
		return l.verify(ctx, r, files)
	}
	file := filepath.Join(downloadDir(r.URL), r.Path[0])
	for _, ending := range trace.Suffixes() {
		if strings.HasSuffix(r.URL, ending) && !strings.HasSuffix(file, ending) {
			file += ending
		}
	}
	if l.Say != nil {
		l.Say("fetching " + r.URL + " into " + file)
	}
	if err := l.install(ctx, r, file); err != nil {
		_ = os.Remove(downloadDir(r.URL)) // succeeds only if it is empty
		return nil, param.Errorf("url", "could not fetch %s: %w; get it by hand, and %s", r.URL, err, r.howToGet(false))
	}
	return l.verify(ctx, r, []string{file})
}

func (l *Library) install(ctx context.Context, r Request, file string) error {
	if err := os.MkdirAll(filepath.Dir(file), 0o755); err != nil {
		return err
	}
	part, err := os.CreateTemp(filepath.Dir(file), ".part-*-"+filepath.Base(file))
	if err != nil {
		return err
	}
	defer os.Remove(part.Name())
	if err := errors.Join(l.download(ctx, r.URL, part), part.Chmod(0o644), part.Sync(), part.Close()); err != nil {
		return err
	}
	var trial Library
	defer trial.Close()
	r.Strict = true
	in, err := trial.read(ctx, r, []string{part.Name()})
	if err == nil && (r.Limit > 0 || r.Duration > 0) {
		err = readToEnd(ctx, part.Name(), r.Options)
	}
	if err != nil {
		return fmt.Errorf("what arrived cannot be read: %w", err)
	}
	if r.Digest != "" && !r.Altered && !strings.EqualFold(r.Digest, in.Digest) {
		return fmt.Errorf("what arrived has digest %s, not %s", in.Digest, r.Digest)
	}
	return os.Rename(part.Name(), file)
}

// readToEnd finds a fault past the last packet selected, which another selection would meet.
func readToEnd(ctx context.Context, file string, o trace.Options) error {
	o.Limit, o.Duration, o.SkipDigest = 0, 0, true
	reader, err := trace.Open([]string{file}, o)
	if err != nil {
		return err
	}
	return packet.Each(packet.WithContext(ctx, reader), func(*packet.Batch) error { return nil })
}

// download gives up when nothing arrives for a while, however long the whole takes.
func (l *Library) download(ctx context.Context, url string, to io.Writer) error {
	patience := cmp.Or(l.Patience, 30*time.Second)
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	timer := time.AfterFunc(patience, func() { cancel(fmt.Errorf("timed out: nothing arrived for %v", patience)) })
	defer timer.Stop()

	request, err := http.NewRequestWithContext(ctx, http.MethodGet, url, nil)
	if err != nil {
		return err
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return cmp.Or(context.Cause(ctx), errors.Unwrap(err), err)
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		return errors.New("the server answered " + response.Status)
	}
	n, err := io.Copy(io.MultiWriter(to, heartbeat{timer, patience}), response.Body)
	if errors.Is(err, io.ErrUnexpectedEOF) {
		return fmt.Errorf("the download was cut short after %d bytes", n)
	}
	return cmp.Or(context.Cause(ctx), err)
}

// heartbeat restarts a timer at every write.
type heartbeat struct {
	timer    *time.Timer
	patience time.Duration
}

func (h heartbeat) Write(p []byte) (int, error) {
	h.timer.Reset(h.patience)
	return len(p), nil
}
