package input

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"lindley/pkg/packet"
	"lindley/pkg/trace"
	"lindley/pkg/traffic"
)

// read decodes a trace onto a tape, which finds every fault in it, and learns its
// rate, digest and classes. Only if the tape is lost is it ever read again.
func (l *Library) read(ctx context.Context, r Request, files []string) (*Input, error) {
	stamp, size, err := stampOf(files)
	if err != nil {
		return nil, err
	}
	reader, err := trace.Open(files, r.Options)
	if err != nil {
		return nil, err
	}
	expected := size / 3 // a line of text is about thrice a packet on tape
	if r.Limit > 0 {
		expected = min(expected/6, r.Limit) * 6
	}
	kept := l.Shelf.New(expected)
	err = packet.Each(packet.WithContext(ctx, reader), func(b *packet.Batch) error {
		l.Read.Add(int64(b.Len()))
		kept.Record(b)
		return nil
	})
	if err != nil {
		kept.Discard()
		return nil, err
	}
	summary := reader.Summary()
	s := &traffic.Source{
		Model: r.Trace, BitRate: summary.BitRate, Packets: float64(summary.Packets), Notes: summary.Warnings,
		Classes: summary.Classes, Destinations: summary.Destinations,
		Stream: func(traffic.Draw) (packet.Stream, error) { return kept.Play(), nil },
	}
	if kept.Lost() {
		if l.Say != nil {
			l.Say(fmt.Sprintf("source %s is read again for each pass, as there is no room to keep its packets in %s; set TMPDIR, or raise --memory", r.Name, os.TempDir()))
		}
		r.SkipDigest, s.Memory = true, 16<<20
		s.Stream = func(traffic.Draw) (packet.Stream, error) {
			reader, err := trace.Open(files, r.Options)
			return &unchanged{reader, files, stamp}, err
		}
	}
	return &Input{Source: s, Digest: summary.Digest, Fingerprint: summary.Fingerprint}, nil
}

// unchanged fails a pass over files that were written to since the first, whose
// results would otherwise be filed under the digest of other packets.
type unchanged struct {
	packet.Stream
	files []string
	stamp string
}

func (u *unchanged) Read(b *packet.Batch) error {
	err := u.Stream.Read(b)
	if errors.Is(err, io.EOF) {
		if stamp, _, _ := stampOf(u.files); stamp != u.stamp {
			return fmt.Errorf("%s changed during the run; run again once it is complete", u.files[0])
		}
	}
	return err
}

// stampOf returns text that changes when a file does, and the files' total size.
func stampOf(files []string) (stamp string, size int64, err error) {
	var text []byte
	for _, file := range files {
		info, err := os.Stat(file)
		if err != nil {
			return "", 0, err
		}
		text = fmt.Appendln(text, info.Size(), info.ModTime().UnixNano())
		size += info.Size()
	}
	return string(text), size, nil
}
