package trace

import (
	"bytes"
	"errors"
	"fmt"
	"slices"

	"lindley/pkg/trace/internal/capture"
	"lindley/pkg/trace/internal/columnar"
	"lindley/pkg/trace/internal/compression"
	"lindley/pkg/trace/internal/decode"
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

var notForCaptures, notForColumns = slices.Concat(textKeys, tableKeys), slices.Concat(textKeys, captureKeys)

// formats is in the order of sniffing: those with a magic number come first.
var formats = []format{
	{"pcap", capture.SniffPcap, capture.OpenPcap, notForCaptures},
	{"pcapng", capture.SniffPcapng, capture.OpenPcapng, notForCaptures},
	{"parquet", decode.Magic("PAR1"), columnar.Opener("parquet"), notForColumns},
	{"arrow", columnar.SniffArrow, columnar.Opener("arrow"), notForColumns},
	{"text", text.Sniff, text.Open, captureKeys},
	{"legacy_pos", capture.SniffLegacyPoS, capture.OpenLegacyPoS, notForCaptures},
	{"erf", capture.SniffERF, capture.OpenERF, notForCaptures},
}

// foreign lists the files that are often mistaken for a trace, with the way out.
var foreign = []struct {
	sniff  func([]byte) bool
	advice string
}{
	{decode.Magic("PK\x03\x04"), "is a zip archive or a spreadsheet; unpack it, or save the sheet as CSV"},
	{decode.Magic("\xd0\xcf\x11\xe0"), "is an Excel workbook; save the sheet as CSV"},
	{func(head []byte) bool { return bytes.HasPrefix(head[min(257, len(head)):], []byte("ustar")) }, "is a tar archive; unpack it"},
	{decode.Magic("7z\xbc\xaf", "Rar!\x1a", "\x04\x22\x4d\x18", "\x89LZO"), "is compressed in a way that is not read; unpack it"},
	{decode.Magic("snoop\x00", "GMBU"), "is a capture in a format that is not read; convert it with editcap"},
	{decode.Magic("version https://git-lfs"), "is a Git LFS pointer; fetch its content with git lfs pull"},
	{decode.Magic("<!DOCTYPE", "<!doctype", "<html", "<?xml"), "is a web page or XML, as a failed download may leave"},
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
		return f.name == name || name == "" && (f.sniff(head) || f.name == "text" && o.Encoding != "")
	})
	if i < 0 {
		return nil, fmt.Errorf("the format is not recognised (the file starts % x); if it is a trace, set format or encoding", head[:min(8, len(head))])
	}
	f := &formats[i]
	if key := o.firstGiven(f.refuses); key != "" {
		return nil, fmt.Errorf("%s does not apply to a %s file; remove that key", key, f.name)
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
	if !in.Regular || compression.Unwrap(in) != nil {
		return ""
	}
	f, err := recognise(in.Ahead(decode.BufferSize), new(Options))
	if err != nil || f.name == "text" && !text.IsTable(in) {
		return ""
	}
	return f.name
}
