package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"lindley/pkg/scenario"
	"lindley/pkg/table"
	"lindley/pkg/trace"
	"lindley/runner/internal/sizing"
)

func init() { commands = append(commands, newInspect) }

func newInspect() *cobra.Command {
	var set []string
	var asJSON, strict bool
	cmd := &cobra.Command{
		Use:   "inspect TRACE...",
		Short: "Say what is in a trace, and how it was read",
		Long:  "Several files, or a pattern, are read as one trace, or one by one with --set each=true. The name - is standard input.",
		Example: `  runner inspect uplink.pcap.gz
  runner inspect lbl-tcp-3.tcp --set time_column=1 --set size_column=6`,
		Args: cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			// The key each belongs to a source, and not to the reading of a file.
			isEach := func(key string) bool { return strings.ReplaceAll(key, " ", "") == "each=true" }
			each := slices.ContainsFunc(set, isEach)
			o, err := scenario.TraceOptions(slices.DeleteFunc(set, isEach))
			if err != nil {
				return badInput(err)
			}
			o.Strict, o.Unranked = strict, true
			paths := sizing.Files(args)
			if !each {
				return inspect(cmd.Context(), paths, o, "", asJSON)
			}
			for _, path := range paths {
				err = errors.Join(err, inspect(cmd.Context(), []string{path}, o, path, asJSON))
			}
			return err
		},
	}
	cmd.Flags().StringArrayVar(&set, "set", nil, "give a `key=value` of a trace source, as in time_unit=us (repeatable)")
	cmd.Flags().BoolVar(&asJSON, "json", false, "print one JSON object")
	cmd.Flags().BoolVar(&strict, "strict", false, "fail on a file that is cut short")
	return cmd
}

// inspect prints the summary of one trace, under a title if it is one of several.
func inspect(ctx context.Context, paths []string, o trace.Options, title string, asJSON bool) error {
	s, err := sizing.Read(ctx, paths, o)
	if err != nil {
		return badInput(err)
	}
	for _, text := range s.Warnings {
		fmt.Fprintln(os.Stderr, "warning:", text)
	}
	if !asJSON {
		return printSummary(os.Stdout, title, s)
	}
	out := json.NewEncoder(os.Stdout)
	out.SetIndent("", "  ")
	out.SetEscapeHTML(false)
	return out.Encode(struct {
		Path string `json:"path,omitempty"`
		*trace.Summary
	}{title, s})
}

func printSummary(w io.Writer, title string, s *trace.Summary) error {
	var text strings.Builder
	line := func(when bool, name, format string, args ...any) {
		if when {
			fmt.Fprintf(&text, "%-12s %s\n", name, fmt.Sprintf(format, args...))
		}
	}
	line(title != "", "path", "%s", title)
	line(s.Files > 1, "files", "%d", s.Files)
	line(true, "format", "%s", s.Format)
	line(s.Compression != "", "compression", "%s", s.Compression)
	line(s.Encoding != "", "dialect", "%s, delimiter %q, decimal %q", s.Encoding, s.Delimiter, s.Decimal)
	line(s.Preamble+int(s.Comments) > 0, "other lines", "%d above the packets, %d among them", s.Preamble, s.Comments)
	line(len(s.Columns) > 0, "columns", "%q", s.Columns)
	line(s.TimeColumn != "" && !s.Gaps, "times", "%s, from column %s", s.TimeUnit, s.TimeColumn)
	line(s.Gaps, "gaps", "%s, from column %s", s.TimeUnit, s.TimeColumn)
	line(s.SizeColumn != "", "sizes", "%s, from column %s", s.SizeUnit, s.SizeColumn)
	for _, description := range s.Interfaces {
		line(true, "interface", "%s", description)
	}
	for _, what := range s.SizeIncludes {
		line(true, "sizes count", "%s", what)
	}
	line(!s.FirstTime.IsZero(), "first packet", "%s", s.FirstTime.Format("2006-01-02 15:04:05.999999999"))
	line(true, "packets", "%d", s.Packets)
	line(true, "bytes", "%d", s.Bytes)
	line(true, "duration", "%v s", table.Float(s.Duration))
	line(s.Duration > 0, "rate", "%s, %s", prefixed(s.BitRate, "bit/s"), prefixed(float64(s.Packets)/s.Duration, "packets/s"))
	line(true, "size range", "%d to %d B, mean %.1f B", s.MinSize, s.MaxSize, float64(s.Bytes)/float64(s.Packets))
	line(len(s.Classes) > 0, "classes", "%q", s.Classes)
	line(s.Tied >= 0.01 && s.Resolution > 0, "equal times", "%.3g%% of the packets, and the shortest step is %g s", 100*s.Tied, s.Resolution)
	line(len(s.Destinations) > 0, "destinations", "%d", len(s.Destinations))
	for _, d := range s.Directions {
		line(true, "direction", "%s: %s", d.Name, strings.Join(d.Set, ", "))
	}
	line(s.Filtered > 0, "filtered out", "%d", s.Filtered)
	line(s.Reordered > 0, "reordered", "%d", s.Reordered)
	line(s.Lost > 0, "lost", "%d", s.Lost)
	line(true, "digest", "%s", s.Digest)
	line(len(s.Warnings) > 0, "warnings", "%d", len(s.Warnings))
	_, err := io.WriteString(w, text.String())
	return err
}

// prefixed writes a rate to four digits.
func prefixed(x float64, unit string) string {
	prefixes := []string{"", "k", "M", "G", "T"}
	for ; x >= 1000 && len(prefixes) > 1; prefixes = prefixes[1:] {
		x /= 1000
	}
	return fmt.Sprintf("%.4g %s%s", x, prefixes[0], unit)
}
