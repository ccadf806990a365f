package trace

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
)

func utf16(text string, order unicode.Endianness, mark unicode.BOMPolicy) string {
	encoded, _ := unicode.UTF16(order, mark).NewEncoder().String(text)
	return encoded
}

const wireshark = `"No.","Time","Source","Destination","Protocol","Length","Info"` + "\r\n"

type textCase struct {
	name, text string
	options    Options
}

// spellings all hold the same three packets.
var spellings = []textCase{
	{name: "padded", text: "    0.002340  1070 \n    0.002508   194 \n    1.505176    64 \n"},
	{name: "no final newline", text: "0.002340 1070\n0.002508 194\n1.505176 64"},
	{name: "tabs and spaces", text: "0.002340\t1070\n0.002508 194\n1.505176\t\t64\n"},
	{name: "old Mac", text: "time,size\r0.002340,1070\r0.002508,194\r1.505176,64\r"},
	{name: "doubled CR", text: "0.002340,1070\r\r\n0.002508,194\r\r\n1.505176,64\r\r\n\x1a"},
	{name: "BOM and case", text: "\ufeff" + "TIME , Size \r\n0.00234, 1070\r\n0.002508, 194\r\n1.505176, 64\r\n"},
	{name: "UTF-16", text: utf16("Time\tLength\r\n0.00234\t1070\r\n0.002508\t194\r\n1.505176\t64\r\n", unicode.LittleEndian, unicode.UseBOM)},
	{name: "UTF-16 unmarked", text: utf16("0.00234 1070\n0.002508 194\n1.505176 64\n", unicode.BigEndian, unicode.IgnoreBOM)},
	{name: "code page", text: "Zeit (\xb5s);Gr\xf6\xdfe\n2340;1070\n2508;194\n1\xa0505\xa0176;64\n"},
	{name: "units in other words", text: "Zeit in Millisekunden,nbits\n2.34,8560\n2.508,1552\n1505.176,512\n"},
	{name: "decimal commas", text: "sep=;\ntime;size;\n0,00234;1.070;\n0,002508;194;\n1,505176;64,0;\n;;\n"},
	{name: "decimal commas and spaces", text: "0,00234 1070\n0,002508 194\n1,505176 64\n"},
	{name: "quoted decimal commas", text: "\"0,00234\",1070\n\"0,002508\",194\n\"1,505176\",64\n"},
	{name: "thousands", text: "time,size\n\"1,000.00234\",\"1,070\"\n\"1,000.002508\",194\n\"1,001.505176\",64\n"},
	{name: "exponents", text: "2.34E-03 1.07e3\n2508e-6 194.0\n+1.505176e+00 6.4e+01\n"},
	{name: "negative", text: "-1 1070\n-0.999832 194\n.502836 64\n"},
	{name: "numpy", text: fmt.Sprintf("%.18e 1070\n%.18e 194\n%.18e 64\n", 1700000000.00234, 1700000000.002508, 1700000001.505176)},
	{name: "comments", text: "# a trace\n% size time_ms\n1070 2.34 # first\n\n// more\n194 2.508\n   \n64 1505.176\n"},
	{name: "titles", text: "Captured on 29 August 1989\n\n0.00234 1070\n0.002508 194\n1.505176 64\n"},
	{name: "metadata", text: "Export,lab 2\nRows,3\n,\nlen,t\nB,ms\n1070,2.34\n194,2.508\n64,1505.176\n"},
	{name: "skipped lines", text: "Run 3\n0.00234 1070\n0.002508 194\n1.505176 64\n", options: Options{SkipLines: 1}},
	{name: "units in a spaced header", text: "Time (ms)  Size [bits]\n---------  ---\n2.34 8560\n2.508 1552\n1505.176 512\n"},
	{name: "units on values", text: "time,size\n2.34 ms,1070 B\n2508 us,194 bytes\n1.505176,512 bit\n"},
	{name: "a day that is no unit", text: "Time of day,bytes\n0.00234,1070\n0.002508,194\n1.505176,64\n"},
	{name: "single letters", text: "d,s\n0.00234,1070\n0.002508,194\n1.505176,64\n"},
	{name: "unit by key", text: "2340000 1070\n2508000 194\n1505176000 64\n", options: Options{TimeUnit: "ns"}},
	{name: "camel case", text: "packetSize,timestampUs\n1070,2340\n194,2508\n64,1505176\n"},
	{name: "joined files", text: "time,size\n0.00234,1070\n" + "\ufeff" + "time,size\n0.002508,194\n1.505176,64\n"},
	{name: "header in the middle", text: "0.00234,1070\ntime,size\n0.002508,194\n1.505176,64\n"},
	{name: "pandas index", text: ",wann,wieviel\n0,0.00234,1070\n1,0.002508,194\n2,1.505176,64\n"},
	{name: "R", text: "\"time\" \"size\"\n\"1\" 0.00234 1070\n\"2\" 0.002508 194\n\"3\" 1.505176 64\n"},
	{name: "Markdown", text: "| time | size |\n|---|---|\n| 0.00234 | 1070 |\n| 0.002508 | 194 |\n| 1.505176 | 64 |\n"},
	{name: "LBL", text: "0.00234 1 2 23 2436 1030\n0.002508 2 1 2436 23 154\n1.505176 3 4 119 3930 24\n", options: Options{TimeColumn: "1", SizeColumn: "6", Overhead: 40}},
	{name: "Wireshark", text: wireshark + `"1","*REF*","a","b","TCP","1070","80 > 9, ""x"""` + "\r\n" + `"2","0.000168","b","a","TCP","194","say \"hi\" 1 2"` + "\r\n" + `"3","1.502836","a","b","TCP","64","two` + "\nlines\"\r\n"},
	{name: "tshark fields", text: "frame.time_epoch\tframe.time_relative\tframe.len\tframe.cap_len\tip.dst\n1700000000.002340000\t0\t1070\t64\t\n1700000000.002508000\t0.000168\t194\t64\t10.0.0.1\n1700000001.505176000\t1.502836\t64\t64\t\n"},
	{name: "tshark dates", text: "Nov 14, 2023 22:13:20.002340000 CET\t1070\nNov 14, 2023 22:13:20.002508000 CET\t194\nNov 14, 2023 22:13:21.505176000 CET\t64\n"},
	{name: "tshark dates between commas", text: "Nov  4, 2023 22:13:20.002340000 UTC,1070\nNov  4, 2023 22:13:20.002508000 UTC,194\nNov  4, 2023 22:13:21.505176000 UTC,64\n"},
	{name: "tshark gaps", text: "frame.number,frame.time_delta,total_length\n1,0,1070\n2,0.000168,194\n3,1.502668,64\n"},
	{name: "day of the year", text: "2023/365 23:59:59.00234\t1070\n2023/365 23:59:59.002508\t194\n2024/001 00:00:00.505176\t64\n"},
	{name: "tshark single quotes", text: "'0.00234','1070'\n'0.002508','194'\n'1.505176','64'\n"},
	{name: "free text", text: "1 0.00234 TCP 1070 a b\n2 0.002508 TCP 194 c\n3 1.505176 UDP 64 d e f\n", options: Options{TimeColumn: "2", SizeColumn: "4"}},
	{name: "epoch nanoseconds", text: "1700000000002340001 1070\n1700000000002508001 194\n1700000001505176001 64\n"},
	{name: "ISO 8601", text: "2023-12-31T23:59:59.00234Z,1070\n2024-01-01T05:29:59.002508+05:30,194\n2023-12-31T19:00:00.505176-0500,64\n"},
	{name: "date and time between spaces", text: "time size\n2024-02-29 23:59:59.00234 1070\n2024-02-29 23:59:59.002508 194\n2024-03-01 00:00:00.505176 64\n"},
	{name: "date in its own column", text: "Date;Time;Size\n31.01.2024;23:59:59,00234;1070\n31.01.2024;23:59:59,002508;194\n01.02.2024;00:00:00,505176;64\n"},
	{name: "month by name", text: "time,size\n-,-\n5 Mar 2024 23:59:59.00234,1070\n5-Mar-24 23:59:59.002508,194\n06.03.2024 00:00:00.505176,64\n"},
	{name: "one ambiguous day", text: "1/2/24 11:59:59.00234 AM,1070\n1/2/24 11:59:59.002508 AM,194\n1/2/24 12:00:00.505176 PM,64\n"},
	{name: "date order", text: "01/02/2024 23:59:59.00234,1070\n01/02/2024 23:59:59.002508,194\n02/02/2024 00:00:00.505176,64\n", options: Options{DateOrder: "dmy"}},
	{name: "past midnight", text: "23:59:59.002340 1070\n23:59:59.002508 194\n00:00:00.505176 64\n"},
	{name: "timedelta", text: "time,size\n0 days 23:59:59.002340,1070\n0 days 23:59:59.002508,194\n1 days 00:00:00.505176,64\n"},
	{name: "gaps by name", text: "Inter-arrival time (ms),bytes\n,1070\n0.168,194\n1502.668,64\n"},
	{name: "gaps by key", text: "7 1070\n0.000168 194\n1.502668 64\n", options: Options{Gaps: new(true)}},
	{name: "times before gaps", text: "delta,time,size\n9,0.00234,1070\n9,0.002508,194\n9,1.505176,64\n"},
}

