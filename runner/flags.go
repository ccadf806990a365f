package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"runtime"
	"runtime/debug"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"lindley/pkg/experiment"
	"lindley/pkg/queue"
	"lindley/pkg/scenario"
	"lindley/pkg/table"
)

// flags are the options that several commands share.
type flags struct {
	scenario scenario.Options
	experiment.Options
	quiet, json bool
	junit       string
}

// reading adds the flags that decide what a scenario means and where its data is.
func (f *flags) reading(cmd *cobra.Command) {
	s := cmd.Flags()
	s.StringArrayVar(&f.scenario.Set, "set", nil, "override a `key=value` of the scenario, as in link.load=0.5 (repeatable)")
	s.Func("max-cells", "allow a grid of up to `N` cells (default 1000000)", positive(&f.scenario.MaxCells))
	s.Func("data-dir", "look for traces in `DIR` too (repeatable)", func(dir string) error {
		f.DataDirs = append(f.DataDirs, dir)
		f.scenario.DataDirs = f.DataDirs
		return nil
	})
	s.BoolVar(&f.Fetch, "fetch", false, "download a missing trace from its url")
	f.limits(cmd)
	f.Warn = warn
}

func warn(text string) { fmt.Fprintln(os.Stderr, "warning:", text) }

// writing adds the flags that decide what is stored of a scenario that may have checks.
func (f *flags) writing(cmd *cobra.Command) {
	f.storing(cmd)
	cmd.Flags().StringVar(&f.junit, "junit", "", "write the checks to `FILE` as JUnit XML")
}

// storing adds the flags that decide what is stored of any run.
func (f *flags) storing(cmd *cobra.Command) {
	s := cmd.Flags()
	s.Func("format", "write tables as `parquet|arrow|csv` (default parquet)", func(name string) (err error) {
		f.Format, err = table.ParseFormat(name)
		return err
	})
	s.BoolVar(&f.Strict, "strict", false, "fail on a skipped expectation, or a trace that is cut short")
	s.BoolVar(&f.NoReport, "no-report", false, "write the tables without the report")
	s.StringSliceVar(&f.Report.Formats, "figures", nil, "also write each figure as `pdf,png`")
	s.BoolVarP(&f.quiet, "quiet", "q", false, "print only warnings and failures")
}

// placing adds the flags that decide which folder is used, and what is reused from it.
func (f *flags) placing(cmd *cobra.Command) {
	cmd.Flags().StringVarP(&f.Out, "out", "o", "", "put the tables in `DIR` (default results/NAME)")
	cmd.Flags().BoolVar(&f.Fresh, "fresh", false, "compute again what earlier runs have kept")
}

// computing adds the flags that decide how the work is done.
func (f *flags) computing(cmd *cobra.Command) {
	s := cmd.Flags()
	s.Func("shard", "compute only share `I/N` of the grid, for runner merge to join", f.parseShard)
	f.pinning(cmd)
	f.sharing(cmd)
}

// sharing adds the flags that say how much of the machine to use.
func (f *flags) sharing(cmd *cobra.Command) {
	s := cmd.Flags()
	s.FuncP("jobs", "j", "use `N` cores (default all)", positive(&f.Jobs))
	s.Func("memory", "hold at most `SIZE` in all passes at once (default 1GiB)", func(text string) error {
		var size queue.Limit
		if size.UnmarshalText([]byte(text)) != nil || size.Bytes == 0 {
			return errors.New("write a size such as 512MiB or 4GB")
		}
		f.Memory = size.Bytes
		return nil
	})
}

func positive(to *int) func(string) error {
	return func(text string) (err error) {
		if *to, err = strconv.Atoi(text); err != nil || *to < 1 {
			return errors.New("write a whole number, 1 or more")
		}
		return nil
	}
}

func (f *flags) parseShard(text string) error {
	index, count, _ := strings.Cut(text, "/")
	i, errIndex := strconv.Atoi(index)
	n, errCount := strconv.Atoi(count)
	if errIndex != nil || errCount != nil || i < 0 || i >= n {
		return errors.New("write I/N with I from 0 to N-1, as in 0/4")
	}
	f.Shard = experiment.Shard{Index: i, Count: n}
	return nil
}

// limitProcess holds the whole process, its parsers and its collector too, to --jobs
// and near to --memory. Below that it collects rarely, which speeds up large grids.
func (f *flags) limitProcess(cells int) {
	if f.Jobs = min(f.Jobs, 1024); f.Jobs > 0 && f.Jobs < runtime.GOMAXPROCS(0) {
		runtime.GOMAXPROCS(f.Jobs)
	}
	if os.Getenv("GOGC") == "" && os.Getenv("GOMEMLIMIT") == "" {
		const least, perCell = 256 << 20, 800 // a limit below what is live would only waste time
		debug.SetGCPercent(200)
		debug.SetMemoryLimit(max(cmp.Or(f.Memory, 1<<30)/5*4, least, int64(cells)*perCell))
	}
}
