package param

import (
	"strings"
	"testing"
)

func TestQuantitiesAsPeopleTypeThem(t *testing.T) {
	for unit, cases := range map[Unit]map[string]float64{
		BitRate: {
			"10 Mbit/s": 1e7, "10Mbps": 1e7, "10 mbps": 1e7, "10 Mb/s": 1e7, "2.4G": 2.4e9, "1.25 MB/s": 1e7, "1 KiB/s": 8192, "56k": 56e3,
			"OC-48": 2488.32e6, "oc3": 155.52e6, "STM-4": 622.08e6, "2e6": 2e6, "1_000 bps": 1000, " 10\u00a0Gbit/s ": 1e10, "100Mbit": 1e8,
		},
		Bytes:      {"1500": 1500, "1500 B": 1500, "64 KiB": 65536, "1 MB": 1e6, "1kB": 1000, "256 bits": 32, "40 bytes": 40, "1.5 KiB": 1536},
		Seconds:    {"20ms": 0.02, "8 us": 8e-6, "8 µs": 8e-6, "8 μs": 8e-6, "3 min": 180, "1h": 3600, "0.0138ms": 0.0000138, "1e3 ns": 1e-6, ".5": 0.5},
		PacketRate: {"2 kpps": 2000, "100/s": 100},
		Plain:      {"1%": 0.01, "100k": 1e5, "-3": -3},
	} {
		for text, want := range cases {
			if got, err := unit.Parse(text); got != want || err != nil {
				t.Errorf("%q in %q: got %v, %v; want %v", text, unit, got, err, want)
			}
		}
	}
}

func TestDoubtfulQuantitiesAreRefused(t *testing.T) {
	for _, c := range []struct {
		unit       Unit
		text, want string
	}{
		{BitRate, "10 MB", "is a size"},
		{BitRate, "10 MBPS", "bits or bytes"},
		{BitRate, "1,5 Mbit/s", "comma"},
		{BitRate, "10 ms", "unknown unit"},
		{BitRate, "fast", "is not a speed"},
		{Bytes, "64 kb", "bits or bytes"},
		{Bytes, "1 MB/s", "unknown unit"},
		{Seconds, "5 m", "unknown unit"},
		{Seconds, "1h 30min", "unknown unit"},
		{Seconds, "1e999", "too large"},
		{Plain, "nan", "is not a number"},
	} {
		if x, err := c.unit.Parse(c.text); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q in %q: got %v, %v; want an error with %q", c.text, c.unit, x, err, c.want)
		}
	}
}

func TestCompleteFillsDefaultsAndBlamesEveryKey(t *testing.T) {
	type model struct {
		Hurst float64  `key:"hurst" range:"(0.5, 1)"`
		Slot  float64  `key:"slot" unit:"s" default:"1ms"`
		Rates []int    `key:"rates" range:"[1, inf)"`
		Codec string   `key:"codec" enum:"G.711 G.729"`
		Scale *float64 `key:"scale" default:"2"`
		Name  string   `key:"name" required:"true" help:"Its name."`
	}
	m := model{Hurst: 1, Rates: []int{3, -1}, Codec: "G.728"}
	want := `hurst: 1 is outside (0.5, 1)
rates: -1 is outside [1, inf)
codec: "G.728" is not known; did you mean "G.729"?
name: is missing; set it (Its name.)`
	if err := Complete(&m); err == nil || err.Error() != want {
		t.Errorf("got\n%v\nwant\n%s", err, want)
	}
	if m.Slot != 0.001 || *m.Scale != 2 {
		t.Errorf("defaults: got %v and %v", m.Slot, *m.Scale)
	}
}
