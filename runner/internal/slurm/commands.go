package slurm

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// queue is what Slurm has yet to finish of a folder's shards.
type queue struct {
	arrays []string
	// shards are the tasks that are still to do their work.
	shards map[int]bool
	// clusters is the one that has the arrays, or else all that the user named.
	clusters string
}

var taskLine = regexp.MustCompile(`(?m)^\s*(\d+) (\d+) ([A-Z_]+)\s*$`)

// ended are the states of a task that will do no more.
var ended = []string{"BOOT_FAIL", "CANCELLED", "COMPLETED", "COMPLETING", "DEADLINE", "FAILED", "NODE_FAIL", "OUT_OF_MEMORY", "PREEMPTED", "TIMEOUT"}

func (s *Submission) survey(ctx context.Context) (*queue, error) {
	q := &queue{shards: map[int]bool{}, clusters: s.Options.clusters}
	for cluster := range strings.SplitSeq(s.Options.clusters, ",") {
		out, err := run(ctx, "", "squeue", append(s.selection("shard", cluster), "--all", "--noheader", "--array", "--format=%F %K %T")...)
		if err != nil {
			return nil, err
		}
		for _, line := range taskLine.FindAllStringSubmatch(out, -1) { // a site may print a banner too
			task, _ := strconv.Atoi(line[2])
			q.shards[task] = q.shards[task] || !slices.Contains(ended, line[3])
			if !slices.Contains(q.arrays, line[1]) {
				q.arrays = append(q.arrays, line[1])
			}
		}
		if len(q.arrays) > 0 {
			q.clusters = cluster
			break
		}
	}
	return q, nil
}

// selection picks the user's jobs of a role. scancel has --me only from Slurm 22.05.
func (s *Submission) selection(role, cluster string) []string {
	return append(option("clusters", cluster), "--user="+strconv.Itoa(os.Getuid()), "--name="+s.jobName(role))
}

func (s *Submission) cancelMerges(ctx context.Context) error {
	for cluster := range strings.SplitSeq(s.Options.clusters, ",") {
		if _, err := run(ctx, "", "scancel", append(s.selection("merge", cluster), "--state=PENDING")...); err != nil {
			return err
		}
	}
	return nil
}

// ErrTooManyShards marks a submission that has more than the cluster allows.
var ErrTooManyShards = errors.New("too many shards for a job array")

var maxArraySize = regexp.MustCompile(`(?m)^MaxArraySize\s*=\s*(\d+)`)

// checkArraySize leaves it to sbatch to refuse, if scontrol does not tell the limit.
func (s *Submission) checkArraySize(ctx context.Context, clusters string) error {
	config, _ := run(ctx, "", "scontrol", append(option("clusters", clusters), "show", "config")...)
	if m := maxArraySize.FindStringSubmatch(config); m != nil {
		if most, _ := strconv.Atoi(m[1]); most == 0 {
			return fmt.Errorf("%w: this cluster's MaxArraySize is 0; send each shard as a job of its own, with --shard I/N", ErrTooManyShards)
		} else if s.Shards > most {
			return fmt.Errorf("%w: this cluster's MaxArraySize is %d; give --shards %[2]d or fewer, and more --cpus to each", ErrTooManyShards, most)
		}
	}
	return nil
}

func (s *Submission) explain(err error) error {
	if strings.Contains(err.Error(), "Invalid job array specification") {
		return fmt.Errorf("%w\nperhaps %w: %d may be above the cluster's MaxArraySize; give fewer --shards", err, ErrTooManyShards, s.Shards)
	}
	return err
}

// jobLine is what sbatch prints of a job, with or without --parsable.
var jobLine = regexp.MustCompile(`(?m)^(?:Submitted batch job )?(\d+)(?:(?:;| on cluster )(\S+))?[ \r]*$`)

// submit returns the job's id, if it got one, and its cluster, if sbatch names it.
func (j job) submit(ctx context.Context) (id, cluster string, err error) {
	out, err := run(ctx, j.script, "sbatch", j.options...)
	if lines := jobLine.FindAllStringSubmatch(out, -1); lines != nil { // a site's banner comes first
		return lines[len(lines)-1][1], lines[len(lines)-1][2], err
	} else if err == nil {
		err = fmt.Errorf("sbatch printed no job id, but %q; see with squeue whether the job was taken", out)
	}
	return "", "", err
}

// overriding are the starts of the variables by which a user's habits would change
// which jobs are listed or cancelled, or make an array of the merge.
var overriding = []string{"SQUEUE_", "SCANCEL_", "SBATCH_ARRAY_INX=", "SBATCH_WAIT="}

func run(ctx context.Context, input, program string, args ...string) (string, error) {
	var complaint bytes.Buffer
	cmd := exec.CommandContext(ctx, program, args...)
	cmd.Stdin, cmd.Stderr = strings.NewReader(input), &complaint
	cmd.Env = slices.DeleteFunc(os.Environ(), func(variable string) bool {
		return slices.ContainsFunc(overriding, func(start string) bool { return strings.HasPrefix(variable, start) })
	})
	out, err := cmd.Output()
	if errors.Is(err, exec.ErrNotFound) {
		err = fmt.Errorf("%s is not installed; submit from a node that has Slurm's commands, or see the jobs with --dry-run", program)
	} else if err != nil {
		err = fmt.Errorf("%s: %w: %s", program, err, bytes.TrimSpace(complaint.Bytes()))
	}
	return string(out), err
}
