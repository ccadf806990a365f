package input

import (
	"bytes"
	"compress/gzip"
	"io/fs"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"lindley/pkg/packet"
	"lindley/pkg/trace"
	"lindley/pkg/traffic"
)

const (
	threePackets = "0.0 100\n0.5 200\n2.0 300\n"
	otherPackets = "0.0 100\n0.5 200\n2.0 301\n"
)

// isolate gives a test an empty cache, and no folder of data.
func isolate(t *testing.T) {
	home := t.TempDir()
	for _, name := range []string{"XDG_CACHE_HOME", "HOME", "LocalAppData"} {
		t.Setenv(name, home)
	}
	t.Setenv("RUNNER_DATA", "")
}

func write(t *testing.T, dir, name, text string) string {
	t.Helper()
	if err := os.MkdirAll(dir, 0o777); err != nil {
		t.Fatal(err)
	} else if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	return dir
}

func load(t *testing.T, l *Library, r Request) *Input {
	t.Helper()
	in, err := l.Load(t.Context(), r)
	if err != nil {
		t.Fatal(err)
	}
	return in
}

func named(path ...string) Request { return Request{Trace: Trace{Path: path}, Name: "real"} }

func digest(t *testing.T) string {
	return load(t, new(Library), named(filepath.Join(write(t, t.TempDir(), "t", threePackets), "t"))).Digest
}

func refused(t *testing.T, l *Library, r Request, want ...string) {
	t.Helper()
	_, err := l.Load(t.Context(), r)
	for _, w := range want {
		if err == nil || !strings.Contains(err.Error(), w) {
			t.Errorf("got %v, want an error with %q", err, w)
		}
	}
}

func TestFoldersAreSearchedInOrder(t *testing.T) {
	isolate(t)
	dirs := []string{filepath.Join(t.TempDir(), "[odd]"), t.TempDir(), t.TempDir(), cacheDir()}
	t.Setenv("RUNNER_DATA", dirs[2])
	for _, name := range []string{"t.txt", "t.*"} {
		r := named(name)
		r.Dirs = dirs[:2]
		for i := len(dirs) - 1; i >= 0; i-- {
			write(t, dirs[i], "t.txt", threePackets+strings.Repeat("3 1\n", i))
			if got := load(t, new(Library), r).Source.Packets; got != float64(3+i) {
				t.Errorf("%s: got %v packets, not those of folder %d", name, got, i)
			}
		}
		for _, dir := range dirs {
			os.RemoveAll(dir)
		}
	}
}

func TestAnyEncodingOfThePacketsHasTheirDigest(t *testing.T) {
	isolate(t)
	var zipped bytes.Buffer
	z := gzip.NewWriter(&zipped)
	if _, err := z.Write([]byte("time,size\r\n1700000000.0,100\r\n1700000000.5,200\r\n1700000002.0,300\r\n")); err != nil || z.Close() != nil {
		t.Fatal(err)
	}
	r := named("t.txt")
	r.Digest, r.Dirs = digest(t), []string{write(t, t.TempDir(), "t.txt.gz", zipped.String())}
	if in := load(t, new(Library), r); in.Foreign || in.Source.BitRate != 8*600/2 {
		t.Errorf("got %+v at %v bit/s", in, in.Source.BitRate)
	}

	write(t, r.Dirs[0], "t.txt", otherPackets)
	refused(t, new(Library), r, "digest: ", r.Digest)
	r.URL = "http://127.0.0.1/t.txt.Z"
	refused(t, new(Library), r, "digest: ")
	r.URL = "http://127.0.0.1/download.php?id=3"
	refused(t, new(Library), r, "digest: ")
	r.URL = "http://127.0.0.1/famous.txt" // the user has pointed path at a trace of their own
	if in := load(t, new(Library), r); !in.Foreign || !strings.Contains(in.Notice, in.Digest) {
		t.Errorf("got %+v", in)
	}
}

