package main

import (
	"cmp"

	"github.com/spf13/cobra"

	"lindley/pkg/experiment"
	"lindley/runner/internal/terminal"
)

func init() { commands = append(commands, newMerge) }

func newMerge() *cobra.Command {
	f := new(flags)
	cmd := &cobra.Command{
		Use:   "merge DIR",
		Short: "Join the shards in a folder into the tables and report of one run",
		Long:  "Merge needs neither the scenario nor its data. Its flags default to those that the shards were given.",
		Args:  cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			f.Out, f.Warn = args[0], warn
			r, err := experiment.Merge(cmd.Context(), f.Options)
			suite := terminal.Suite{Name: args[0], Err: err}
			if err == nil {
				suite, err = f.conclude(r)
			}
			return cmp.Or(f.writeJUnit([]terminal.Suite{suite}), err)
		},
	}
	f.writing(cmd)
	return cmd
}
