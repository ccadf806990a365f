package result

import (
	"slices"

	"lindley/pkg/table"
)

// The tables that answer a scenario's questions.
var (
	Checks = &Table{
		Name: "checks", Scope: PerRun,
		Help: "One row per [[expect]].",
		Columns: []table.Column{
			Key(Word("name", "Name of the expectation.")),
			Word("status", "passed, failed, skipped, or not_reproduced for a claim that is missed and known to differ."),
			Word("table", "The table that it reads."),
			Word("column", "The column that it reads."),
			Word("versus", "The rows that it divides by, if it checks a ratio."),
			Count("rows", "", "Rows that matched, after averaging over replications."),
			Number("observed", "", "The value, or ratio under versus, in the row nearest to failing or furthest past it; or their mean, if that is judged."),
			Number("expected", "", "The expected value, where one is given."),
			Word("expected_text", "The same, for a column of text or flags."),
			Number("min", "", "The least that passes."),
			Number("max", "", "The most that passes."),
			Word("unit", "Unit of those numbers; null for a ratio."),
			Word("origin", "published, theory or baseline."),
			Word("cite", "Where the expectation comes from."),
			Flag("stand_in", "Whether a matching row derives from a stand-in."),
			Word("note", "Why it did not pass, or a caveat."),
			Number("observed_min", "", "The least value, or ratio, of the matching rows."),
			Number("observed_max", "", "The greatest."),
		},
	}
	Ranking = &Table{
		Name: "ranking", Scope: PerSource, Pooled: true,
		Help: "Sources in order of how closely they queue like compare.reference.",
		Columns: []table.Column{
			Count("rank", "", "1 for the nearest; null if no point could be compared, and for a source made of the reference's own packets."),
			Word("reference", "The source compared with."),
			Word("column", "The column compared."),
			Number("distance", "", "Mean of |ln(source / reference)| over the grid, averaged over replications: 0.69 is a factor of two."),
			Number("distance_sd", "", "Its standard deviation over replications."),
			Number("distance_min", "", "Its least value in a replication."),
			Number("distance_max", "", "Its greatest value in a replication."),
			Number("bias", "", "Mean of ln(source / reference): negative where the source gives too little."),
			Count("points", "", "Points of the grid compared."),
			Count("replications", "", "Replications compared."),
			noteColumn,
			Count("rank_low", "", "The best rank that the replications leave open."),
			Count("rank_high", "", "The worst."),
		},
	}
)

// Unresolved and Unreachable are statuses of a search, besides those of a cell.
const (
	Unresolved  Status = "unresolved"
	Unreachable Status = "unreachable"
)

var (
	question = []table.Column{
		Key(Word("class", "The class that meets the target; null for all packets together.")),
		Word("vary", "link.speed or queue.buffer."),
		Word("target", "The target."),
		Word("status", "ok; unresolved if the run is too short to show the target, so that value is only a lower bound; unreachable, not_applicable or failed."),
	}
	capacityUnit = Word("unit", "Its unit: bit/s, packets or B.")
	partColumns  = []table.Column{
		Number("part_min", "", "The least that any part of a trace needs alone; null for a model or a class."),
		Number("part_median", "", "What the middle part needs."),
		Number("part_max", "", "The most that any part needs; null also if one cannot meet the target."),
	}
)

// The tables that answer [capacity].
var (
	Capacity = &Table{
		Name: "capacity", Scope: PerCell,
		Help: "The least link speed or buffer that meets capacity.target. The answer stands in link_bps and load, or in the queue_buffer columns.",
		Columns: slices.Concat(question, []table.Column{
			Number("value", "", "The least value that meets the target, to 0.5% if it is simulated; null if none does."),
			capacityUnit,
			Number("safe_value", "", "The least value from which every larger one tried also meets the target."),
			noteColumn,
		}, partColumns),
	}
	CapacitySummary = &Table{
		Name: "capacity_summary", Scope: PerCell, Pooled: true,
		Help: "As capacity, with the replications of each search pooled.",
		Columns: slices.Concat(question, []table.Column{
			Number("value", "", "The median over replications: of an even number, the greater of the middle two."),
			capacityUnit,
			Number("value_min", "", "The least of any replication."),
			Number("value_max", "", "The greatest; null if one cannot meet the target."),
			Count("replications", "", "Replications searched."),
			noteColumn,
		}, partColumns),
	}
	CapacityParts = &Table{
		Name: "capacity_parts", Scope: PerCell,
		Help: "What each part of a trace needs alone, from an empty queue. The columns of the link and the buffer hold the answer for the whole.",
		Columns: []table.Column{
			Key(Count("part", "", "Number of the part, from 1. Parts have equal numbers of packets.")),
			Number("start_s", "s", "Its first arrival, from the first counted packet."),
			Number("duration_s", "s", "From its first arrival to its last."),
			Count("packets", "packets", "Its packets."),
			Number("rate_bps", "bit/s", "Its mean rate."),
			Number("value", "", "The least value at which it meets the target; null if none does."),
			capacityUnit,
		},
	}
)
