package input

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"sync/atomic"

	"lindley/pkg/packet"
	"lindley/pkg/trace"
	"lindley/pkg/traffic"
)

// A short trace is kept in memory, since models are fitted to it again and
// again. A long one is read afresh for each pass, so memory does not grow with it.
const (
	maxKeptPackets = 1 << 20
	maxKeptFile    = 64 << 20 // bytes; no larger file is worth trying
	maxHeldPackets = 4 * maxKeptPackets
)

// read makes the first pass over a trace, which finds every fault in it, and
// learns its rate, digest and classes.
func (l *Library) read(ctx context.Context, r Request, files []string) (*Input, error) {
	stamp, size, err := stampOf(files)
	if err != nil {
		return nil, err
	}
	reader, err := trace.Open(files, r.Options)
	if err != nil {
		return nil, err
	}
	first := &keeper{Stream: packet.WithContext(ctx, reader), read: &l.Read}
	if (size <= maxKeptFile || r.Limit > 0 && r.Limit <= maxKeptPackets) && l.held.Load() < maxHeldPackets {
		first.kept = new(packet.Batch)
	}
	s := &traffic.Source{Model: r.Trace, Stream: func(traffic.Draw) (packet.Stream, error) { return first, nil }}
	if r.FirstPass != nil {
		err = r.FirstPass(s)
	} else {
		_, err = s.Profile()
	}
	if err != nil {
		return nil, err
	}
	summary := reader.Summary()
	s.BitRate, s.Packets, s.Notes = summary.BitRate, float64(summary.Packets), summary.Warnings
	s.Classes, s.Destinations = summary.Classes, summary.Destinations

	if kept := first.kept; kept != nil {
		l.held.Add(int64(kept.Len()))
		s.Stream = func(traffic.Draw) (packet.Stream, error) { return packet.Replay(kept), nil }
	} else {
		r.SkipDigest, s.Memory = true, 16<<20
		s.Stream = func(traffic.Draw) (packet.Stream, error) {
			reader, err := trace.Open(files, r.Options)
			return &unchanged{reader, files, stamp}, err
		}
	}
	return &Input{Source: s, Digest: summary.Digest, Fingerprint: summary.Fingerprint}, nil
}

// keeper copies a stream as it passes, until it proves too long.
type keeper struct {
	packet.Stream
	kept *packet.Batch
	read *atomic.Int64
}

func (k *keeper) Read(b *packet.Batch) error {
	err := k.Stream.Read(b)
	k.read.Add(int64(b.Len()))
	if k.kept != nil && k.kept.Len()+b.Len() <= maxKeptPackets {
		k.kept.Append(b)
	} else {
		k.kept = nil
	}
	return err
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
