package packet_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"testing"

	"lindley/pkg/packet"
)

func Example() {
	var all packet.Batch
	all.Add(0, 1500)
	all.Add(2*packet.Millisecond, 40)
	all.Add(500*packet.Microsecond, 576)

	var clock packet.Clock
	err := packet.Each(packet.Replay(&all), func(b *packet.Batch) error {
		for i, gap := range b.Gap {
			clock.Add(gap)
			fmt.Println(clock.Seconds(), b.Size[i])
		}
		return nil
	})
	fmt.Println(err)
	// Output:
	// 0 1500
	// 0.002 40
	// 0.0025 576
	// <nil>
}

func TestClockKeepsPicosecondsOverYears(t *testing.T) {
	var c packet.Clock
	for range 100 {
		c.Add(packet.MaxGap)
		c.Add(1)
	}
	if seconds, rest := c.Split(); seconds != 100*100*86400 || rest != 100 {
		t.Errorf("got %d s and %d ps", seconds, rest)
	}
	if whole := packet.ClockAt(100 * 100 * 86400); !whole.Before(c) || c.Before(whole) {
		t.Error("100 ps made no difference")
	}
}

func TestReplayGivesBackWhatWasCollected(t *testing.T) {
	var all packet.Batch
	for i := range 2*packet.BatchSize + 1 {
		all.Add(packet.Time(i), uint32(i))
		all.Class = append(all.Class, uint16(i%3))
	}
	got, err := packet.Collect(packet.Replay(&all))
	if err != nil || !slices.Equal(got.Gap, all.Gap) || !slices.Equal(got.Size, all.Size) || !slices.Equal(got.Class, all.Class) {
		t.Errorf("the packets differ (%v)", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := packet.Collect(packet.WithContext(ctx, packet.Replay(&all))); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, want the context's error", err)
	}
}
