package input

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"lindley/pkg/trace"
	"lindley/pkg/traffic"
)

// The trace reader selects from a file and excerpt from a stream; this holds them together.
func TestAStandInIsCutAsItsTraceWouldBe(t *testing.T) {
	isolate(t)
	const packets = 20_000
	var text strings.Builder
	for i := range packets {
		fmt.Fprintf(&text, "%d 100\n", i)
	}
	present := named(filepath.Join(write(t, t.TempDir(), "t", text.String()), "t"))
	absent := named("absent")
	absent.StandIn = traffic.Renewal{Gap: traffic.Constant{Value: 1}, Size: traffic.Constant{Value: 100}, Length: traffic.Length{Packets: packets}}
	for _, start := range []float64{0, 3, 9000.5} {
		for _, skip := range []int64{0, 1, 9000} {
			for _, duration := range []float64{0, 10, 10.25} {
				for _, limit := range []int64{0, 5, 9000} {
					present.Options = trace.Options{Start: start, Skip: skip, Duration: duration, Limit: limit, Overhead: 4}
					absent.Options = present.Options
					got, want := load(t, new(Library), absent).Source, load(t, new(Library), present).Source
					if got.Packets != want.Packets || got.BitRate != want.BitRate {
						t.Errorf("start %v, skip %d, duration %v, limit %d: %v packets at %v bit/s, want %v at %v",
							start, skip, duration, limit, got.Packets, got.BitRate, want.Packets, want.BitRate)
					}
				}
			}
		}
	}
}
