package result

import (
	"slices"

	"lindley/pkg/table"
)

// The tables of a path, and of the calls that it carries.
var (
	Hops = &Table{
		Name: "hops", Scope: PerCell,
		Help: "As cells, for each hop of a path and each class that crosses it. The delay is that of the hop alone.",
		Columns: slices.Concat([]table.Column{
			Key(Word("hop", "Name of the hop.")),
			Key(Word("class", "Name of the class, or of a source that has none.")),
			Count("position", "", "Number of the hop along the path, from 1."),
			Flag("cross", "Whether the class is cross traffic, and not the source that is followed from end to end."),
			Number("hop_bps", "bit/s", "Speed of the hop's link; under a schedule, its mean."),
			Number("propagation_s", "s", "The hop's delay."),
		}, MeasureColumns[:]),
	}
	Voice = &Table{
		Name: "voice", Scope: PerCell,
		Help: "What a listener would make of each voice class of a simulated cell, for each playout buffer.",
		Columns: []table.Column{
			Key(Word("class", "Name of the class, or of a source that has none.")),
			Key(Number("playout_s", "s", "How long the receiver holds back the fastest packet.")),
			Word("codec", "The codec that is scored."),
			Count("packets", "packets", "Packets that the class sent."),
			Count("late_packets", "packets", "Packets that arrived after their time to be played."),
			Number("loss_packets", "", "Dropped and late packets, as a share of those sent."),
			Number("mouth_to_ear_s", "s", "The codec's delay, the least delay of a packet, the playout buffer and voice.delay."),
			Number("r_factor", "", "The rating R of the E-model (ITU-T G.107): 93.2 at best."),
			Number("mos", "", "The mean opinion score that R stands for, from 1 to 4.41."),
			Number("pdv_mean_s", "s", "Mean of a packet's delay less the least delay: the packet delay variation of RFC 5481."),
			Number("pdv_p999_s", "s", "99.9th percentile of that."),
			Number("ipdv_mean_s", "s", "Mean size of the difference between the delays of consecutive packets, both delivered: the inter-packet delay variation of RFC 5481."),
			Number("ipdv_min_s", "s", "The least such difference, with its sign."),
			Number("ipdv_max_s", "s", "The greatest."),
			Word("note", "A caveat."),
		},
	}
)
