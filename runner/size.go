package main

import (
	"cmp"
	"context"
	"errors"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"lindley/pkg/experiment"
	"lindley/pkg/scenario"
	"lindley/pkg/table"
	"lindley/runner/internal/sizing"
	"lindley/runner/internal/terminal"
)

func init() { commands = append(commands, newSize) }

func newSize() *cobra.Command {
	f, q := new(flags), new(sizing.Question)
	cmd := &cobra.Command{
		Use:   "size TRACE...",
		Short: "Say what link a trace needs, when its bursts were, and who sent them",
		Long: `Size needs no scenario: it writes one beside its results, to edit and run again.
Several files, or a pattern, are read as one trace.`,
		Example: `  runner size office.pcap
  runner size office.pcap --target wait_p99_s=5ms,loss_packets=1e-4 --buffer "256 KiB"
  runner size office.pcap --speed 1G --growth 3`,
		Args: cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			q.Paths, q.Strict = args, f.Strict
			return f.size(cmd.Context(), q)
		},
	}
	s := cmd.Flags()
	s.StringSliceVar(&q.Target, "target", nil, "the most that each `column=value` may be (default wait_p99_s=10ms, and with --buffer loss_packets=1e-4)")
	s.StringVar(&q.Buffer, "buffer", "", "the queue's room, as a `SIZE` or a number of packets (default no limit)")
	s.StringVar(&q.Speed, "speed", "", "also say how the traffic fares on a link of this `RATE`")
	s.StringVar(&q.Growth, "growth", "", "answer for `N` times as many users")
	s.StringArrayVar(&q.Set, "set", nil, "give a `key=value` of the trace, as in port=443, or of the scenario, as in analysis.bursts=20 (repeatable)")
	s.BoolVar(&f.json, "json", false, "print one JSON object")
	f.Warn = warn
	f.storing(cmd)
	f.placing(cmd)
	f.sharing(cmd)
	f.limits(cmd)
	return cmd
}

func (f *flags) size(ctx context.Context, q *sizing.Question) error {
	f.limitProcess(0)
	if err := q.CheckFlags(); err != nil {
		return badInput(err)
	} else if err := q.Survey(ctx); err != nil {
		return badInput(err)
	}
	s, err := q.Parse()
	if err != nil {
		return badInput(err)
	}
	f.Out = cmp.Or(f.Out, filepath.Join("results", experiment.FolderName(s.Name())))
	file := filepath.Join(f.Out, sizing.FileName)
	if err := experiment.CheckOutputs(s, f.Options, file); err != nil {
		return err
	}
	warnings := q.Warnings()
	if kept, err := sizing.Save(file, q.Scenario()); err != nil {
		return err
	} else if kept != "" {
		warnings = append(warnings, "the scenario that you edited is kept as "+kept)
	}
	for _, text := range warnings {
		f.Warn(text)
	}
	if s, err = scenario.Load(file, scenario.Options{}); err != nil {
		return badInput(err)
	}
	r, later, err := f.compute(ctx, s, f.Options)
	if err != nil {
		return err
	}
	results, err := table.Open(r.Dir)
	if err != nil {
		return err
	}
	answer, err := q.Answer(results)
	if warnings = append(append([]string{}, warnings...), later...); errors.Is(err, sizing.ErrSwept) {
		_, err = f.show(s.Name(), r, warnings)
		return err
	} else if err != nil {
		return err
	}
	if answer.Warnings, answer.Results, answer.Scenario = warnings, r.Dir, file; f.json {
		err = printJSON(answer)
	} else if !f.quiet {
		err = terminal.PrintSize(os.Stdout, q.Paths[0], answer, !f.NoReport)
	}
	if err == nil && r.FailedCells > 0 {
		err = errors.New("a part of the work failed; the notes in " + r.Dir + " say why")
	}
	return err
}
