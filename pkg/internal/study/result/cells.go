package result

import (
	"math"
	"slices"

	"lindley/pkg/table"
)

var outcome = []table.Column{
	Word("status", "ok, unstable, diverges, not_applicable or failed."),
	Word("note", "The reason for the status, or a caveat."),
}

// The tables that engines fill.
var (
	Cells = &Table{
		Name: "cells", Scope: PerCell,
		Help:    "One row per cell and replication, in grid order.",
		Columns: slices.Concat(outcome, MeasureColumns[:]),
	}
	Classes = &Table{
		Name: "classes", Scope: PerCell,
		Help: "As cells, for each class of a source that has classes.",
		Columns: slices.Concat([]table.Column{Key(Word("class", "Name of the class."))}, MeasureColumns[:], []table.Column{
			Number("fair_ratio", "", "Bytes sent over the class's max-min fair share of all that were, by the weights of wfq or drr and otherwise equally. "+
				"Null unless two classes competed and something was dropped."),
			Number("fairness", "", "Jain's index of the classes' fair_ratio, the same in each row of a cell: 1 if all fare alike, and 1/n if one of n gets everything."),
		}),
	}
	Series = &Table{
		Name: "series", Scope: PerCell,
		Help: "Each simulated cell over time, in windows of analysis.window. A packet belongs to the window in which it arrived.",
		Columns: []table.Column{
			Key(Word("class", "Name of the class; null for all classes together.")),
			Key(Number("start_s", "s", "Start of the window, from the first counted packet.")),
			Count("packets", "packets", "Packets that arrived in the window."),
			Count("bytes", "B", "Bytes that arrived in the window."),
			Number("wait_mean_s", "s", "Mean wait of the window's admitted packets."),
			Number("wait_sd_s", "s", "Their jitter."),
			Number("loss_packets", "", "Share of the window's packets that were dropped."),
			Number("running_wait_mean_s", "s", "Mean wait of all admitted packets up to the end of the window."),
			Number("running_wait_sd_s", "s", "Their jitter."),
			Number("running_loss_packets", "", "Share of all packets up to the end of the window that were dropped."),
			Number("wait_max_s", "s", "Longest wait of the window's admitted packets."),
			Number("peak_bytes", "B", "Peak backlog: the most bytes not yet sent, of all classes, just after one of the window's packets arrived."),
		},
	}
	PacketFates = &Table{
		Name: "packets", Scope: PerCell,
		Help: "Each counted packet of each simulated cell, in order of arrival.",
		Columns: []table.Column{
			Key(Count("index", "", "Counted packets that arrived before it.")),
			Number("time_s", "s", "Its arrival, from the first counted packet."),
			Count("size_bytes", "B", "Its size as it arrived."),
			Word("class", "Name of its class; null if the source has none."),
			Number("wait_s", "s", "Time before its transmission started; null if it was refused."),
			Flag("dropped", "Whether it was refused in whole or, under truncation, in part."),
		},
	}
	Distributions = &Table{
		Name: "distributions", Scope: PerCell,
		Help: "Distributions of a source (gap_s, size_bytes, on_slots, off_slots), whose rows have no cell, " +
			"and of a cell (wait_s, queue_packets, queue_bytes, backlog).",
		Columns: []table.Column{
			Key(Word("quantity", "What is distributed; its name ends in the unit of value.")),
			Key(Number("value", "", "A value x of the quantity.")),
			Number("probability", "", "P[X = x] or, where values are binned, the share above the previous row's x and up to this one."),
			Number("tail", "", "P[X > x]."),
			Number("exponential_tail", "", "P[X > x] for an exponential law: of the same mean for gap_s, and exp(-z^2/2) for the norros engine."),
		},
	}
)

// AddClass appends a row of Classes, without its fairness.
func (r *Rows) AddClass(name string, m *Measures) { r.AddFairClass(name, m, math.NaN(), math.NaN()) }

// AddFairClass appends a whole row of Classes.
func (r *Rows) AddFairClass(name string, m *Measures, ratio, fairness float64) {
	r.Add(Classes, slices.Concat(table.Row{table.Text(name)}, m[:], table.Row{table.Float(ratio), table.Float(fairness)})...)
}
