package queue_test

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"reflect"
	"strings"
	"testing"

	"lindley/pkg/queue"
)

func readSchedule(t testing.TB, text string) *queue.Schedule {
	t.Helper()
	s, err := queue.ReadSchedule(strings.NewReader(text), "link")
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestReadScheduleTakesATableAsPeopleWriteIt(t *testing.T) {
	const plain = "0 8000000\n0.1 0\n0.2 1000000\n"
	want := readSchedule(t, plain)
	if want.Mean() != 3e6 {
		t.Errorf("the mean is %v bit/s, want 3 Mbit/s", want.Mean())
	}
	var zipped bytes.Buffer
	w := gzip.NewWriter(&zipped)
	if _, err := fmt.Fprint(w, plain); err != nil || w.Close() != nil {
		t.Fatal(err)
	}
	for _, text := range []string{
		zipped.String(),
		"\xff\xfe" + strings.Join(strings.Split(plain, ""), "\x00") + "\x00",
		"\ufefftime,rate\r\n0,8e6\r\n0.1,0\r\n0.2,1e6",
		"# a comment\n\n0 8 Mbit/s\r100 ms 0 # an outage\r0.2s 1M\r0.3",
		"time_ms;rate_mbps;\n0;8;\n100;0;\n200;1;\n300;;\n;;",
		"Time (s) Bandwidth [kB/s]\n0 1000\n.1 0\n.2 125",
		`"Rate (Mbit/s)","Time"` + "\n" + `"8","0"` + "\n0,0.1\n1,0.2",
		"timestamp\t\tbytes_per_second\n1700000000.05\t\t1e6\n1700000000.15\t0\n1700000000.25\t125000",
		"epoch_ns,link_bps\n1700000000000000001,8M\n1700000000100000001,0\n1700000000200000001,1M",
		"## drive 7\n# time in milliseconds, rate in Mbit/s\n# made by hand\n0 8\n100 0\n200 1",
		"0,8M\n0.05,8M\n0.1,0\n0.2,1M",
	} {
		if got := readSchedule(t, text); !reflect.DeepEqual(got, want) {
			t.Errorf("%q is read as %+v", text, got)
		}
	}
}

func TestReadScheduleNamesTheLineAtFault(t *testing.T) {
	for text, want := range map[string]string{
		"":                           "link: the schedule is empty",
		"time,rate":                  "link: the schedule has a header and no rows",
		"0,0\n5,0":                   "link: the schedule never sends",
		"0\n0":                       "link: the last line is the period, and it is 0 ms, so the schedule never sends",
		"1\n\n3\n2":                  "link:4: 2 ms comes after 3 ms",
		"0.5\n1":                     `link:1: "0.5" is not a whole number of milliseconds`,
		"1\n2,5M":                    `link:2: "2,5M" is not a whole number`,
		"1700000000000":              "link:1: 1700000000000 ms is over 100 days",
		"0,1M\n1,2M\n1,3M":           "link:3: the time 1 is not after",
		"0,1M\n1,-2M":                "link:2: a rate of -2000000 bit/s is outside",
		"0,1M\n1,NaN":                `link:2: "NaN" is not a speed`,
		"0,1M\n1,\n2,1M":             "link:3: the line before has no rate",
		"0,1M\n#N/A,2M":              `link:2: "#N/A" is not a time`,
		"0,1M\n1,#DIV/0!":            `link:2: "#DIV/0!" is not a speed`,
		"TIME,RATE_MBPS\n0,1":        `link:1: "TIME,RATE_MBPS" is neither a row nor a header: "MBPS" is no unit of rate, or could be more than one`,
		"0,1M\n,2M":                  `link:2: "" is not a time`,
		"0,1,5":                      "link:1: \"0,1,5\" does not have two columns",
		"0;1,5":                      "link:1: \"1,5\" has a comma",
		"0,1M\n1e9,2M":               "link:2: the time 1e9 is over 100 days",
		"time,size\n0,1500":          `link:1: "time,size" is neither a row nor a header`,
		"time,bytes\n0,1500":         "link:1:",
		"time_ticks,rate\n0,1":       "link:1:",
		"time,rate_pps\n0,1":         "link:1:",
		strings.Repeat("x", 100_000): "link:1: the line is too long",
	} {
		if _, err := queue.ReadSchedule(strings.NewReader(text), "link"); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%.40q: got %v, want %s...", text, err, want)
		}
	}
}
