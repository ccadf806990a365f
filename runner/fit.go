package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"
	"strings"

	"github.com/BurntSushi/toml"
	"github.com/spf13/cobra"

	"lindley/pkg/experiment"
	"lindley/pkg/scenario"
	"lindley/pkg/traffic"
)

func init() { commands = append(commands, newFit) }

type fit struct {
	flags
	paths, set    []string
	file, results string
	replications  int
}

func newFit() *cobra.Command {
	f := new(fit)
	cmd := &cobra.Command{
		Use:   "fit TRACE... --out FILE",
		Short: "Write a model that queues like a trace, and runs without it",
		Long: `The file is a scenario of under 64 kB, whose source is called model. It holds no
packet, address or time of day. The command says how near the model queues to the
trace, and how near a model of the first half queues to the second.`,
		Example: `  runner fit office.pcap --out model.toml
  runner export model.toml --source model --out synthetic.pcap`,
		Args: cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			f.paths = args
			return unplaced(f.run(cmd.Context()))
		},
	}
	s := cmd.Flags()
	s.StringVarP(&f.file, "out", "o", "", "write the model to `FILE`; - is standard output")
	s.StringArrayVar(&f.set, "set", nil, "give a `key=value` of a trace source, as in time_unit=us (repeatable)")
	s.Func("replications", "judge the model by `N` runs (default 20, and fewer for a long trace)", positive(&f.replications))
	s.StringVar(&f.results, "results", "", "keep the tables and report of that comparison in `DIR`")
	s.StringArrayVar(&f.DataDirs, "data-dir", nil, "look for the trace in `DIR` too (repeatable)")
	s.BoolVar(&f.Strict, "strict", false, "fail on a trace that is cut short")
	s.FuncP("jobs", "j", "use `N` cores (default all)", positive(&f.Jobs))
	_ = cmd.MarkFlagRequired("out") // it was just declared
	return cmd
}

func (f *fit) run(ctx context.Context) error {
	if err := f.checkPaths(); err != nil {
		return badInput(err)
	}
	f.limitProcess(0)
	model, err := f.fitted(ctx)
	if err != nil {
		return err
	}
	verdict, err := f.judge(ctx, model)
	if err != nil {
		return err
	}
	text := fmt.Sprintf(modelScenario, "# "+strings.ReplaceAll(strings.TrimSpace(verdict), "\n", "\n# "), model.TOML())
	text = strings.ReplaceAll(text, "# \n", "#\n")
	out, err := createWhole(f.file)
	if err != nil {
		return err
	}
	if _, err := io.WriteString(out, text); err != nil || f.file == "-" {
		return out.finish(err)
	}
	if err := out.finish(nil); err != nil {
		return err
	}
	fmt.Printf("%s: a model of %.0f packets at %s, in %.0f kB\n\n%s", f.file, model.Fit.Packets, prefixed(model.Fit.BitRate, "bit/s"), float64(len(text))/1000, verdict)
	return nil
}

const modelScenario = `# A model of a packet trace, written by runner fit. It needs no other file.
# A run lasts as long as the trace did; for another length, give source.model
# packets or duration.
#
%s

description = "A multiscale model of a packet trace"
replications = 5

[link]
load = { from = 0.1, to = 0.9, step = 0.1 }

[source.model]
%s`

// unplaced takes out of an error its places in a scenario that the user never saw.
func unplaced(err error) error {
	if input := new(experiment.InputError); errors.As(err, &input) {
		return badInput(errors.New(regexp.MustCompile(`(?m)^fit:\d+: source\.\w+(\.path|\.fit)?[.:] ?`).ReplaceAllString(err.Error(), "")))
	}
	return err
}

func (f *fit) checkPaths() error {
	for _, path := range f.paths {
		if info, err := os.Stat(path); path == "-" || err == nil && info.Mode()&(os.ModeNamedPipe|os.ModeCharDevice) != 0 {
			return fmt.Errorf("%s can be read only once, and its halves are needed too; save it to a file first", path)
		}
	}
	if info, err := os.Stat(f.file); f.file == "" || err == nil && info.IsDir() {
		return fmt.Errorf("--out: %q is not the name of a file", f.file)
	}
	return nil
}

// fitted reads the trace, and returns its model.
func (f *fit) fitted(ctx context.Context) (m traffic.Multiscale, err error) {
	s, err := f.study("link.load = 0.5\nsource.model = { kind = \"multiscale\", fit = \"trace\" }\n", traceCopy{name: "trace"})
	if err != nil {
		return m, err
	}
	if err := experiment.CheckOutputs(s, f.Options, f.file); err != nil {
		return m, err
	}
	o := f.Options
	o.Warn = func(text string) { fmt.Fprintln(os.Stderr, "warning:", text) }
	stream, source, err := experiment.Packets(ctx, s, "model", 0, o)
	if err != nil {
		return m, err
	}
	return source.Model.(traffic.Multiscale), stream.Close()
}

// traceCopy is a source that reads the trace, or the part after skip of what the user selected.
type traceCopy struct {
	name        string
	skip, limit int64
}

// study returns a scenario of the given text, and of sources that read the trace.
func (f *fit) study(text string, copies ...traceCopy) (*scenario.Scenario, error) {
	selected, optionsErr := scenario.TraceOptions(f.set)
	paths, err := toml.Marshal(map[string][]string{"path": f.paths})
	if err := errors.Join(optionsErr, err); err != nil {
		return nil, badInput(err)
	}
	var o scenario.Options
	for _, c := range copies {
		text += fmt.Sprintf("\n[source.%s]\nkind = \"trace\"\n%s", c.name, paths)
		keys := f.set
		if c.limit > 0 {
			keys = append(keys[:len(keys):len(keys)], fmt.Sprint("skip=", selected.Skip+c.skip), fmt.Sprint("limit=", c.limit))
		}
		for _, key := range keys {
			o.Set = append(o.Set, "source."+c.name+"."+key)
		}
	}
	s, err := scenario.Parse("fit", []byte(text), o)
	return s, badInput(err)
}
