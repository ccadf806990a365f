package queue_test

import (
	"fmt"
	"log"

	"lindley/pkg/packet"
	"lindley/pkg/queue"
)

// A voice packet arrives behind two data packets, and overtakes the one that waits.
func ExamplePriority() {
	classes := []string{"data", "voice"}
	server, err := queue.Priority{Order: []string{"voice", "data"}}.Start(queue.Port{
		Speed: 1e6, Classes: classes,
		Report: func(outcomes []queue.Outcome) {
			for _, o := range outcomes {
				fmt.Printf("packet %d (%s) waits %.1f ms\n", o.Index, classes[o.Class], o.Wait/float64(packet.Millisecond))
			}
		},
	})
	if err != nil {
		log.Fatal(err)
	}
	arrivals := packet.Batch{Gap: []packet.Time{0, 0, packet.Millisecond}, Size: []uint32{1500, 1500, 100}, Class: []uint16{0, 0, 1}}
	if err := server.Offer(&arrivals); err != nil {
		log.Fatal(err)
	}
	if err := server.Drain(); err != nil {
		log.Fatal(err)
	}
	// Output:
	// packet 0 (data) waits 0.0 ms
	// packet 2 (voice) waits 11.0 ms
	// packet 1 (data) waits 12.8 ms
}