func TestSpellings(t *testing.T) {
	want := batch(0, 1070, 168, 194, 1_502_668, 64)
	for _, c := range spellings {
		t.Run(c.name, func(t *testing.T) { readBytes(c.text, c.options).want(t, want) })
	}
}

func TestAssumptionsDrawWarnings(t *testing.T) {
	readBytes("0,1\n0.5,100\n1.5,200\n", Options{}).want(t, batch(0, 100, 1e6, 200), "pandas")
	readBytes("1700000000001 100\n1700000000003 200\n", Options{}).want(t, batch(0, 100, 2000, 200), "taken as ms")
	readBytes("0 1 voice\n1 2 Voice.\n", Options{ClassColumn: "3"}).want(t, batch(0, 1, 1e6, 2), `"voice" and "Voice."`)
	readBytes("0 0\n1 9\n", Options{}).want(t, batch(0, 0, 1e6, 9), "1 packet of 0 B")
	readBytes("Time,Length\n5,1\n6,2\n*REF*,3\n2,4\n", Options{RefRows: "join"}).want(t, batch(0, 1, 1e6, 2, 0, 3, 2e6, 4), "*REF*")
	micro := readBytes(lines("%d%06d %d\n", traffic(20, 0)), Options{})
	if len(micro.Warnings) != 1 || !strings.Contains(micro.Warnings[0], "time_unit") {
		t.Errorf("whole microseconds drew the warnings %q", micro.Warnings)
	}
	for _, text := range []string{"0.5 1\n1.5 2\n2.", "0.5 1\n1.5 2\n2.5 ", "0.5,1\n1.5,2\n2.5,"} {
		readBytes(text, Options{}).want(t, batch(0, 1, 1e6, 2), "cut short in line 3")
	}
	readBytes("\"0.5\",\"1\"\n\"1.5\",\"2\"\n\"2.5\",\"3", Options{}).want(t, batch(0, 1, 1e6, 2), "cut short in line 3")
}

