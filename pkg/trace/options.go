package trace

import (
	"errors"
	"os"
	"reflect"
	"slices"
	"strings"

	"lindley/pkg/internal/param"
	"lindley/pkg/trace/internal/capture"
	"lindley/pkg/trace/internal/decode"
	"lindley/pkg/trace/internal/ns"
	"lindley/pkg/trace/internal/text"
)

// Options say how a trace is read and which of its packets are kept. The zero
// value reads a whole file as its content suggests.
type Options struct {
	Format string `key:"format" enum:"text pcap pcapng erf legacy_pos parquet arrow ns2 ns3" help:"File format, where the content does not tell."`
	Member string `key:"member" help:"File to read in a zip archive that holds several."`

	TimeColumn        Ref    `key:"time_column" help:"Column of times or gaps, by name or by number from 1."`
	SizeColumn        Ref    `key:"size_column" help:"Column of packet sizes, by name or by number from 1."`
	ClassColumn       Ref    `key:"class_column" help:"Column that names each packet's class."`
	SourceColumn      Ref    `key:"source_column" help:"Column that names each packet's source, for class and host."`
	DestinationColumn Ref    `key:"destination_column" help:"Column that names each packet's destination."`
	TimeUnit          string `key:"time_unit" enum:"s ms us ns ps min h d" help:"Unit of the time column; by default the one in its header, or else seconds."`
	SizeUnit          string `key:"size_unit" enum:"B bit" help:"Unit of the size column; by default the one in its header, or else bytes."`
	Gaps              *bool  `key:"gaps" help:"Whether the time column holds the time since the previous packet; by default its header decides."`
	Size              int    `key:"size" unit:"B" range:"[1, 2147483647]" help:"Size of every packet, for a table that has only times or gaps."`
	Sign              string `key:"sign" enum:"both positive negative" help:"Take the sign of a size for the packet's direction, and keep these packets."`

	Delimiter string `key:"delimiter" enum:"space tab , ; |" help:"What separates the columns of a text file; by default it is detected."`
	Decimal   string `key:"decimal" enum:". ," help:"Decimal mark of a text file; by default it is detected."`
	Encoding  string `key:"encoding" help:"Character encoding of a text file that has no byte-order mark, such as windows-1252."`
	SkipLines int    `key:"skip_lines" range:"[0, 1000000]" help:"Lines to pass over at the top of a text file, where a title could be taken for a packet."`
	DateOrder string `key:"date_order" enum:"dmy mdy" help:"Whether the day or the month comes first in a date such as 01/02/2024."`
	RefRows   string `key:"ref_rows" enum:"refuse join" default:"refuse" help:"What to do with a Wireshark *REF* row after the first, whose gap is lost: join takes that gap as zero."`

	Event []string `key:"event" help:"Events of an ns-2 or ns-3 trace that count as packets: enqueue (the default), dequeue, transmit, receive or drop, or their marks + - t r d."`
	Link  string   `key:"link" help:"Link of an ns-2 trace, as from-to, or of an ns-3 trace, as node/device."`

	Interface Ref      `key:"interface" help:"Keep only the packets captured on this interface, by name or by number from 0."`
	MAC       []string `key:"mac" help:"Keep only the frames from or to one of these Ethernet addresses."`
	Prefix    []string `key:"prefix" help:"Keep only the packets from or to one of these IP addresses or prefixes, such as 10.0.0.0/8."`
	Port      []int    `key:"port" range:"[0, 65535]" help:"Keep only the packets from or to one of these TCP, UDP or SCTP ports."`
	Host      []string `key:"host" help:"Keep only the rows of a table whose source or destination is one of these, as written."`
	Direction string   `key:"direction" enum:"both from to in out" default:"both" help:"Which end of a packet must match mac, prefix, port and host; or keep only what a capture marks as in or out."`
	Protocol  []Ref    `key:"protocol" help:"Keep only these protocols, by name (tcp, udp, icmp, ipv6, arp and others) or by IP protocol number."`
	Class     string   `key:"class" enum:"dscp protocol interface source destination flow" help:"What gives each packet its class; a table can have only the last three."`
	Top       int      `key:"top" range:"[1, 1023]" help:"Name only this many classes, those with most bytes; the rest are one class, other."`

	MTU      int `key:"mtu" unit:"B" range:"[1, 2147483647]" help:"Cut larger records, such as video frames or offloaded segments, into packets of this size."`
	Overhead int `key:"overhead" unit:"B" range:"[-1000000, 1000000]" help:"Bytes of framing added to every packet, or removed if negative."`

	Start    float64 `key:"start" unit:"s" range:"[0, 1e12]" help:"Leave out this much time from the beginning of the trace."`
	Duration float64 `key:"duration" unit:"s" range:"(0, 1e12]" help:"Keep only this much time."`
	Skip     int64   `key:"skip" unit:"packets" range:"[0, inf)" help:"Leave out this many packets, counted from start."`
	Limit    int64   `key:"limit" unit:"packets" range:"[1, inf)" help:"Keep at most this many packets."`

	Order         string   `key:"order" enum:"window sort" default:"window" help:"How times that step back are put in order: within reorder_window, or by sorting the whole trace on disk."`
	ReorderWindow *float64 `key:"reorder_window" unit:"s" range:"[0, 86400]" default:"1" help:"Furthest that a time may step back and still be put in order."`

	// Strict makes a file that is cut short an error instead of a warning.
	Strict bool
	// Jobs is the most goroutines that parse text at once; 0 means GOMAXPROCS.
	Jobs int
	// Destinations asks for packet.Batch's Dest, where the file has them.
	// Giving DestinationColumn implies it.
	Destinations bool
	// Unranked saves the pass in which Open otherwise ranks the classes for Top.
	// Batches then come without classes; see [Reader.Labels].
	Unranked bool
	// SkipDigest leaves the summary's Digest and Fingerprint empty.
	SkipDigest bool
	// OpenColumns opens a file whose format is "parquet" or "arrow". It is
	// [OpenColumns] by default. The file stays the caller's to close.
	OpenColumns func(file *os.File, format string) (Columns, error)
}