func TestStandInIsForAWhollyAbsentTrace(t *testing.T) {
	isolate(t)
	r := named("a.txt", "b.txt")
	r.Dirs, r.Options = []string{t.TempDir()}, trace.Options{Skip: 9000, Limit: 10_000}
	refused(t, new(Library), r, "path: a.txt was not found in", "--data-dir")

	r.StandIn = traffic.Poisson{Rate: 10, Size: traffic.Constant{Value: 100}, Length: traffic.Length{Packets: 30_000}}
	if in := load(t, new(Library), r); !in.StandIn || in.Source.Packets != 10_000 || !strings.Contains(in.Notice, "RUNNER_DATA") {
		t.Errorf("got %+v with %v packets", in, in.Source.Packets)
	}
	steady := r
	steady.StandIn = traffic.Renewal{Gap: traffic.Constant{Value: 1}, Size: traffic.Constant{Value: 100}, Length: traffic.Length{Packets: 30_000}}
	steady.Options = trace.Options{Start: 9000.5, Duration: 10_000, Overhead: 25}
	if s := load(t, new(Library), steady).Source; s.Packets != 10_000 || s.BitRate != 8*125*10_000/9999.0 {
		t.Errorf("got %v packets at %v bit/s", s.Packets, s.BitRate)
	}
	write(t, r.Dirs[0], "a.txt", threePackets)
	steady.Path, steady.StandIn = []string{"a.txt"}, traffic.Poisson{}
	refused(t, new(Library), steady, "stand_in.rate")
	refused(t, new(Library), r, "b.txt was not found")
}

func TestATraceIsReadOnce(t *testing.T) {
	for _, memory := range []int64{0, 1 << 20} {
		file, l := filepath.Join(write(t, t.TempDir(), "t", threePackets), "t"), new(Library)
		l.Shelf.Memory = memory
		s := load(t, l, named(file)).Source
		if err := os.Remove(file); err != nil {
			t.Fatal(err)
		}
		if p, err := s.Profile(); err != nil || p.Bytes != 600 || p.Duration != 2 || l.Close() != nil {
			t.Errorf("with %d bytes of memory and the file gone, a pass gives %+v (%v)", memory, p, err)
		}
	}
}

func TestATraceThatChangesDuringTheRunFailsItsPass(t *testing.T) {
	dir := write(t, t.TempDir(), "t", threePackets)
	l := new(Library)
	t.Setenv("TMPDIR", filepath.Join(t.TempDir(), "absent")) // so that it is read again
	s := load(t, l, named(filepath.Join(dir, "t"))).Source
	write(t, dir, "t", threePackets+"3 1\n")
	stream, err := s.Open(traffic.Run{})
	if err == nil {
		_, err = packet.Collect(stream)
	}
	if err == nil || !strings.Contains(err.Error(), "changed during the run") {
		t.Errorf("got %v", err)
	}
}

func TestFetch(t *testing.T) {
	var requests atomic.Int32
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		requests.Add(1)
		send := func(text string) {
			_, _ = w.Write([]byte(text))
			w.(http.Flusher).Flush()
		}
		switch r.URL.Path {
		case "/good":
			send(threePackets)
		case "/other":
			send(otherPackets)
		case "/page":
			send("<html><body>Please log in</body></html>")
		case "/cut":
			w.Header().Set("Content-Length", "1000")
			send(threePackets)
		case "/stalls":
			send(threePackets)
			fallthrough
		case "/silent":
			<-r.Context().Done()
		default:
			http.NotFound(w, r)
		}
	}))
	defer server.Close()
	isolate(t)
	r := named("t.txt")
	r.Digest, r.About = digest(t), "the-page"

	r.URL = server.URL + "/good"
	if refused(t, new(Library), r, "--fetch"); requests.Load() != 0 {
		t.Error("the network was used without --fetch")
	}
	for path, want := range map[string]string{
		"/other": "what arrived has digest", "/page": "cannot be read", "/cut": "cut short", "/stalls": "timed out", "/silent": "timed out", "/gone": "404",
	} {
		l := &Library{Fetch: true}
		if r.URL = server.URL + path; want == "timed out" {
			l.Patience = 50 * time.Millisecond
		}
		refused(t, l, r, want, "the-page", cacheDir())
		if left, _ := fs.Glob(os.DirFS(cacheDir()), "*"); len(left) > 0 {
			t.Errorf("%s left %v in the cache", path, left)
		}
	}

	r.URL = server.URL + "/good"
	load(t, &Library{Fetch: true}, r)
	before := requests.Load()
	if in := load(t, &Library{Fetch: true}, r); in.Source.Packets != 3 || requests.Load() != before {
		t.Errorf("the cache gave %v packets, after %d more requests", in.Source.Packets, requests.Load()-before)
	}
}
