package trace

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"

	"lindley/pkg/trace/internal/capture"
	"lindley/pkg/trace/internal/columnar"
	"lindley/pkg/trace/internal/compression"
	"lindley/pkg/trace/internal/decode"
	"lindley/pkg/trace/internal/ns"
	"lindley/pkg/trace/internal/text"
)

// format is one kind of file.
type format struct {
	name string
	// sniff reports whether a file that starts with head is of this format.
	sniff func(head []byte) bool
	open  func(*decode.Input, *decode.Session) (decode.Decoder, error)
	// refuses lists the keys that the format cannot obey.
	refuses []string
}

var (
	notForCaptures = slices.Concat(textKeys, valueKeys, labelKeys, eventKeys)
	notForColumns  = slices.Concat(textKeys, captureKeys, eventKeys)
	notForEvents   = slices.Concat(textKeys, valueKeys, captureKeys)
)

// formats is in the order of sniffing: those with a magic number come first.
var formats = []format{
	{"pcap", capture.SniffPcap, capture.OpenPcap, notForCaptures},
	{"pcapng", capture.SniffPcapng, capture.OpenPcapng, notForCaptures},
	{"parquet", decode.Magic("PAR1"), columnar.Opener("parquet"), notForColumns},
	{"arrow", columnar.SniffArrow, columnar.Opener("arrow"), notForColumns},
	{"ns2", ns.Sniff2, ns.Open2, notForEvents},
	{"ns3", ns.Sniff3, ns.Open3, notForEvents},
	{"text", text.Sniff, text.Open, slices.Concat(captureKeys, eventKeys)},
	{"legacy_pos", capture.SniffLegacyPoS, capture.OpenLegacyPoS, notForCaptures},
	{"erf", capture.SniffERF, capture.OpenERF, notForCaptures},
}

// foreign lists the files that are often mistaken for a trace, with the way out.
var foreign = []struct {
	sniff  func([]byte) bool
	advice string
}{
	{isJSON, "is JSON; write it as a table, as tshark does with -T fields -e frame.time_epoch -e frame.len, or read the capture itself"},
	{decode.Magic("\xd0\xcf\x11\xe0"), "is an Excel workbook; save the sheet as CSV"},
	{func(head []byte) bool { return bytes.HasPrefix(head[min(257, len(head)):], []byte("ustar")) }, "is a tar archive; unpack it"},
	{decode.Magic("7z\xbc\xaf", "Rar!\x1a", "\x89LZO"), "is compressed in a way that is not read; unpack it"},
	{decode.Magic("snoop\x00", "GMBU"), "is a capture in a format that is not read; convert it with editcap"},
	{decode.Magic("version https://git-lfs"), "is a Git LFS pointer; fetch its content with git lfs pull"},
	{decode.Magic("<!DOCTYPE", "<!doctype", "<html", "<?xml"), "is a web page or XML, as a failed download may leave"},
}

// isJSON goes by the first two marks, which no title of a table has. One line of JSON above rows is a title.
func isJSON(head []byte) bool {
	head = bytes.TrimPrefix(head[:min(len(head), decode.HeadSize)], []byte("\ufeff"))
	_, second, _ := bytes.Cut(head, []byte{'\n'})
	marks := bytes.Join(bytes.Fields(head), nil)
	return len(marks) > 1 && (marks[0] == '[' && (bytes.IndexByte([]byte(`[{"`), marks[1]) >= 0 || decode.IsDigit(marks[1])) || string(marks[:2]) == `{"`) &&
		(bytes.IndexAny(bytes.TrimSpace(head), "\r\n") == 1 || len(bytes.TrimSpace(second)) == 0 || bytes.ContainsAny(second[:min(len(second), 20)], `[{"`))
}

// recognise returns the format that the options name, or else the one that fits head.
func recognise(head []byte, o *Options) (*format, error) {
	name := o.Format
	for _, f := range foreign {
		if name == "" && f.sniff(head) {
			return nil, errors.New("the file " + f.advice)
		}
	}
	i := slices.IndexFunc(formats, func(f format) bool {
		// Given its columns, the trace of a simulator is a table like any other.
		asTable := strings.HasPrefix(f.name, "ns") && o.TimeColumn != ""
		return f.name == name || name == "" && !asTable && (f.sniff(head) || f.name == "text" && o.Encoding != "")
	})
	if i < 0 {
		return nil, fmt.Errorf("the format is not recognised (the file starts % x); if it is text, set encoding, and if it is a capture, convert it with editcap", head[:min(8, len(head))])
	}
	f := &formats[i]
	if key := o.firstGiven(f.refuses); key != "" {
		instead := map[string]string{"prefix": ", or set host", "mac": ", or set host", "host": ", or set prefix or mac", "class_column": ", or set class"}[key]
		return nil, fmt.Errorf("%s does not apply to a %s file; remove that key%s", key, f.name, instead)
	}
	return f, nil
}

// Sniff returns the format of a file that starts as a trace does, or "".
func Sniff(path string) string {
	in, err := decode.OpenInput(path)
	if err != nil {
		return ""
	}
	defer in.Close()
	if !in.Regular || compression.Unwrap(in, "") != nil {
		return ""
	}
	f, err := recognise(in.Ahead(decode.BufferSize), new(Options))
	if err != nil || f.name == "text" && !text.IsTable(in) {
		return ""
	}
	return f.name
}
