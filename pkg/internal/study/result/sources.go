package result

import "lindley/pkg/table"

var (
	binColumn       = Key(Number("bin_s", "s", "Width of the bins that the traffic is counted in."))
	measureColumn   = Word("measure", "What is counted in each bin: bytes or packets.")
	estimatorColumn = Key(Word("estimator", "rs, aggregated_variance, periodogram, wavelet or local_whittle."))
	noteColumn      = Word("note", "A caveat, or why a value is null.")
)

// The tables that describe a source.
var (
	Traffic = &Table{
		Name: "traffic", Scope: PerSource,
		Help: "First-order statistics of each source, and a test of whether its gaps are independent.",
		Columns: []table.Column{
			Count("packets", "packets", "Packets."),
			Count("bytes", "B", "Bytes."),
			Number("duration_s", "s", "Time from the first packet to the last."),
			Number("rate_bps", "bit/s", "8 x bytes / duration."),
			Number("rate_pps", "packets/s", "The reciprocal of the mean gap."),
			Number("gap_mean_s", "s", "Mean gap."),
			Number("gap_sd_s", "s", "Standard deviation of the gaps, with divisor n."),
			Number("gap_cv", "", "Coefficient of variation of the gaps: 1 for Poisson traffic."),
			Count("size_min_bytes", "B", "Smallest packet."),
			Count("size_max_bytes", "B", "Largest packet."),
			Number("size_mean_bytes", "B", "Mean size."),
			Number("size_sd_bytes", "B", "Standard deviation of the sizes, with divisor n."),
			Number("size_cv", "", "Coefficient of variation of the sizes."),
			Number("runs_statistic", "", "Statistic of the runs-up test on gaps: chi-squared with 6 degrees of freedom if they are independent."),
			Number("runs_p_value", "", "Its p-value; a small one rejects independence."),
			noteColumn,
		},
	}
	ACF = &Table{
		Name: "acf", Scope: PerSource,
		Help: "Sample autocorrelation of each source's binned traffic.",
		Columns: []table.Column{
			binColumn, measureColumn,
			Key(Count("lag", "", "Lag, in bins.")),
			Number("lag_s", "s", "Lag, in seconds."),
			Number("acf", "", "Autocorrelation at that lag."),
			noteColumn,
		},
	}
	Hurst = &Table{
		Name: "hurst", Scope: PerSource,
		Help: "The Hurst parameter of each source by five estimators, at each bin width.",
		Columns: []table.Column{
			binColumn, measureColumn, estimatorColumn,
			Count("bins", "", "Length of the series."),
			Number("hurst", "", "The estimate as computed, even outside (0, 1)."),
			Number("hurst_low", "", "Lower end of its interval, which is 95% for Gaussian noise and far less for heavy-tailed bursts."),
			Number("hurst_high", "", "Upper end of that interval."),
			Count("points", "", "Points fitted; hurst_points lists them."),
			noteColumn,
		},
	}
	HurstPoints = &Table{
		Name: "hurst_points", Scope: PerSource,
		Help: "The points behind each row of hurst, on logarithmic axes.",
		Columns: []table.Column{
			binColumn, estimatorColumn,
			Key(Number("x", "", "log10 of the block length, scale or frequency.")),
			Number("y", "", "log10 of the statistic there."),
			Number("y_fit", "", "The fitted line there; null at a point that was left out of the fit."),
		},
	}
	Fits = &Table{
		Name: "fits", Scope: PerSource, Pooled: true,
		Help: "The parameters of each fitted source.",
		Columns: []table.Column{
			Key(Word("parameter", "Name of the parameter.")),
			Number("value", "", "Its value."),
			Word("unit", "Its unit."),
			noteColumn,
		},
	}
)
