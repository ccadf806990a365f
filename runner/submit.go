package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"lindley/pkg/experiment"
	"lindley/pkg/table"
	"lindley/runner/internal/slurm"
)

func init() { commands = append(commands, newSubmit) }

type submitFlags struct {
	flags
	shards, cpus    int
	mebibytes       int64
	partition, time string
	sbatch          []string
	wait, dryRun    bool
}

func newSubmit() *cobra.Command {
	f := new(submitFlags)
	cmd := &cobra.Command{
		Use:   "submit SCENARIO --shards N",
		Short: "Run a scenario on Slurm, as a job array and a merge job",
		Long: `Submit validates the scenario, and sends the shards that are not yet finished or
queued; so after a failure, the same command sends only what is left. The program,
the scenario, its data and the folder of results must be at the same paths on every node.`,
		Args:              cobra.ExactArgs(1),
		ValidArgsFunction: completeScenario,
		RunE:              func(cmd *cobra.Command, args []string) error { return f.submit(cmd, args[0]) },
	}
	f.reading(cmd)
	f.writing(cmd)
	f.placing(cmd)
	s := cmd.Flags()
	s.Func("shards", "divide the grid into `N` tasks", positive(&f.shards))
	s.StringVar(&f.partition, "partition", "", "Slurm's partition, by `NAME`")
	s.StringVar(&f.time, "time", "", "time `LIMIT` of each task, as Slurm writes it: 30 or 2:00:00")
	s.Func("memory", "memory of each task, as a `SIZE` such as 500M or 4G", f.parseMemory)
	s.Func("cpus", "give each task `N` cores", positive(&f.cpus))
	s.StringArrayVar(&f.sbatch, "sbatch", nil, "pass an `OPTION` to sbatch, as in --sbatch=--account=lab (repeatable)")
	s.BoolVar(&f.wait, "wait", false, "wait for the merge, and end as it does")
	s.BoolVar(&f.dryRun, "dry-run", false, "print the commands instead of running them")
	s.SetNormalizeFunc(func(_ *pflag.FlagSet, name string) pflag.NormalizedName { // Slurm's own spellings
		return pflag.NormalizedName(cmp.Or(map[string]string{"mem": "memory", "cpus-per-task": "cpus"}[name], name))
	})
	cobra.CheckErr(cmd.MarkFlagRequired("shards"))
	return cmd
}

var slurmSize = regexp.MustCompile(`^(?i)([1-9]\d{0,8}) ?(?:([MGT])(?:i?B)?)?$`)

func (f *submitFlags) parseMemory(text string) error {
	m := slurmSize.FindStringSubmatch(text)
	if m == nil {
		return errors.New("write a whole number of M, G or T, as in 4G")
	}
	f.mebibytes, _ = strconv.ParseInt(m[1], 10, 64) // the pattern admits only digits
	f.mebibytes <<= 10 * strings.Index("MGT", strings.ToUpper(m[2]))
	return nil
}