var faults = []struct {
	text    string
	options Options
	want    string
}{
	{"0.1 64\n0.2 abc\n0.3 64\n", Options{}, `t:2: the size "abc" is not a number`},
	{"abc 64\n0.2 64\n0.3 64\n", Options{}, `t:1: the time "abc"`},
	{"0.1 abc\n0.2 64\n0.3 64\n", Options{}, `t:1: the size "abc"`},
	{"NaN NaN\n0.2 64\n0.3 64\n", Options{}, `t:1: the time "NaN"`},
	{"about 0.1 64\n0.2 64\n0.3 64\n", Options{}, "t:1: the line has 3 fields"},
	{"0.1\n0.2 64\n0.3 64\n", Options{}, "t:1: the line has 1 field"},
	{"time,size\nn/a,n/a\n0.2,64\n", Options{}, `t:2: the time "n/a"`},
	{"time,size\n0.1,64\n#N/A,64\n0.3,64\n", Options{}, `t:3: the time "#N/A"`},
	{"time,size\n0.1,64\n#####,64\n0.3,64\n", Options{}, `t:3: the time "#####"`},
	{"time,size\n0.1,64\n,64\n", Options{}, "t:3: the time is missing"},
	{"time,size\n0.1,64\n0.2,64\nTotal", Options{}, "t:4: the line has 1 field"},
	{"time,size,\n0.1,64,\n0.2,1,070\n", Options{}, "t:3: the line has 3 fields"},
	{"0.1 64\n0.2 -64\n", Options{}, "t:2: the size -64 is outside"},
	{"0.1 64\n0.2 4294967360\n", Options{}, "t:2: the size 4294967360 is outside"},
	{"0.1 64\n0.2 64.5\n", Options{}, "t:2: the size \"64.5\" is not a whole number"},
	{"0.1 64\n1e400 64\n", Options{}, "t:2: the time \"1e400\" is too large"},
	{"0.1 64\n0,2 64\n0.3 64\n", Options{}, "set decimal"},
	{"2,340\t64\n2,508\t64\n", Options{}, "set decimal"},
	{"1;64\n2;1.000\n", Options{}, "set decimal"},
	{"64 0.1\n64 0.2\n", Options{}, "size_column"},
	{"0.1\n0.2\n0.3\n", Options{}, "the table has 1 column with values, so the sizes are missing"},
	{"0.1 1 2 23 2436 2\n", Options{}, "time_column and size_column"},
	{"time,port\n0.1,80\n", Options{}, "set size_column"},
	{"time,size,length\n0.1,64,64\n", Options{}, "set size_column"},
	{"time,size (kB)\n0.1,64\n", Options{}, "size_unit"},
	{"time,size\n0.1,64\n", Options{SizeColumn: "3"}, "size_column is 3"},
	{"time,size\n0.1,64\n", Options{SizeColumn: "sise"}, `did you mean "size"?`},
	{"No,time,size\n1,0.1,64\n2,0.2,64\nTotal,0.3,128\n", Options{}, `t:4: the row "Total"`},
	{"45356.9930555556,64\n45356.993599537,64\n", Options{}, "count of days; set time_unit"},
	{"time,size\n5 Mrz 2024 23:50:00,64\n", Options{}, `t:2: the time "5 Mrz`},
	{"638400000000000000 64\n638400000000001680 64\n", Options{}, "100 ns ticks"},
	{"900 .1\n100 .2\n500 .3\n200 .4\n300 .5\n100 .6\n", Options{}, "or time_column"},
	{"5e13 64\n6e13 64\n", Options{}, "set time_unit"},
	{"0 64\n9000000 64\n", Options{}, "t:2: packet 2 comes 9000000 s after"},
	{"Time,Length\n5,64\n*REF*,64\n", Options{}, "t:3: *REF* hides the gap"},
	{"01/02/2024 23:59:59,64\n02/02/2024 00:00:01,64\n", Options{}, "t:2: in the time \"02/02/2024 00:00:01\", either the day or the month"},
	{"2024-02-29 10:00:00,64\n2024-02-30 10:00:00,64\n", Options{}, "t:2: the time \"2024-02-30 10:00:00\" is on no day"},
	{"Mar 31, 2024 01:59:59 CET\t64\nMar 31, 2024 03:00:00 CEST\t64\n", Options{}, "t:2: the time \"Mar 31, 2024 03:00:00 CEST\" is in another zone"},
	{"time,size,note\n0.1,64,\"a\n0.2,64,b\n0.3,64,c\"\n", Options{}, "t:2: a quote is not closed"},
	{"time,size,note\n0.1,64,a\n0.2,64,\"b\n0.3,64,c\n", Options{}, "t:3: a quote is never closed"},
	{"time,size,class\n0.1,64,caf\xe9\n", Options{ClassColumn: "class"}, "set encoding"},
	{".9 1\n.1 1\n.5 1\n.2 1\n.3 1\n.1 1\n", Options{}, "set gaps = true"},
	{"0.1 64\n0.2 64" + strings.Repeat(" ", 1<<20), Options{}, "t:2: the line is longer than 64 KiB"},
	{"0.1 64\n0.2 30\n", Options{Overhead: -40}, "packet 2 of the selection, of 30 B"},
}