// The keys that only some formats can obey.
var (
	textKeys    = []string{"delimiter", "decimal", "encoding", "skip_lines"}
	valueKeys   = []string{"time_column", "size_column", "time_unit", "size_unit", "gaps", "size", "sign", "date_order"}
	labelKeys   = []string{"class_column", "source_column", "destination_column", "host"}
	eventKeys   = []string{"event", "link"}
	captureKeys = []string{"interface", "mac", "prefix", "port", "protocol"}
)

// Check returns every fault in the options that shows without opening a file.
func (o Options) Check() error { return o.complete() }

func (o *Options) complete() error {
	_, badEncoding := text.NamedEncoding(o.Encoding)
	faults := []error{param.Complete(o), capture.Check(o.keys()), badEncoding, ns.Check(o.Event)}
	if (o.Direction == "from" || o.Direction == "to") && !o.namesEnds() {
		faults = append(faults, param.Errorf("direction", "%q needs an end to refer to; set mac, prefix or port, or host for a table", o.Direction))
	}
	if o.Class != "" && o.ClassColumn != "" {
		faults = append(faults, param.Errorf("class", "and class_column both give the classes; keep one of them"))
	}
	if o.Top > 0 && o.Class == "" && o.ClassColumn == "" {
		faults = append(faults, param.Errorf("top", "needs classes to rank; set class or class_column"))
	}
	return errors.Join(faults...)
}

func (o *Options) namesEnds() bool { return len(o.MAC)+len(o.Prefix)+len(o.Port)+len(o.Host) > 0 }

// keys returns what the decoders need of the options.
func (o *Options) keys() *decode.Keys {
	k := new(decode.Keys)
	for field, value := range reflect.ValueOf(k).Elem().Fields() {
		if given := reflect.ValueOf(o).Elem().FieldByName(field.Name); given.CanConvert(field.Type) {
			value.Set(given.Convert(field.Type))
		}
	}
	for _, protocol := range o.Protocol {
		k.Protocol = append(k.Protocol, decode.Ref(protocol))
	}
	if o.OpenColumns != nil {
		k.OpenColumns = func(file *os.File, format string) (decode.Columns[decode.Vector], error) {
			c, err := o.OpenColumns(file, format)
			if own, ok := c.(retyped[decode.Vector, Vector]); ok { // which knows more of its types than Columns can say
				return own.Columns, err
			}
			return retyped[Vector, decode.Vector]{c}, err
		}
	}
	return k
}

// firstGiven returns the first of the keys that is set, or "".
func (o *Options) firstGiven(keys []string) string {
	v := reflect.ValueOf(o).Elem()
	for _, f := range param.Fields(v.Type()) {
		if slices.Contains(keys, f.Key) && !v.FieldByIndex(f.Index).IsZero() {
			return f.Key
		}
	}
	return ""
}

// Ref picks a column, an interface or a protocol by its name or its number.
type Ref string

// UnmarshalText implements encoding.TextUnmarshaler.
func (r *Ref) UnmarshalText(text []byte) error {
	*r = Ref(strings.TrimSpace(string(text)))
	return nil
}

func (r Ref) String() string { return string(r) }
