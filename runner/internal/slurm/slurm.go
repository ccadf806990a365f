// Package slurm sends the shards of a run to Slurm, as a job array and a merge job
// that waits for it. It keeps no state: what is finished is known from the folder
// of results, and what is queued from Slurm, by the jobs' names.
package slurm

import (
	"bytes"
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
	"strconv"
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
	// Options are passed to sbatch for both jobs.
	Options []string
}

// Logs returns the folder of the jobs' output.
func (s *Submission) Logs() string { return filepath.Join(s.Out, ".lindley", "slurm") }

var unsafeName = regexp.MustCompile(`[^A-Za-z0-9_.-]+`)

// jobName is the same for every submission to one folder.
func (s *Submission) jobName(role string) string {
	folder := sha256.Sum256([]byte(s.Out))
	return fmt.Sprintf("%.40s-%s-%x", unsafeName.ReplaceAllString(s.Name, "_"), role, folder[:4])
}

// job is one call of sbatch.
type job struct {
	options []string
	script  string
}

// job puts no text of the user's in an #SBATCH line, which cannot quote it. In the
// name of the log, %a stands for the task's number.
func (s *Submission) job(role, log, command string, options ...string) job {
	output := filepath.Join(strings.ReplaceAll(s.Logs(), "%", "%%"), log)
	if strings.Contains(output, `\`) { // Slurm's file patterns cannot hold one
		output = os.DevNull
		command += " >" + quote(s.Logs()) + `/"` + strings.Replace(log, "%a", "$SLURM_ARRAY_TASK_ID", 1) + `" 2>&1`
	}
	return job{
		options: slices.Concat([]string{"--parsable", "--job-name=" + s.jobName(role), "--output=" + output}, options, s.Options),
		script:  "#!/bin/sh\ncd " + quote(s.Dir) + " || exit\nexec " + command + "\n",
	}
}

func (s *Submission) array(shards []int) job {
	return s.job("shard", "shard-%a.log", fmt.Sprintf(`%s --shard "$SLURM_ARRAY_TASK_ID/%d"`, quote(s.Shard...), s.Shards), "--array="+ranges(shards))
}

// merge waits for the arrays however they end, so that it names what is missing
// instead of staying in the queue for ever.
func (s *Submission) merge(arrays []string) job {
	var after []string
	if len(arrays) > 0 {
		after = []string{"--dependency=afterany:" + strings.Join(arrays, ":")}
	}
	return s.job("merge", "merge.log", quote(s.Merge...), after...)
}

// Print writes what Send would do, as a shell script that does the same.
func (s *Submission) Print(w io.Writer) {
	fmt.Fprintln(w, "mkdir -p", quote(s.Logs()))
	var arrays []string
	if len(s.Unfinished) > 0 {
		j := s.array(s.Unfinished)
		fmt.Fprintf(w, "array=$(printf %%s %s | sbatch %s)\n", quote(j.script), quote(j.options...))
		arrays = []string{"ARRAY"}
	}
	j := s.merge(arrays)
	options := strings.Replace(quote(j.options...), "afterany:ARRAY", `afterany:"${array%;*}"`, 1)
	fmt.Fprintf(w, "printf %%s %s | sbatch %s\n", quote(j.script), options)
}

// Send submits the shards that are neither finished nor queued, and then the merge.
// With wait, it returns when that has ended, with its exit code and having copied
// its output to w.
func (s *Submission) Send(ctx context.Context, w io.Writer, wait bool) (code int, err error) {
	if err := os.MkdirAll(s.Logs(), 0o777); err != nil {
		return 0, err
	}
	arrays, queued, err := s.queued(ctx)
	if err != nil {
		return 0, err
	}
	// An earlier merge would otherwise start, and hold the folder, before the new shards are done.
	if _, err := run(ctx, "", "scancel", "--me", "--state=PENDING", "--name="+s.jobName("merge")); err != nil {
		return 0, err
	}
	shards := slices.DeleteFunc(slices.Clone(s.Unfinished), func(i int) bool { return queued[i] })
	fmt.Fprintf(w, "%d of %d shards are finished, and %d already queued\n", s.Shards-len(s.Unfinished), s.Shards, len(s.Unfinished)-len(shards))
	if len(shards) > 0 {
		id, err := s.array(shards).submit(ctx)
		if err != nil {
			return 0, err
		}
		fmt.Fprintf(w, "job %s runs shards %s\n", id, ranges(shards))
		arrays = append(arrays, id)
	}
	merge, log := s.merge(arrays), filepath.Join(s.Logs(), "merge.log")
	if wait {
		merge.options = append(merge.options, "--wait")
		_ = os.Remove(log) // so that an old one is not shown as new
	}
	id, err := merge.submit(ctx)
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

// queued returns the arrays of this folder that Slurm has yet to finish, and their
// tasks that are still to do their work.
func (s *Submission) queued(ctx context.Context) (arrays []string, shards map[int]bool, err error) {
	out, err := run(ctx, "", "squeue", "--me", "--noheader", "--array", "--name="+s.jobName("shard"), "--format=%F %K %T")
	shards = map[int]bool{}
	for line := range strings.Lines(out) {
		var array, state string
		var task int
		if _, err := fmt.Sscan(line, &array, &task, &state); err != nil {
			return nil, nil, fmt.Errorf("squeue printed %q: %w", line, err)
		}
		if shards[task] = shards[task] || state != "COMPLETING"; !slices.Contains(arrays, array) {
			arrays = append(arrays, array)
		}
	}
	return arrays, shards, err
}

// submit returns the job's id, if it got one.
func (j job) submit(ctx context.Context) (string, error) {
	out, err := run(ctx, j.script, "sbatch", j.options...)
	id, _, _ := strings.Cut(strings.TrimSpace(out), ";") // a cluster's name may follow
	return id, err
}

func run(ctx context.Context, input, program string, args ...string) (string, error) {
	var complaint bytes.Buffer
	cmd := exec.CommandContext(ctx, program, args...)
	cmd.Stdin, cmd.Stderr = strings.NewReader(input), &complaint
	out, err := cmd.Output()
	if errors.Is(err, exec.ErrNotFound) {
		err = fmt.Errorf("%s is not installed; submit from a node that has Slurm's commands, or see the jobs with --dry-run", program)
	} else if err != nil {
		err = fmt.Errorf("%s: %w: %s", program, err, bytes.TrimSpace(complaint.Bytes()))
	}
	return string(out), err
}

var plainWord = regexp.MustCompile(`^[A-Za-z0-9_./:=,%+-]+$`)

// quote returns words as a POSIX shell reads them back.
func quote(words ...string) string {
	quoted := slices.Clone(words)
	for i, word := range words {
		if !plainWord.MatchString(word) {
			quoted[i] = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
		}
	}
	return strings.Join(quoted, " ")
}

// ranges writes ascending numbers as in 0-3,7.
func ranges(numbers []int) string {
	var parts []string
	for len(numbers) > 0 {
		n := 1
		for n < len(numbers) && numbers[n] == numbers[0]+n {
			n++
		}
		part := strconv.Itoa(numbers[0])
		if n > 1 {
			part += "-" + strconv.Itoa(numbers[n-1])
		}
		parts, numbers = append(parts, part), numbers[n:]
	}
	return strings.Join(parts, ",")
}