func TestFaultsNameTheLineOrKey(t *testing.T) {
	for _, c := range faults {
		t.Run(c.want, func(t *testing.T) { readBytes(c.text, c.options).wantError(t, c.want) })
	}
}

func TestLabelsOfATable(t *testing.T) {
	text := "time,size,kind,dst\n0,1,skipped,z\n1,1,caf\xe9,a\n2,1,\"a \"\"b\"\"\",b\n3,1,,a\n4,1, caf\xe9 ,a\n"
	got := readBytes(text, Options{ClassColumn: "Kind", Destinations: true, Encoding: "cp1252", Skip: 1})
	if fmt.Sprint(got.err, got.Class, got.Classes, got.Dest, got.Destinations) != `<nil> [0 1 2 0] [café a "b" other] [0 1 0 0] [a b]` {
		t.Error(got.err, got.Batch, got.Summary)
	}
	if plain := readBytes(text, Options{Skip: 1}); len(plain.Dest) > 0 || plain.Digest != got.Digest || plain.Fingerprint == got.Fingerprint {
		t.Error(plain.Batch, plain.Summary, got.Summary)
	}

	if got := readBytes("time,size,dst\n0,1,\xe8\n1,1,\xe9\n", Options{Destinations: true}); len(got.Destinations) != 2 {
		t.Error(got.err, got.Destinations)
	}

	var many []byte
	for i := range maxDestinations + 5 {
		many = fmt.Appendf(many, "%d 1 d%d\n", i, i)
	}
	readBytes(many, Options{ClassColumn: "3"}).wantError(t, "t: there are more than 1024 classes; set top")
	if got := readBytes(many, Options{DestinationColumn: "3"}); len(got.Destinations) != maxDestinations+1 || len(got.Warnings) != 1 {
		t.Error(got.err, len(got.Destinations), got.Warnings)
	}
}

func TestChunksAndJobsChangeNothing(t *testing.T) {
	packets := traffic(40_000, testEpoch)
	want := expected(packets)
	for _, format := range []string{"%d.%06d %d\n", "%12d.%06d %20d  \r\n", "%d.%06d,%d,\"many\n\n\n\n\n\n\n1.5,lines\"\n"} {
		text := lines(format, packets)
		for _, jobs := range []int{1, 3} {
			o := Options{Jobs: jobs, TimeColumn: "1", SizeColumn: "2"}
			readBytes(text, o).want(t, want)
			readBytes(append(slices.Clone(text), "x,y\n"...), o).wantError(t, fmt.Sprintf("t:%d: ", bytes.Count(text, []byte("\n"))+1))
			o.Limit = 10
			readBytes(text, o).want(t, want.Slice(0, 10))
		}
	}
}
