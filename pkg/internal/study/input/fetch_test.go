package input

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
)

func serve(t *testing.T, files map[string]string) string {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { fmt.Fprint(w, files[r.URL.Path]) }))
	t.Cleanup(server.Close)
	return server.URL
}

func TestTwoAddressesMayServeOneName(t *testing.T) {
	isolate(t)
	site := serve(t, map[string]string{"/3/t.txt": threePackets, "/4/t.txt": threePackets + "3 1\n"})
	for _, fetch := range []bool{true, false} {
		for _, packets := range []float64{3, 4} {
			r := named("t.txt")
			r.URL = fmt.Sprintf("%s/%v/t.txt", site, packets)
			if got := load(t, &Library{Fetch: fetch}, r).Source.Packets; got != packets {
				t.Errorf("%s gave %v packets", r.URL, got)
			}
		}
	}
}

func TestADownloadCutAfterTheSelectionIsNotKept(t *testing.T) {
	isolate(t)
	var zipped bytes.Buffer
	z := gzip.NewWriter(&zipped)
	for i := range 400_000 {
		fmt.Fprintln(z, i, 100)
	}
	if err := z.Close(); err != nil {
		t.Fatal(err)
	}
	site := serve(t, map[string]string{"/whole/t.gz": zipped.String(), "/cut/t.gz": zipped.String()[:zipped.Len()-100]})
	limited, timed := named("t"), named("t")
	limited.Limit, timed.Duration = 10, 10
	for _, r := range []Request{limited, timed} {
		r.URL = site + "/cut/t.gz"
		refused(t, &Library{Fetch: true}, r, "what arrived cannot be read")
		refused(t, new(Library), r, "was not found")
		r.URL = strings.Replace(r.URL, "cut", "whole", 1)
		load(t, &Library{Fetch: true}, r)
	}
}
