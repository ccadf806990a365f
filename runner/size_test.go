package main

import (
	"cmp"
	"compress/gzip"
	"encoding/binary"
	"encoding/csv"
	"encoding/json"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"lindley/runner/internal/sizing"
)

type frame struct {
	micros   int64
	size     uint32
	from, to byte
}

// downloads returns the packets that the viewer of the real streaming session received.
func downloads(t *testing.T, data string) (frames []frame) {
	file, err := os.Open(filepath.Join(data, "traces", "streaming.csv.gz"))
	must(t, err)
	defer file.Close()
	plain, err := gzip.NewReader(file)
	must(t, err)
	rows, err := csv.NewReader(plain).ReadAll()
	must(t, err)
	column := func(row []string, name string) float64 {
		text := row[slices.Index(rows[0], name)]
		x, err := strconv.ParseFloat(strings.TrimPrefix(text, "host"), 64)
		must(t, err)
		return x
	}
	for _, row := range rows[1:] {
		if column(row, "destination") == 1 {
			frames = append(frames, frame{int64(column(row, "time_us")), uint32(column(row, "size")), byte(column(row, "source")), 1})
		}
	}
	return frames
}

func pcapOf(frames []frame) []byte {
	le := binary.LittleEndian
	data := le.AppendUint32(le.AppendUint32([]byte{0xd4, 0xc3, 0xb2, 0xa1, 2, 0, 4, 0, 15: 0}, 65535), 1)
	for _, f := range frames {
		for _, field := range []uint32{uint32(1_700_000_000 + f.micros/1e6), uint32(f.micros % 1e6), 34, f.size} {
			data = le.AppendUint32(data, field)
		}
		data = append(data, 2, 0, 0, 0, 0, 1, 2, 0, 0, 0, 0, 2, 8, 0, 0x45, 0, byte((f.size-14)>>8), byte(f.size-14), 0, 0, 0, 0, 64, 253, 0, 0, 10, 0, 0, f.from, 10, 0, 0, f.to)
	}
	return data
}

// The planted burst is a quarter of a percent of the bytes, from a host that sends nothing else.
func TestSizeFindsABurstPlantedInRealTraffic(t *testing.T) {
	data := shared(t)
	if data == "" {
		t.Skip("the streaming trace is absent")
	}
	const planted, at = 200, 300_000_001
	frames := downloads(t, data)
	for i := range int64(planted) {
		frames = append(frames, frame{at + 12*i, 1500, 250, 1})
	}
	slices.SortStableFunc(frames, func(a, b frame) int { return cmp.Compare(a.micros, b.micros) })
	dir := t.TempDir()
	must(t, os.WriteFile(filepath.Join(dir, "office.pcap"), pcapOf(frames), 0o666))
	run := func(program string, args ...string) []byte {
		cmd := exec.CommandContext(t.Context(), program, args...)
		cmd.Dir = dir
		output, err := cmd.Output()
		must(t, err)
		return output
	}
	var answer sizing.Answer
	must(t, json.Unmarshal(run("runner", "size", "office.pcap", "--speed", "100M", "--json", "--no-report"), &answer))
	// It starts on an empty link, which sends 12.5 B a microsecond, and others join it.
	arrived := func(until int64) (packets int, bytes float64) {
		for _, f := range frames {
			if f.micros >= at && f.micros <= until {
				packets, bytes = packets+1, bytes+float64(f.size)
			}
		}
		return packets, bytes
	}
	_, bytes := arrived(at + (planted-1)*12)
	worst, peak := answer.Bursts[0], bytes-(planted-1)*12*12.5
	if worst.Clock != "2023-11-14T22:18:20.000001000Z" || worst.Talkers[0] != (sizing.Talker{Class: "10.0.0.250", Share: planted * 1500 / bytes}) ||
		math.Abs(worst.Peak-peak) > 1e-6 || math.Abs(*answer.Given.Lossless-peak) > 1e-6 {
		t.Errorf("the worst burst is %+v and the buffer needed %v, want a peak of %v", worst, *answer.Given.Lossless, peak)
	}
	if _, err := exec.LookPath("tshark"); err != nil && os.Getenv("LINDLEY_CI") == "" {
		t.Skip("tshark is not installed, so the filter is not tried")
	}
	shown := string(run("tshark", "-n", "-r", "office.pcap", "-Y", worst.Filter, "-T", "fields", "-e", "ip.src"))
	if want, _ := arrived(at + int64(worst.Duration*1e6)); strings.Count(shown, "\n") != want || strings.Count(shown, "10.0.0.250") != planted {
		t.Errorf("the filter %s shows %d packets, want %d with the %d planted", worst.Filter, strings.Count(shown, "\n"), want, planted)
	}
}
