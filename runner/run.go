package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"

	"github.com/spf13/cobra"

	"lindley/pkg/experiment"
	"lindley/pkg/scenario"
	"lindley/runner/internal/terminal"
)

func newRun() *cobra.Command {
	f := new(flags)
	cmd := &cobra.Command{
		Use:   "runner SCENARIO...",
		Short: "Run queueing experiments on packet links",
		Long: `Runner expands a TOML scenario into a grid of sources, links, queues and engines,
runs it, and writes tables and a report. A scenario is a file, the name of a
shipped one, or - for standard input. With only a capture, start with runner size.

Exit codes: 0 done; 1 a cell, an expectation or a write failed; 2 bad usage,
scenario or input; 130 interrupted.`,
		Example: `  runner size office.pcap
  runner clegg_bellcore
  runner study.toml --set link.load=0.8 --format csv --out /tmp/study`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) == 0 {
				return errors.New("name a scenario: a TOML file, or one that `runner list` shows")
			}
			return nil
		},
		ValidArgsFunction: completeScenario,
		RunE:              func(cmd *cobra.Command, args []string) error { return f.runAll(cmd.Context(), args) },
	}
	f.reading(cmd)
	f.writing(cmd)
	f.placing(cmd)
	f.computing(cmd)
	cmd.Flags().BoolVar(&f.json, "json", false, "print each scenario's outcome and short tables as a line of JSON")
	return cmd
}

// runAll reads every scenario before it runs any, and runs each even if another fails.
func (f *flags) runAll(ctx context.Context, names []string) error {
	if err := f.checkJUnit(); err != nil {
		return err
	}
	all, err := f.loadAll(names)
	if err != nil { // and let no earlier report of success stand
		return errors.Join(f.refuse(strings.Join(names, " "), nil, err), f.writeJUnit([]terminal.Suite{{Name: strings.Join(names, " "), Err: err}}))
	}
	var suites []terminal.Suite
	worst := 0
	for _, s := range all {
		o := f.Options
		if len(all) > 1 && o.Out != "" {
			o.Out = filepath.Join(o.Out, experiment.FolderName(s.Name()))
		}
		suite, err := f.run(ctx, s, o)
		if suites = append(suites, suite); ctx.Err() != nil {
			return ctx.Err()
		} else if err != nil {
			worst = max(worst, fail(err))
		}
	}
	if err := f.writeJUnit(suites); err != nil {
		worst = max(worst, fail(err))
	}
	if worst != 0 {
		return exitCode(worst)
	}
	return nil
}

func (f *flags) loadAll(names []string) (all []*scenario.Scenario, faults error) {
	folders := map[string]string{}
	for _, name := range names {
		s, err := f.load(name)
		if err == nil {
			err = experiment.CheckOutputs(s, f.Options, f.junit)
		}
		if faults = errors.Join(faults, err); err != nil {
			continue
		}
		folder := experiment.FolderName(s.Name())
		if other, taken := folders[folder]; taken {
			faults = errors.Join(faults, fmt.Errorf("%s and %s are both named %q, and would share a folder of results; give one another name", other, name, s.Name()))
		}
		folders[folder], all = name, append(all, s)
	}
	return all, badInput(faults)
}

func (f *flags) run(ctx context.Context, s *scenario.Scenario, o experiment.Options) (terminal.Suite, error) {
	r, warnings, err := f.compute(ctx, s, o)
	if err != nil {
		return terminal.Suite{Name: s.Name(), Err: err}, f.refuse(s.Name(), warnings, err)
	}
	return f.show(s.Name(), r, warnings)
}

// compute runs a scenario, showing its progress and warnings.
func (f *flags) compute(ctx context.Context, s *scenario.Scenario, o experiment.Options) (r *experiment.Result, warnings []string, err error) {
	f.limitProcess(s.Cells())
	makeRoom := func() {}
	if o.Jobs = f.Jobs; !f.quiet {
		progress := terminal.NewProgress(os.Stderr, s.Name())
		o.Progress, makeRoom = progress.Show, progress.Clear
		defer progress.Clear()
	}
	var warning sync.Mutex
	o.Warn = func(text string) {
		warning.Lock()
		defer warning.Unlock()
		makeRoom()
		f.Warn(text)
		warnings = append(warnings, text)
	}
	r, err = experiment.Run(ctx, s, o)
	return r, warnings, err
}

// refuse tells a program that reads --json of an error, and returns the error.
func (f *flags) refuse(name string, warnings []string, err error) error {
	if f.json {
		return errors.Join(err, f.printOutcome(name, nil, warnings, err))
	}
	return err
}

// show prints what a run, or a shard of one, has come to.
func (f *flags) show(name string, r *experiment.Result, warnings []string) (suite terminal.Suite, err error) {
	if f.json {
		if err := f.printOutcome(name, r, warnings, nil); err != nil {
			return terminal.Suite{Name: name, Err: err}, err
		}
	}
	if f.Shard == (experiment.Shard{}) {
		return f.conclude(r)
	} else if !f.quiet && !f.json {
		fmt.Printf("%s, shard %s: %s\nwhen all have run: runner merge %s\n", name, f.Shard, terminal.Tally(r), r.Dir)
	}
	if r.FailedCells > 0 {
		err = fmt.Errorf("shard %s has failed cells; the merged tables will say why", f.Shard)
	}
	return terminal.Suite{Name: name, Err: err}, err
}

// conclude shows finished results.
func (f *flags) conclude(r *experiment.Result) (terminal.Suite, error) {
	suite, err := terminal.ReadSuite(r)
	if err == nil && (f.quiet || f.json) {
		err = suite.PrintFailures(os.Stderr)
	} else if err == nil {
		err = suite.Print(os.Stdout)
	}
	if err == nil && r.FailedCells+r.FailedChecks > 0 {
		err = exitCode(exitFailed)
	}
	return suite, err
}