func (f *submitFlags) submit(cmd *cobra.Command, name string) error {
	if name == "-" {
		return badInput(errors.New("shards cannot read standard input; save the scenario to a file, and name that"))
	}
	if name == "-" {
		return badInput(errors.New("the shards cannot read a scenario from standard input; save it in a file"))
	}
	s, err := f.load(name)
	if err != nil {
		return err
	}
	job := slurm.Submission{Name: s.Name(), Shards: f.shards, Environment: locating}
	program, errProgram := os.Executable()
	job.Dir, err = os.Getwd()
	if err = errors.Join(err, errProgram); err != nil {
		return err
	}
	if f.Out = cmp.Or(f.Out, filepath.Join("results", experiment.FolderName(s.Name()))); !filepath.IsAbs(f.Out) {
		f.Out = filepath.Join(job.Dir, f.Out)
	}
	if err := cmp.Or(experiment.CheckOutputs(s, f.Options, f.junit), f.checkJUnit()); err != nil {
		return err
	}
	outlook, err := experiment.Survey(cmd.Context(), s, f.Options, f.shards)
	if err != nil {
		return err
	} else if outlook.Refusal != nil {
		return outlook.Refusal
	}
	if locate(name) != "" && !filepath.IsAbs(name) { // so that it is taken for neither a flag nor a command
		name = "./" + name
	}
	job.Out, job.Unfinished, f.Pins = f.Out, outlook.Unfinished, outlook.Pins
	job.Shard = slices.Concat([]string{program, name, "--out", f.Out}, f.shardFlags())
	job.Merge = slices.Concat([]string{program, "merge", f.Out}, f.mergeFlags())
	job.Options = slurm.ParseOptions(append(given("--partition", f.partition, "--time", f.time, "--mem", number(f.mebibytes, "M"), "--cpus-per-task", number(f.cpus, "")), f.sbatch...))
	if f.dryRun {
		job.Print(os.Stdout)
		return nil
	}
	if !f.wait && strings.Contains(program, "go-build") {
		return badInput(errors.New("`go run` deletes the program before the jobs can start; install it with `go install ./runner`, or add --wait"))
	}
	return f.send(cmd.Context(), &job)
}

// locating are the variables that decide where a trace is found.
var locating = []string{"RUNNER_DATA", "HOME", "XDG_CACHE_HOME"}

// send submits the jobs. Under --wait, only new tables show that the merge has run.
func (f *submitFlags) send(ctx context.Context, job *slurm.Submission) error {
	before := published(job.Out)
	code, err := job.Send(ctx, os.Stdout, f.wait)
	switch {
	case errors.Is(err, slurm.ErrTooManyShards):
		return badInput(err)
	case err != nil || !f.wait:
		return err
	case published(job.Out).Equal(before):
		return fmt.Errorf("the merge wrote no tables to %s: it failed, or was cancelled; the same command sends what is left", job.Out)
	case code != 0:
		return exitCode(exitFailed)
	}
	_, err = table.Open(job.Out)
	return err
}

// published returns when a folder's manifest was written, if it has one. Listing the
// folder makes a client of NFS ask the server again.
func published(dir string) time.Time {
	entries, _ := os.ReadDir(dir)
	for _, e := range entries {
		if info, err := e.Info(); err == nil && e.Name() == table.ManifestName {
			return info.ModTime()
		}
	}
	return time.Time{}
}

// shardFlags leaves half of a task's memory to the collector and the grid.
func (f *submitFlags) shardFlags() []string {
	args := given("--max-cells", number(f.scenario.MaxCells, ""), "--jobs", number(f.cpus, ""), "--memory", number(f.mebibytes/2, "MiB"),
		"--max-hours", number(f.MaxHours, ""), "--max-rows", number(f.MaxRows, ""), "--fresh", flag(f.Fresh), "--strict", flag(f.Strict))
	for _, pin := range f.Pins {
		args = append(args, "--pin="+pin)
	}
	for _, set := range f.scenario.Set {
		args = append(args, "--set="+set)
	}
	for _, dir := range f.DataDirs {
		args = append(args, "--data-dir="+dir)
	}
	return args
}

func (f *submitFlags) mergeFlags() []string {
	return given("--format", string(f.Format), "--figures", strings.Join(f.Report.Formats, ","), "--junit", f.junit,
		"--strict", flag(f.Strict), "--no-report", flag(f.NoReport), "--quiet", flag(f.quiet))
}

// given turns pairs of flags and values into arguments, and leaves out those with no value.
func given(pairs ...string) (args []string) {
	for pair := range slices.Chunk(pairs, 2) {
		if pair[1] != "" {
			args = append(args, pair[0]+"="+pair[1])
		}
	}
	return args
}

func number[T int | int64 | float64](n T, suffix string) string {
	if n == 0 {
		return ""
	}
	return fmt.Sprint(n, suffix)
}

func flag(set bool) string {
	if set {
		return "true"
	}
	return ""
}
