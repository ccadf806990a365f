package trace

import "time"

// Summary says what a trace held and how it was read. Its totals cover the
// packets selected; Comments, Filtered and Lost cover as much as had to be read.
type Summary struct {
	Files int `json:"files"`
	// Format, Compression and Layout describe the first file.
	Format      string `json:"format"`
	Compression string `json:"compression,omitempty"`
	Layout

	Packets int64 `json:"packets"`
	Bytes   int64 `json:"bytes"`
	// Duration is the time from the first packet to the last, in seconds.
	Duration float64 `json:"duration_s"`
	// BitRate is 8 x Bytes / Duration, or 0 if there is no duration.
	BitRate float64 `json:"rate_bps,omitempty"`
	MinSize uint32  `json:"size_min_bytes"`
	MaxSize uint32  `json:"size_max_bytes"`

	// FirstTime is the file's own clock at the first packet, in UTC unless the
	// file gives no zone. It is zero if the clock has no calendar.
	FirstTime time.Time `json:"first_time,omitzero"`
	// FirstSeconds is what that clock reads, with or without a calendar.
	FirstSeconds float64 `json:"first_s"`
	// Tied is the share of the packets that have the time of the one before, in a sample.
	Tied float64 `json:"tied_share"`
	// Resolution is the step of the clock in seconds, as the gaps of that sample
	// show it: the shortest if Tied is 1% or more, and otherwise the power of
	// ten that divides them all. It is 0 if they are all zero.
	Resolution float64 `json:"resolution_s,omitempty"`
	// CutOff is set if limit or duration left out packets after the last one.
	CutOff bool `json:"cut_off,omitempty"`
	// Directions has two elements if the trace seems to hold both directions of a link.
	Directions []Direction `json:"directions,omitempty"`

	// Filter is the Wireshark display filter for the packets that the filters
	// keep, and ClassFilters that for each class. They are empty where there is none.
	Filter       string   `json:"filter,omitempty"`
	ClassFilters []string `json:"class_filters,omitempty"`

	// Classes and Destinations name the values of packet.Batch's Class and
	// Dest, which are numbered in order of first appearance. Under Options.Top,
	// the classes are in order of falling bytes, and "other" is the last.
	Classes      []string `json:"classes,omitempty"`
	Destinations []string `json:"-"`

	// Comments counts the comment lines and repeated headers among the packets.
	Comments int64 `json:"comment_lines"`
	// Filtered counts the packets that the filters left out.
	Filtered int64 `json:"filtered_packets"`
	// Reordered counts the packets whose time stepped back.
	Reordered int64 `json:"reordered_packets"`
	// Lost counts the packets that the capture says it missed.
	Lost int64 `json:"lost_packets"`
	// Warnings tell of anything repaired, skipped or assumed.
	Warnings []string `json:"warnings"`

	// Digest identifies the gaps and sizes, whatever their encoding.
	Digest string `json:"digest,omitempty"`
	// Fingerprint also covers classes and destinations, with their names.
	Fingerprint string `json:"-"`
}

// Layout is what was understood of a file. What does not apply is empty.
type Layout struct {
	Encoding  string `json:"encoding,omitempty"`
	Delimiter string `json:"delimiter,omitempty"`
	Decimal   string `json:"decimal,omitempty"`
	// Preamble counts the lines above the first packet: titles, comments and the header.
	Preamble int `json:"preamble_lines,omitempty"`

	Columns           []string `json:"columns,omitempty"`
	TimeColumn        string   `json:"time_column,omitempty"`
	SizeColumn        string   `json:"size_column,omitempty"`
	ClassColumn       string   `json:"class_column,omitempty"`
	SourceColumn      string   `json:"source_column,omitempty"`
	DestinationColumn string   `json:"destination_column,omitempty"`
	// TimeUnit is a value of the key time_unit, "date", "clock", or the
	// resolution of a capture.
	TimeUnit string `json:"time_unit,omitempty"`
	SizeUnit string `json:"size_unit,omitempty"`
	Gaps     bool   `json:"gaps,omitempty"`

	Interfaces []string `json:"interfaces,omitempty"`
	// SizeIncludes says, for each kind of link in a capture, what a size counts.
	SizeIncludes []string `json:"size_includes,omitempty"`
}
