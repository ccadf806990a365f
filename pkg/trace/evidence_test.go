package trace

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"lindley/pkg/internal/testkit"
	"lindley/pkg/packet"
)

// Each table holds a packet of 1500 B and, 250 ms later, one of 64 B, and was once read otherwise.
var understood = map[string]string{
	"R's row names":                    "\"time\" \"port\" \"size\" \"proto\"\n\"1\" 0.1 443 1500 \"tcp\"\n\"7\" 0.35 53 64 \"udp\"\n",
	"R's row names, with tabs":         "time\tport\tsize\n1\t0.1\t443\t1500\n2\t0.35\t53\t64\n",
	"R's row names, unquoted":          "time port size proto\n1 0.1 443 1500 tcp\n2 0.35 53 64 udp\n",
	"rows named by words":              "time port size proto\nfirst 0.1 443 1500 tcp\nlast 0.35 53 64 udp\n",
	"a filtered frame of pandas":       "    time_ms  size  info\n3       100  1500   a b\n17      350    64     c\n",
	"text that starts as a row":        "time size info\n0.1 1500 443 > 80\n0.35 64 53 > 9\n",
	"an aligned table with a hole":     "time  size port info\n0.10  1500  443 a b\n0.35    64      c d e\n",
	"a comment with tabs":              "# time_ms\tsize_bits\n100,12000\n350,512\n",
	"a comment with commas":            "% size (bits), time (us)\n12000 100000\n512 350000\n",
	"a title that is a header":         "time_ms size_bytes\n100;1500\n350;64\n",
	"a labelled comment":               "# Format: time[ms] length[bit]\n100 12000\n350 512\n",
	"a comment in German":              "# Zeit(ms) Laenge\n100 1500\n350 64\n",
	"names of several words":           "Arrival time (ms) Packet size (bits)\n100 12000\n350 512\n",
	"wide spaces in a comment":         "# Frame No.  Frame type  Time[ms]  Length [byte]\n1 I 100 1500\n2 P 350 64\n",
	"Japanese":                         "時間ミリ秒,長さ（ビット）\n100,12000\n350,512\n",
	"Russian":                          "Время (мкс);Размер\n100000;1500\n350000;64\n",
	"Polish":                           "Czas (milisekundy);Rozmiar\n100;1500\n350;64\n",
	"names in two languages":           "Uhrzeit,time,Länge,size\n10:00,0.1,3,1500\n10:00,0.35,4,64\n",
	"bytes that a source sent":         "time,src_bytes\n0.1,1500\n0.35,64\n",
	"an aside that is no unit":         "Time (UTC),Length (on wire)\n0.1,1500\n0.35,64\n",
	"a unit of something else":         "# the RTT was 20 ms, in ns-3\n0.1 1500\n0.35 64\n",
	"prose about the columns":          "# size, in bytes; time, in seconds\n# Link: 100 Mbit/s, time in s\n# from us-east, times in UTC\n0.1 1500\n0.35 64\n",
	"a word that is no unit":           "slot_time,size(2)\n0.1,1500\n0.35,64\n",
	"a flow that starts with a number": "time size src\n0.1 1500 1 > 2\n0.35 64 2 > 1\n",
	"JSON above the rows":              "{\"run\": \"a\", \"by\": \"b\"}\n0.1 1500\n0.35 64\n",
	"a compact date":                   "Date,Time,Length\n20231231,23:59:59.9,1500\n20240101,00:00:00.15,64\n",
	"a date at midnight":               "Date,Time,Length\n2023-12-31 00:00:00,23:59:59.9,1500\n2024-01-01 00:00:00,00:00:00.15,64\n",
	"a date that stays":                "Day,Time,Length\nJan 1,10:00:00.1,1500\nJan 1,10:00:00.35,64\n",
	"the gap that is displayed":        "frame.time_delta\tframe.time_delta_displayed\tframe.len\n0\t0\t1500\n0.01\t0.25\t64\n",
	"two values of a field":            "frame.time_epoch\tip.len\n1700000000.1\t1500,1480\n1700000000.35\t64,576\n",
	"a quote that opens Info":          "frame.time_epoch\t_ws.col.Info\tframe.len\n1700000000.1\t\"a\t1500\n1700000000.35\t\"b\" c\t64\n",
	"quotes that are not doubled":      "\"Time\",\"Info\",\"Length\"\n\"0.1\",\"n=\"a\"\",\"1500\"\n\"0.35\",\"b\",\"64\"\n",
	"commas in Info":                   "frame.time_epoch,frame.len,_ws.col.Info\n1700000000.1,1500,a, \"b\" c\n1700000000.35,64,d\n",
	"a zone in Korean":                 "Mar  8, 2024 10:00:00.100000000 대한민국 표준시\t1500\nMar  8, 2024 10:00:00.350000000 대한민국 표준시\t64\n",
	"a zone with a comma":              "frame.time\tframe.len\nMar  8, 2024 10:00:00.100000000 Paris, Madrid (heure d’été)\t1500\nMar  8, 2024 10:00:00.350000000 Paris, Madrid (heure d’été)\t64\n",
	"hours, minutes and seconds":       "Time,Length\n59m 59.9s,1500\n1h 0m 0.15s,64\n",
}

