package result

import "lindley/pkg/table"

// The tables that answer a scenario's questions.
var (
	Checks = &Table{
		Name: "checks", Scope: PerRun,
		Help: "One row per [[expect]].",
		Columns: []table.Column{
			Key(Word("name", "Name of the expectation.")),
			Word("status", "passed, failed or skipped."),
			Word("table", "The table that it reads."),
			Word("column", "The column that it reads."),
			Word("versus", "The rows that it divides by, if it checks a ratio."),
			Count("rows", "", "Rows that matched, after averaging over replications."),
			Number("observed", "", "The value, or ratio under versus, in the row nearest to failing or furthest past it."),
			Number("expected", "", "The expected value, where one is given."),
			Word("expected_text", "The same, for a column of text or flags."),
			Number("min", "", "The least that passes."),
			Number("max", "", "The most that passes."),
			Word("unit", "Unit of those numbers; null for a ratio."),
			Word("origin", "published, theory or baseline."),
			Word("cite", "Where the expectation comes from."),
			Flag("stand_in", "Whether a matching row derives from a stand-in."),
			Word("note", "Why it failed or was skipped."),
		},
	}
	Ranking = &Table{
		Name: "ranking", Scope: PerSource, Pooled: true,
		Help: "Sources in order of how closely they queue like compare.reference.",
		Columns: []table.Column{
			Count("rank", "", "1 for the nearest; null if no point could be compared."),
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
		},
	}
	Capacity = &Table{
		Name: "capacity", Scope: PerCell,
		Help: "The least link speed or buffer that meets capacity.target. The answer stands in link_bps and load, or in the queue_buffer columns.",
		Columns: []table.Column{
			Key(Word("class", "The class that meets the target; null for all packets together.")),
			Word("vary", "link.speed or queue.buffer."),
			Word("target", "The target."),
			Word("status", "ok, unreachable or failed."),
			Number("value", "", "The least value that meets the target, to 0.5%; null if none does."),
			Word("unit", "Its unit: bit/s, packets or B."),
			Number("safe_value", "", "The least value from which every larger one tried also meets the target."),
			noteColumn,
		},
	}
)
