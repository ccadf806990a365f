package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"lindley/pkg/internal/readable"
	"lindley/pkg/internal/study/figure"
	"lindley/pkg/internal/study/result"
	"lindley/pkg/table"
)

var suffixUnits = map[string]string{"s": "s", "bytes": "B", "bps": "bit/s", "packets": "packets", "pps": "packets/s"}

// suffixUnit returns the unit that the last word of a column's name stands for, if any.
func suffixUnit(name string) string { return suffixUnits[name[strings.LastIndex(name, "_")+1:]] }

// phrases name the columns whose own names would read badly on an axis.
var phrases = map[string]string{
	"link_bps": "link speed", "bin_s": "bin width", "start_s": "time", "lag": "lag in bins",
	"loss_packets": "share of packets lost", "loss_bytes": "share of bytes lost", "blocking": "share of calls blocked",
	"wait_mean_s": "mean wait", "wait_sd_s": "jitter", "wait_max_s": "longest wait", "wait_p50_s": "median wait",
	"wait_p90_s": "90th percentile of wait", "wait_p99_s": "99th percentile of wait", "wait_p999_s": "99.9th percentile of wait",
	"sojourn_mean_s": "mean sojourn", "queue_mean_packets": "mean queue", "queue_mean_bytes": "mean queue", "backlog_mean": "mean backlog",
	"running_wait_mean_s": "running mean wait", "running_wait_sd_s": "running jitter", "running_loss_packets": "running share of packets lost",
	"queue_packets": "queue", "queue_bytes": "queued data", "source_offered": "offered load", "source_limit": "length", "source_packets": "length", "source_size_mean": "mean size", "size_bytes": "packet size", "on_slots": "ON run in slots", "off_slots": "OFF run in slots",
	"dropped_packets": "dropped packets", "dropped_bytes": "dropped bytes",
	"delay_mean_s": "mean delay", "delay_p99_s": "99th percentile of delay", "delay_max_s": "longest delay", "hop_bps": "speed of the hop",
	"peak_bytes": "peak backlog", "burst_bytes": "burst", "start_time": "start by the trace's clock", "bytes": "data", "time_s": "time",
	"safe_value": "safe from", "part_median": "needed by the middle part alone", "bias": "mean log ratio", "points": "points compared",
	"mos": "mean opinion score", "r_factor": "R factor", "mouth_to_ear_s": "mouth-to-ear delay", "late_packets": "packets too late",
	"pdv_p999_s": "99.9th percentile of delay variation", "ipdv_mean_s": "mean variation between packets", "playout_s": "playout buffer",
	"rate_pps": "packet rate", "gap_mean_s": "mean gap", "gap_cv": "gap's coefficient of variation", "size_mean_bytes": "mean size",
	"size_min_bytes": "least size", "size_max_bytes": "greatest size", "size_sd_bytes": "deviation of size",
	"runs_p_value": "p-value of the runs test", "runs_statistic": "statistic of the runs test", "source_queue_lags": "suppressing lag",
	"acf": "autocorrelation", "hurst": "Hurst parameter", "source_hurst": "H", "y": "statistic", "y_fit": "fitted line", "exponential_tail": "exponential",
	"tail": "probability of exceeding it",
}

// bounding says which engines give a bound, not an estimate.
var bounding = map[string]string{"kingman": "upper bound", "norros": "lower bound"}

// measureColumn describes a column of cells.
func measureColumn(name string) table.Column {
	if at := table.Index(result.MeasureColumns[:], name); at >= 0 {
		return result.MeasureColumns[at]
	}
	return table.Column{Name: name, Unit: suffixUnit(name)}
}

// phrase says in words what a column holds, without its unit.
func phrase(c table.Column) string {
	if text, ok := phrases[c.Name]; ok {
		return text
	}
	words := strings.Split(c.Name, "_")
	if len(words) > 1 && slices.Contains([]string{"source", "queue", "link"}, words[0]) {
		words = words[1:]
	}
	if last := len(words) - 1; last > 0 && c.Unit != "" && suffixUnits[words[last]] == c.Unit {
		words = words[:last]
	}
	return strings.Join(words, " ")
}

func (c *column) says() string { return cmp.Or(c.phrase, phrase(c.Column)) }

