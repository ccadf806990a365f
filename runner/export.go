package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"lindley/pkg/experiment"
	"lindley/pkg/packet"
	"lindley/pkg/table"
	"lindley/pkg/trace"
)

func init() { commands = append(commands, newExport) }

var exportFormats = []string{"text", "csv", "parquet", "arrow", "pcap"}

type export struct {
	flags
	source, file, format    string
	replication, snapLength int
}

func newExport() *cobra.Command {
	e := new(export)
	cmd := &cobra.Command{
		Use:     "export SCENARIO --source NAME",
		Short:   "Write a source's packets as text, a table or a capture",
		Long:    "The packets are those that the scenario's cells are given, warm-up included.",
		Example: "  runner export kos_poisson --source poisson --out poisson.pcap",
		Args:    cobra.ExactArgs(1),
		RunE:    func(cmd *cobra.Command, args []string) error { return e.run(cmd.Context(), args[0]) },
	}
	e.reading(cmd)
	s := cmd.Flags()
	s.StringVar(&e.source, "source", "", "export the source called `NAME`")
	s.StringVarP(&e.file, "out", "o", "-", "write to `FILE`; - is standard output")
	s.StringVar(&e.format, "format", "", "write `"+strings.Join(exportFormats, "|")+"` (default by the file's extension, or text)")
	s.IntVar(&e.replication, "replication", 0, "export replication `N`, from 0")
	s.Func("snap-length", "store only the first `N` bytes of each frame of a pcap (default all)", positive(&e.snapLength))
	s.BoolVar(&e.Strict, "strict", false, "fail on a trace that is cut short")
	_ = cmd.MarkFlagRequired("source") // it was just declared
	return cmd
}

func (e *export) run(ctx context.Context, name string) error {
	if err := e.chooseFormat(); err != nil {
		return badInput(err)
	}
	s, err := e.load(name)
	if err != nil {
		return err
	}
	if err := experiment.CheckOutputs(s, e.Options, e.file); err != nil {
		return err
	}
	stream, source, err := experiment.Packets(ctx, s, e.source, e.replication, e.Options)
	if err != nil {
		return err
	}
	stream = packet.WithContext(ctx, stream)
	out, err := createWhole(e.file)
	if err != nil {
		return errors.Join(err, stream.Close())
	}
	return out.finish(e.write(out, stream, source.Classes))
}

func (e *export) chooseFormat() error {
	extension := filepath.Ext(e.file)
	byName := map[string]string{".csv": "csv", ".parquet": "parquet", ".arrow": "arrow", ".feather": "arrow", ".pcap": "pcap", ".cap": "pcap"}
	unwritten := slices.Contains(append(trace.Suffixes(), ".pcapng", ".erf"), extension) && e.format == ""
	switch e.format = cmp.Or(e.format, byName[strings.ToLower(extension)], "text"); {
	case !slices.Contains(exportFormats, e.format):
		return fmt.Errorf("--format: %q is not known; choose from %s", e.format, strings.Join(exportFormats, ", "))
	case unwritten:
		return fmt.Errorf("--out: %s files are not written; pipe the output through a compressor or editcap", extension)
	case e.snapLength > 0 && e.format != "pcap":
		return errors.New("--snap-length is only for --format pcap")
	case e.file == "-" && e.format != "text" && e.format != "csv" && term.IsTerminal(int(os.Stdout.Fd())):
		return fmt.Errorf("%s is not for a terminal; add --out FILE", e.format)
	}
	if info, err := os.Stat(e.file); err == nil && info.IsDir() {
		return fmt.Errorf("--out: %s is a folder; name a file", e.file)
	}
	return nil
}

func (e *export) write(w io.Writer, s packet.Stream, classes []string) error {
	switch e.format {
	case "text":
		return trace.WriteText(w, s, classes)
	case "pcap":
		return trace.WritePcap(w, s, e.snapLength)
	}
	return table.WriteTrace(w, table.Format(e.format), s, classes)
}

// wholeFile takes its name only once it is complete, since part of a trace
// would pass for a shorter one.
type wholeFile struct {
	*os.File
	// path is empty for a pipe or a device, which is written directly.
	path string
}

func createWhole(path string) (_ *wholeFile, err error) {
	f := &wholeFile{File: os.Stdout}
	if path == "-" {
		return f, nil
	}
	if info, absent := os.Lstat(path); absent == nil && !info.Mode().IsRegular() {
		f.File, err = os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o666)
		return f, err
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return nil, err
	}
	f.path = path
	partial := filepath.Join(filepath.Dir(path), fmt.Sprintf(".%s.%d.partial", filepath.Base(path), os.Getpid()))
	f.File, err = os.OpenFile(partial, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	return f, err
}

// finish keeps the file unless writing it has failed.
func (f *wholeFile) finish(err error) error {
	if f.File == os.Stdout {
		return err
	}
	if err = cmp.Or(err, f.Close()); f.path == "" {
		return err
	}
	if err == nil {
		err = os.Rename(f.Name(), f.path)
	}
	if err != nil {
		os.Remove(f.Name())
		return fmt.Errorf("%s is not written: %w", f.path, err)
	}
	return nil
}