func TestTablesThatWereMisread(t *testing.T) {
	for name, text := range understood {
		t.Run(name, func(t *testing.T) { readBytes(text, Options{}).want(t, batch(0, 1500, 250_000, 64)) })
	}
}

// series returns a header and twenty rows, whose values are functions of their number.
func series(header string, row func(i int) string) string {
	for i := range 20 {
		header += "\n" + row(i)
	}
	return header + "\n"
}

// advice has files that are refused or draw a warning, some words of that, and the keys that it asks
// for. With those the file must be read without a word, and its second packet come after gap.
var advice = []struct {
	text, says      string
	given, followed Options
	gap             float64
}{
	{text: "time port size proto\n3 10 443 1500 tcp\n9 35 53 64 udp\n", says: "set time_column and size_column to the numbers", followed: Options{TimeColumn: "2", SizeColumn: "4"}, gap: 25},
	{text: "time size tail\n0.1 1500 a\n0.35 64 9 b\n", says: "t:3: the line has 4 fields", followed: Options{TimeColumn: "1", SizeColumn: "2"}, gap: 0.25},
	{text: "time (cycles),size\n0,100\n1000,200\n", says: `"cycles", which is not a known unit; set time_unit`, followed: Options{TimeUnit: "ns"}, gap: 1e-6},
	{text: "# time_ticks size\n0 100\n1000 200\n", says: "set time_unit", followed: Options{TimeUnit: "us"}, gap: 1e-3},
	{text: "Zeit (Takte);Länge\n0;100\n1000;200\n", says: "set time_unit", followed: Options{TimeUnit: "us"}, gap: 1e-3},
	{text: "time (1000 ns),size\n0,100\n1000,200\n", says: `"1000 ns"`, followed: Options{TimeUnit: "us"}, gap: 1e-3},
	{text: "time (from the log),size\n0,100\n1,200\n", says: "taken to be in seconds; set time_unit", followed: Options{TimeUnit: "s"}, gap: 1},
	{text: "time,length (words)\n0,100\n1,200\n", says: "set size_unit", followed: Options{SizeUnit: "B"}, gap: 1},
	{text: "# All times are in milliseconds\n0 100\n40 200\n", says: "speaks of milliseconds, but names no column; set time_unit", followed: Options{TimeUnit: "ms"}, gap: 0.04},
	{text: "# the sizes below are in bits\n0 800\n1 1600\n", says: "set size_unit", followed: Options{SizeUnit: "bit"}, gap: 1},
	{text: "# taken with microsecond resolution\n0 100\n1 200\n", says: "seconds are assumed; set time_unit", followed: Options{TimeUnit: "s"}, gap: 1},
	{text: "45322.5000,100\n45322.5625,200\n", says: `set time_unit to "d"`, followed: Options{TimeUnit: "d"}, gap: 5400},
	{text: "45322.500000,1\n45322.500012,2\n45322.500035,3\n", says: `set time_unit to "d"`, followed: Options{TimeUnit: "d"}, gap: 1.0368},
	{text: "45322.500003,1\n45322.500019,2\n45322.500031,3\n", says: "could be a spreadsheet's", followed: Options{TimeUnit: "s"}, gap: 16e-6},
	{text: ",size\n0,1500\n1,64\n2,576\n", says: "set time_column", followed: Options{TimeColumn: "1"}, gap: 1},
	{text: "\"x\"\n\"1\" 4100\n\"2\" 5200\n", says: "set time_column = 1", followed: Options{TimeColumn: "1"}, gap: 1},
	{text: "Unnamed: 0,size\n0,1500\n1,64\n2,576\n", says: "seems to number the rows", followed: Options{TimeColumn: "1"}, gap: 1},
	{text: "time,ifHCOutOctets\n0,10\n300,25\n", says: "a running count of bytes", followed: Options{SizeColumn: "ifHCOutOctets"}, gap: 300},
	{text: "time,bytes/s\n0,12\n1,14\n", says: "seems to be a rate", followed: Options{SizeColumn: "2"}, gap: 1},
	{text: "time,rtt_ms\n0,12\n1,14\n", says: "seems to be a measurement", followed: Options{SizeColumn: "2"}, gap: 1},
	{text: "time,source\n0,300\n0.5,400\n", says: "set size_column", followed: Options{SizeColumn: "source"}, gap: 0.5},
	{text: "time,foo\n0,3\n0.5,4\n", says: "by its place alone", followed: Options{SizeColumn: "foo"}, gap: 0.5},
	{text: series("time,bytes", func(i int) string { return fmt.Sprint(float64(i)/25, ",", 900+i%3*4000) }), says: "bytes in each interval or video frame", followed: Options{MTU: 1500}, gap: 0.04},
	{text: series("", func(i int) string { return fmt.Sprint(i, " ", 900+i%3) }), says: "as row numbers", followed: Options{TimeUnit: "s"}, gap: 1},
	{text: series("Interval,Bytes", func(i int) string { return fmt.Sprint(float64(i)/4, ",100") }), says: "only grows; set gaps = false", followed: Options{Gaps: new(false)}, gap: 0.25},
	{text: "0\n3\n3\n7\n", says: "the sizes are missing; if it holds times or gaps, set size", followed: Options{Size: 1504, TimeUnit: "ms"}, gap: 0.003},
	{text: "0\n3\n3\n7\n", given: Options{Size: 1504}, says: `"ms" for a trace of Mahimahi`, followed: Options{Size: 1504, TimeUnit: "ms"}, gap: 0.003},
	{text: "0.5\n0.25\n0.3\n", given: Options{Size: 500}, says: "set gaps = true", followed: Options{Size: 500, Gaps: new(true)}, gap: 0.25},
	{text: "Arrival time (ms)\n0.5\n0.75\n", says: "set size", followed: Options{Size: 500}, gap: 0.00025},
	{text: "iat\n0.5\n0.25\n", says: "set size", followed: Options{Size: 500}, gap: 0.25},
	{text: "gap\n\"\"\n0.25\n", says: "set size", followed: Options{Size: 500}, gap: 0.25},
	{text: "0,5\n0,75\n", given: Options{Size: 500}, says: `decimal = ","`, followed: Options{Size: 500, Decimal: ","}, gap: 0.25},
	{text: "time,port,proto\n0.5,80,tcp\n0.75,80,tcp\n", says: "or size if they are missing", followed: Options{Size: 500}, gap: 0.25},
	{text: "time,size\n0.5,80\n0.75,80\n", given: Options{Size: 500}, says: "remove that key", gap: 0.25},
	{text: "0.5 100\n0.75 -200\n1.5 100\n", says: `set sign to "both"`, followed: Options{Sign: "positive"}, gap: 1},
	{text: "0.5 100\n0.75 -200\n1.5 -100\n", says: "taken for directions", followed: Options{Sign: "negative"}, gap: 0.75},
	{text: "0.5\t1\n0.75\t-1\n1.5\t-1\n", says: "only 1 and -1", followed: Options{Size: 512, Sign: "negative"}, gap: 0.75},
	{text: "0.100000000\t60\n0.200000000\t576,548\n0.400000000\t60\n", says: "occurrence=f", followed: Options{Decimal: "."}, gap: 0.1},
	{text: "0 64\n9000000 64\n", says: "not in seconds, set time_unit", followed: Options{TimeUnit: "us"}, gap: 9},
	{text: "0.5,64\n0.75,64\n", given: Options{Delimiter: ";"}, says: "remove the key delimiter", gap: 0.25},
	{text: "time,size,a\n0.5,64,x\n0.75,64,y\n", given: Options{Class: "dscp"}, says: "set class_column", followed: Options{ClassColumn: "a"}, gap: 0.25},
	{text: "time,size,a\n0.5,64,x\n0.75,64,x\n", given: Options{Class: "source"}, says: "set source_column", followed: Options{Class: "source", SourceColumn: "a"}, gap: 0.25},
	{text: "time,size,src,dst\n0.5,64,x,y\n0.75,64,y,x\n", given: Options{Prefix: []string{"::1"}}, says: "or set host", followed: Options{Host: []string{"x"}}, gap: 0.25},
	{text: "Run 3\n0.5 64\n0.75 64\n", says: "skip_lines", followed: Options{SkipLines: 1}, gap: 0.25},
	{text: "5 64\n3 64\n", says: `set order = "sort"`, followed: Options{Order: "sort"}, gap: 2},
	{text: "1,500\t64\n2,500\t64\n", says: "set decimal", followed: Options{Decimal: ","}, gap: 1},
	{text: "01/02/2024 23:59:59,64\n02/02/2024 00:00:01,64\n", says: "set date_order", followed: Options{DateOrder: "dmy"}, gap: 2},
	{text: "time,size,class\n0.5,64,caf\xe9\n0.75,64,b\n", given: Options{ClassColumn: "3"}, says: `set encoding, for example to "windows-1252"`, followed: Options{ClassColumn: "3", Encoding: "windows-1252"}, gap: 0.25},
	{text: string(pcapFile(le, pcapMicro, 1, []sent{{size: 60}, {sec: 1, size: 60}, {sec: testEpoch, size: 60}})), says: "100 days; if the clock was set there, keep the packets before that gap with limit = 2", followed: Options{Limit: 2}, gap: 1},
	{text: string(pcapFile(le, pcapMicro, 1, []sent{{sec: testEpoch, size: 60}, {sec: testEpoch + 1, size: 60}, {size: 60}})), says: "limit = 2", followed: Options{Limit: 2}, gap: 1},
	{text: ns2Trace, says: `set link to one of "0-2" (events + - r), "2-3" (events + d)`, followed: Options{Link: "0-2"}, gap: 0.25},
	{text: ns2Trace, given: Options{TimeColumn: "2", SizeColumn: "6"}, says: "a packet counts more than once", followed: Options{Link: "2-3"}, gap: 0.5},
	{text: ns3Trace, says: `set event = ["enqueue", "drop"]`, followed: Options{Event: []string{"enqueue", "drop"}}, gap: 0.25},
}

