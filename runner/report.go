package main

import (
	"fmt"
	"path/filepath"

	"github.com/spf13/cobra"

	"lindley/pkg/experiment"
	"lindley/pkg/report"
)

func init() { commands = append(commands, newReport) }

func newReport() *cobra.Command {
	var o report.Options
	cmd := &cobra.Command{
		Use:   "report DIR",
		Short: "Draw the report and figures of a folder of results again",
		Long:  "Report needs only the tables: neither the scenario nor its data. It lists the files that it wrote.",
		Args:  cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			files, err := experiment.Report(args[0], o)
			for _, name := range files {
				fmt.Fprintln(cmd.OutOrStdout(), filepath.Join(args[0], name))
			}
			return err
		},
	}
	cmd.Flags().StringSliceVar(&o.Formats, "figures", nil, "also write each figure as `pdf,png`")
	return cmd
}
