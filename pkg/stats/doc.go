// Package stats describes series and packet streams: moments, autocorrelation,
// five estimators of the Hurst parameter, the runs-up test of independence, and
// summaries of replications.
//
// A series that cannot support a statistic is not an error. The result comes
// with a note that says why it has no value, or why its value is doubtful.
package stats
