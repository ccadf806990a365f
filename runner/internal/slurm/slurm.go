// Package slurm sends the shards of a run to Slurm, as a job array and a merge job
// that waits for it. It keeps no state: what is finished is known from the folder
// of results, and what is queued from Slurm, by the jobs' names.
package slurm

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// Submission is a run to be sent.
type Submission struct {
	// Name is the scenario's. Out, the folder of results, and Dir, in which the
	// commands run, are absolute.
	Name, Out, Dir string
	Shards         int
	// Unfinished are the shards that have yet to run.
	Unfinished []int
	// Shard is the command that runs a shard once --shard is added, and Merge the
	// one that joins them.
	Shard, Merge []string
	// Environment names the variables that a shard must see as they are here,
	// whatever sbatch is told to export.
	Environment []string
	Options     Options
}

// Logs returns the folder of the jobs' output.
func (s *Submission) Logs() string { return filepath.Join(s.Out, ".lindley", "slurm") }

var unsafeName = regexp.MustCompile(`[^A-Za-z0-9_.-]+`)

// jobName is the same for every submission to one folder.
func (s *Submission) jobName(role string) string {
	name, folder := s.Name, sha256.Sum256([]byte(s.Out))
	if s.Options.name != "" {
		name = s.Options.name
	}
	return fmt.Sprintf("%.40s-%s-%x", unsafeName.ReplaceAllString(name, "_"), role, folder[:4])
}

// job is one call of sbatch.
type job struct {
	options []string
	script  string
}

// job puts no text of the user's in an #SBATCH line, which cannot quote it. In the
// name of the log, %a stands for the task's number.
func (s *Submission) job(role, log, setup, command string, options ...string) job {
	output := filepath.Join(strings.ReplaceAll(s.Logs(), "%", "%%"), log)
	if strings.Contains(output, `\`) { // Slurm's file patterns cannot hold one
		output = os.DevNull
		command += " >" + quote(s.Logs()) + `/"` + strings.Replace(log, "%a", "$SLURM_ARRAY_TASK_ID", 1) + `" 2>&1`
	}
	return job{
		options: slices.Concat([]string{"--parsable", "--job-name=" + s.jobName(role), "--output=" + output}, options, s.Options.common),
		script:  "#!/bin/sh\ncd " + quote(s.Dir) + " || exit\n" + setup + "exec " + command + "\n",
	}
}

func (s *Submission) array(shards []int, clusters string) job {
	var setup strings.Builder
	for _, name := range s.Environment {
		if value, set := os.LookupEnv(name); set {
			fmt.Fprintf(&setup, "export %s=%s\n", name, quote(value))
		} else {
			fmt.Fprintf(&setup, "unset %s\n", name)
		}
	}
	command := fmt.Sprintf(`%s --shard "$SLURM_ARRAY_TASK_ID/%d"`, quote(s.Shard...), s.Shards)
	options := slices.Concat(option("clusters", clusters), option("dependency", s.Options.dependency), option("array", ranges(shards)+s.Options.throttle))
	return s.job("shard", "shard-%a.log", setup.String(), command, options...)
}

// merge waits for the arrays however they end, so that it names what is missing
// instead of staying in the queue for ever.
func (s *Submission) merge(arrays []string, clusters string) job {
	after := s.Options.dependency
	if len(arrays) > 0 {
		after = "afterany:" + strings.Join(arrays, ":")
	}
	return s.job("merge", "merge.log", "", quote(s.Merge...), slices.Concat(option("clusters", clusters), option("dependency", after))...)
}

// Print writes what Send would do, as a shell script that does the same.
func (s *Submission) Print(w io.Writer) {
	fmt.Fprintln(w, "mkdir -p", quote(s.Logs()))
	var arrays []string
	if len(s.Unfinished) > 0 {
		j := s.array(s.Unfinished, s.Options.clusters)
		fmt.Fprintf(w, "array=$(printf %%s %s | sbatch %s)\n", quote(j.script), quote(j.options...))
		fmt.Fprintln(w, `array=$(echo "$array" | grep -E '^[0-9]+(;.*)?$' | tail -n 1)`)
		arrays = []string{"ARRAY"}
	}
	j := s.merge(arrays, s.Options.clusters)
	options := strings.Replace(quote(j.options...), "afterany:ARRAY", `afterany:"${array%;*}"`, 1)
	fmt.Fprintf(w, "printf %%s %s | sbatch %s\n", quote(j.script), options)
}

// Send submits the shards that are neither finished nor queued, and then the merge.
// With wait, it returns when that has ended, having copied its output to w, with the
// exit code that Slurm reports. That is 0 for a job cancelled before it started.
func (s *Submission) Send(ctx context.Context, w io.Writer, wait bool) (code int, err error) {
	if err := os.MkdirAll(s.Logs(), 0o777); err != nil {
		return 0, err
	}
	q, err := s.survey(ctx)
	if err != nil {
		return 0, err
	}
	shards := slices.DeleteFunc(slices.Clone(s.Unfinished), func(i int) bool { return q.shards[i] })
	if len(shards) > 0 {
		if err := s.checkArraySize(ctx, q.clusters); err != nil {
			return 0, err
		}
	}
	// An earlier merge would otherwise start, and hold the folder, before the new shards are done.
	if err := s.cancelMerges(ctx); err != nil {
		return 0, err
	}
	fmt.Fprintf(w, "%d of %d shards are finished, and %d already queued\n", s.Shards-len(s.Unfinished), s.Shards, len(s.Unfinished)-len(shards))
	if len(shards) > 0 {
		id, cluster, err := s.array(shards, q.clusters).submit(ctx)
		if err != nil {
			return 0, s.explain(err)
		}
		fmt.Fprintf(w, "job %s runs shards %s\n", id, ranges(shards))
		if q.arrays = append(q.arrays, id); cluster != "" && q.clusters != "" { // a job can wait only for one of its own cluster
			q.clusters = cluster
		}
	}
	merge, log := s.merge(q.arrays, q.clusters), filepath.Join(s.Logs(), "merge.log")
	if wait {
		merge.options = append(merge.options, "--wait")
		_ = os.Remove(log) // so that an old one is not shown as new
	}
	id, _, err := merge.submit(ctx)
	if exit := new(exec.ExitError); id != "" && errors.As(err, &exit) {
		code = exit.ExitCode()
	} else if err != nil {
		return 0, err
	}
	fmt.Fprintf(w, "job %s merges them; the logs are in %s\n", id, s.Logs())
	if output, err := os.ReadFile(log); wait && err == nil {
		fmt.Fprintf(w, "\n%s", output)
	}
	return code, nil
}
