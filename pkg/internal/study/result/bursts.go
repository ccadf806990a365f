package result

import "lindley/pkg/table"

var burstRank = Key(Count("rank", "", "1 for the cell's busy period with the greatest peak; of equal ones the earlier comes first."))

// The tables that say when traffic came in bursts, from whom, and how large they were.
var (
	Bursts = &Table{
		Name: "bursts", Scope: PerCell,
		Help: "The busy periods of each simulated cell that have the greatest peak backlog. One starts when a packet finds the system empty.",
		Columns: []table.Column{
			burstRank,
			Number("start_s", "s", "Its first arrival, from the first counted packet."),
			Word("start_time", "The same by the trace's own clock, in UTC; null if that has no date."),
			Number("duration_s", "s", "Until its last packet has been sent."),
			Count("packets", "packets", "Packets that arrived in it."),
			Count("bytes", "B", "Bytes that arrived in it."),
			Number("peak_bytes", "B", "The most bytes not yet sent."),
			Number("wait_max_s", "s", "Its longest wait."),
			Count("dropped_packets", "packets", "Its packets that were refused, in whole or in part."),
			Word("filter", "A Wireshark display filter that shows its packets; null unless the source is a trace."),
			noteColumn,
		},
	}
	Talkers = &Table{
		Name: "talkers", Scope: PerCell,
		Help: "The five classes that sent most in each row of bursts, from its start to its peak, the greatest first.",
		Columns: []table.Column{
			burstRank,
			Key(Word("class", "Name of the class.")),
			Count("bytes", "B", "Its bytes that arrived up to the peak."),
			Number("share", "", "Their share of all bytes that did."),
			Word("filter", "A Wireshark display filter that shows its packets in the burst, where one can."),
		},
	}
	Envelope = &Table{
		Name: "envelope", Scope: PerSource,
		Help: "The arrival curve of each source: in any time t it sends at most burst_bytes + t x rate_bps / 8.",
		Columns: []table.Column{
			Key(Number("rate_bps", "bit/s", "Rate of a token bucket.")),
			Number("burst_bytes", "B", "The least bucket, full at first, that passes every packet at once. It is also the least buffer that loses nothing on a link of that speed."),
			noteColumn,
		},
	}
)
