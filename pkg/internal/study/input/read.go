package input

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"lindley/pkg/internal/readable"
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
	r.Unranked = true
	reader, err := trace.Open(files, r.Options)
	if err != nil {
		return nil, err
	}
	expected := size / 3 // a line of text is about thrice a packet on tape
	if r.Limit > 0 {
		expected = min(expected/6, r.Limit) * 6
	}
	kept := l.Shelf.New(expected)
	err = kept.Record(packet.WithContext(ctx, reader), func(b *packet.Batch) []uint32 {
		if l.Read.Add(int64(b.Len())); r.Top > 0 {
			return reader.Labels()
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	summary := reader.Summary()
	var classes []uint16
	if r.summary = &summary; r.Top > 0 {
		classes = reader.Ranking()
	}
	s := &traffic.Source{
		Model: r.Trace, BitRate: summary.BitRate, Packets: float64(summary.Packets), Notes: summary.Warnings,
		Classes: summary.Classes, Destinations: summary.Destinations,
		Stream: func(traffic.Draw) (packet.Stream, error) { return kept.Play(classes), nil },
	}
	if kept.Lost() {
		if l.Say != nil {
			l.Say(fmt.Sprintf("source %s is read again for each pass, as there is no room to keep its packets in %s; set TMPDIR, or raise --memory", r.Name, os.TempDir()))
		}
		s.Memory = 16 << 20
		s.Stream = func(traffic.Draw) (packet.Stream, error) {
			again, err := reader.Reopen()
			return &unchanged{again, files, stamp}, err
		}
	}
	// The rows of bursts depend on the clock too, which the packets do not show.
	fingerprint := fmt.Sprint(summary.Fingerprint, summary.FirstTime.UnixNano(), summary.FirstSeconds, summary.Filter)
	return &Input{Source: s, Digest: summary.Digest, Fingerprint: fingerprint}, nil
}

// SummaryOf returns what was read of a source, or nil unless it is a real trace.
func SummaryOf(s *traffic.Source) *trace.Summary {
	t, _ := s.Model.(Trace)
	return t.summary
}

// ClockCaveat tells if a trace's clock is too coarse for the waits on a link of some speed.
func ClockCaveat(s *traffic.Source, speed, meanWait float64) string {
	read := SummaryOf(s)
	const fewest = 20 // packets, below which ties say nothing of the clock
	if read == nil || read.Packets < fewest || read.Tied < 0.01 || read.Resolution <= max(8*float64(read.Bytes)/float64(read.Packets)/speed, meanWait/10) {
		return ""
	}
	return "the trace's clock steps by " + readable.Quantity(read.Resolution, "s", 3) + ", longer than this link takes over a packet, so packets that only seem to arrive together lengthen the waits"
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