func TestAdviceWorks(t *testing.T) {
	for _, c := range advice {
		t.Run(c.says, func(t *testing.T) {
			if got := readBytes(c.text, c.given); !strings.Contains(fmt.Sprint(got.err, got.Warnings), c.says) {
				t.Errorf("%q gives %v and %q", c.text, got.err, got.Warnings)
			}
			if got := readBytes(c.text, c.followed); got.err != nil || len(got.Warnings) > 0 || got.Gap[1] != packet.Seconds(c.gap) {
				t.Errorf("%q then gives %v, %q and %v", c.text, got.err, got.Warnings, got.Gap)
			}
		})
	}
}

// No key mends these, so they must only be named.
func TestWhatATableSeemsToBe(t *testing.T) {
	for text, says := range map[string]string{
		"time port size ttl info\n0.1 443 1500 64 a b\n0.2  60 64 c d\n0.3 443 576 64 e f\n": "t:3: a field seems to be empty",
		"time port size info\n0.1 443 1500 a\n0.2  60 443 b\n0.3 443 576 c\n":                "t:3: a field seems to be empty",
		"Date,Time,Length\n1/31,10:00:00,100\n2/1,10:00:01,200\n":                            `t:3: column Date changes to "2/1"`,
		"Month Day Time Length\nJan 1 10:00:00 100\nJan 2 10:00:01 200\n":                    `changes to "Jan 2`,
		"Datum;Zeit;Length\n1. Mrz;23:59:00;100\n2. Mrz;00:00:01;200\n":                      "taken for the day after",
		"date,time,size\n2024-01-01,36000,100\n2024-01-02,36001,200\n":                       "are not added to the times",
		"date,time,size\n2024-01-01,86399,100\n2024-01-02,1,200\n":                           "t:3: column date changes",
		"ts,dur,in_pkts,bytes\n0,10,100,150000\n1,9,10,1500\n":                               `"in_pkts" counts packets`,
		"time,bytes\n0,1000000\n300,2500000\n600,4100000\n":                                  "only grow",
		"time,eth0\n0,1000000\n300,2500000\n600,4100000\n":                                   "seems to be a running count",
		"time,bytes\n0,2500000\n7,1000000\n":                                                 "far above any packet's",
		"frame.time_delta\tframe.len\n0\t100\n0.1\t200\n":                                    "only if no display filter",
		"frame.number,frame.time_delta,frame.len\n1,0,100\n2,0.1,200\n9,0.1,200\n":           "t:4: frame.number goes from 2 to 9",
		"frame.time_epoch\tip.len\n1.5\t60\n2.5\t\n":                                         "t:3: the line has 1 field where the table has 2; the size is missing",
		"frame.time_epoch,ip.len\n1.5,60\n2.5,576,548\n":                                     "-E occurrence=f",
		"[\n  {\n    \"_source\": {\n":                                                       "is JSON", "{\"t\":1,\"n\":64}\n{\"t\":2,\"n\":64}\n": "is JSON", "[[0.1, 64], [0.2, 64]]": "is JSON",
		series("time,size", func(i int) string { return fmt.Sprint(testEpoch+i/10, ",100") }): "equal times",
	} {
		if got := readBytes(text, Options{}); !strings.Contains(fmt.Sprint(got.err, got.Warnings), says) {
			t.Errorf("%q gives %v and %q, not %q", text, got.err, got.Warnings, says)
		}
	}
}