func capital(s string) string {
	first, size := utf8.DecodeRuneInString(s)
	if word, _, _ := strings.Cut(s, " "); size == 0 || strings.Contains(word, "_") { // a name keeps its case
		return s
	}
	return string(unicode.ToUpper(first)) + s[size:]
}

// isName reports whether a column's values speak for themselves.
func isName(c *column) bool {
	return slices.Contains([]string{"source", "queue", "engine", "class", "hop", "estimator", "quantity"}, c.Name)
}

func isOrdered(c *column) bool { return figure.IsNumber(c.Column) || c.Name == figure.BufferColumn }

// spoken returns the text in a row, as a reader should see it.
func (c *column) spoken(row int) string {
	switch text := c.word(row); {
	case c.Name == "engine" && bounding[text] != "":
		return text + " (" + bounding[text] + ")"
	case c.Name == "status":
		return spaced(text)
	case c.Name == "class" && text == "":
		return "all"
	case c.Type == table.Bool:
		return map[string]string{"true": "yes", "false": "no"}[text]
	default:
		return text
	}
}

func spaced(name string) string { return strings.ReplaceAll(name, "_", " ") }

// quantity writes the number in a row of a column, with its unit.
func (f *frame) quantity(name string, row int) string {
	if f.column(name).null(row) {
		return "an unknown amount"
	}
	return readable.Quantity(f.column(name).values[row], f.column(name).Unit, 3)
}

// labelled is describe, with the column's name even where the value would do alone.
func (c *column) labelled(row int) string {
	if isName(c) && !c.null(row) {
		return c.Name + " " + c.describe(row, 4)
	}
	return c.describe(row, 4)
}

// describe says what a column holds in a row, such as "load 0.5". Null says nothing.
func (c *column) describe(row, digits int) string {
	text := c.spoken(row)
	if figure.IsNumber(c.Column) {
		text = readable.Quantity(c.values[row], c.Unit, digits)
	}
	switch name := c.says(); {
	case c.null(row) && c.Name == "class":
		return "all classes"
	case c.null(row):
		return ""
	case isName(c), c.Name == "link_bps", c.Unit == name, c.Name == figure.BufferColumn && text == unshared:
		return text
	case c.Name == "bin_s":
		return text + " bins"
	case c.Name == figure.BufferColumn && text == figure.Unlimited:
		return "infinite buffer"
	default:
		return name + " " + text
	}
}

// describeAll names each of some rows by what the columns hold in it, with as
// many digits as it takes to tell the rows apart.
func describeAll(columns []*column, rows []int) []string {
	labels := make([]string, len(rows))
	for digits := 4; ; digits += 3 {
		for i, row := range rows {
			var parts []string
			for _, c := range columns {
				if text := c.describe(row, digits); text != "" {
					parts = append(parts, text)
				}
			}
			if labels[i] = strings.Join(parts, ", "); parts == nil && len(columns) > 0 {
				labels[i] = "no " + columns[0].says()
			}
		}
		if digits > 15 || len(slices.Compact(slices.Sorted(slices.Values(labels)))) == len(labels) {
			return labels
		}
	}
}

// count writes a number of things: "1 cell", "12,000 cells".
func count(n int, thing string) string {
	if n != 1 && strings.HasSuffix(thing, "s") {
		thing += "es"
	} else if n != 1 {
		thing += "s"
	}
	return fmt.Sprintf("%s %s", readable.Quantity(float64(n), "", 1), thing)
}

func percent(x float64) string {
	if math.IsNaN(x) {
		return "an unknown share"
	}
	return readable.Number(100*x, 2) + "%"
}

// share writes a share of some things: "2.5% of", or "1 in 10,000".
func share(x float64) string {
	if x >= 0.001 || x < 1e-12 {
		return readable.Number(100*x, 3) + "% of"
	}
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(1/x, 'g', 3, 64), 64)
	return "1 in " + readable.Number(rounded, 3)
}

// joinWords writes a list: "a, b and c".
func joinWords(words []string, conjunction string) string {
	if last := len(words) - 1; last > 0 {
		return strings.Join(words[:last], ", ") + " " + conjunction + " " + words[last]
	}
	return strings.Join(words, "")
}
