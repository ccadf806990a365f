package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"lindley/pkg/diff"
)

func init() { commands = append(commands, newDiff) }

func newDiff() *cobra.Command {
	var o diff.Options
	cmd := &cobra.Command{
		Use:   "diff BEFORE AFTER",
		Short: "Compare two folders of results, and exit 1 if they differ",
		Long: "Diff matches rows by cell, in any order and any format, and names what moved, is missing or was added.\n" +
			"Two numbers agree if they differ by at most atol + rtol x the larger.",
		Args: cobra.ExactArgs(2),
		RunE: func(cmd *cobra.Command, args []string) error {
			report, err := diff.Compare(args[0], args[1], o)
			if err != nil {
				return badInput(err)
			}
			if _, err := fmt.Fprint(cmd.OutOrStdout(), report); err != nil || report.Same() {
				return err
			}
			return exitCode(exitFailed)
		},
	}
	s := cmd.Flags()
	s.Float64Var(&o.Relative, "rtol", 1e-9, "relative `tolerance`")
	s.Float64Var(&o.Absolute, "atol", 0, "absolute `tolerance`, in each column's own unit")
	s.StringSliceVar(&o.Tables, "tables", nil, "compare only these `tables`, between commas")
	s.IntVar(&o.Limit, "limit", 10, "list at most `N` moved, missing and added rows of each table; 0 lists all")
	return cmd
}