// The right answers were worked out when the files were made.
func TestSharedFaults(t *testing.T) {
	table, err := os.ReadFile(testkit.Shared(t, "faults/traces/expected.tsv"))
	if err != nil {
		t.Fatal(err)
	}
	keys := map[string]Options{"time_column=3 size_column=4": {TimeColumn: "3", SizeColumn: "4"}, "interface=2": {Interface: "2"}, "port=6000": {Port: []int{6000}}, "port=5004": {Port: []int{5004}}}
	for _, line := range strings.Split(strings.TrimRight(string(table), "\n"), "\n")[1:] {
		row := strings.Split(line, "\t")
		got := readFiles(keys[row[1]], testkit.Shared(t, "faults/traces/"+row[0]))
		refused, mayBe := strings.HasPrefix(row[2], "error"), strings.HasPrefix(row[5], "or error")
		if got.err != nil && (refused || mayBe) {
			continue // the words of such errors are tested above
		}
		if totals := fmt.Sprint(got.Packets, got.Bytes, got.Duration); totals != strings.Join(row[2:5], " ") || strings.HasPrefix(row[5], "with warning") != (len(got.Warnings) > 0) {
			t.Errorf("%s: got %s, %v and %q", line, totals, got.err, got.Warnings)
		}
		if strings.Contains(row[0], "fcs") != strings.Contains(fmt.Sprint(got.SizeIncludes), "checksum") {
			t.Errorf("%s: its sizes count %q", row[0], got.SizeIncludes)
		}
	}
}
