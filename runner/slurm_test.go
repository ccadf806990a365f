//go:build slurm && linux

package main

import (
	"crypto/rand"
	"fmt"
	"maps"
	"net"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"
)

// One node on the loopback address, which claims two processors whatever it has.
const slurmConf = `
ClusterName=test
SlurmctldHost=%[1]s(127.0.0.1)
SlurmctldPort=%[2]d
SlurmdPort=%[3]d
SlurmUser=%[4]s
SlurmdUser=%[4]s
AuthType=auth/munge
AuthInfo=socket=%[5]s/munge.socket
StateSaveLocation=%[5]s/state
SlurmdSpoolDir=%[5]s/spool
SlurmctldPidFile=%[5]s/slurmctld.pid
SlurmdPidFile=%[5]s/slurmd.pid
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SlurmdParameters=config_overrides
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=sched_interval=1,batch_sched_delay=0
ReturnToService=2
MaxArraySize=10
NodeName=node NodeHostname=%[1]s NodeAddr=127.0.0.1 CPUs=2 RealMemory=4000
PartitionName=test Nodes=node Default=YES MaxTime=INFINITE State=UP
`

func freePort(t *testing.T) int {
	l, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	defer l.Close()
	return l.Addr().(*net.TCPAddr).Port
}

// daemon starts a program in the foreground, and stops it by its process id.
func daemon(t *testing.T, dir, program string, args ...string) {
	log, err := os.Create(filepath.Join(dir, program+".log"))
	must(t, err)
	cmd := exec.Command(program, args...)
	cmd.Stdout, cmd.Stderr = log, log
	must(t, cmd.Start())
	t.Cleanup(func() {
		_, _, _ = cmd.Process.Signal(syscall.SIGTERM), cmd.Wait(), log.Close()
		if text, _ := os.ReadFile(log.Name()); t.Failed() {
			t.Logf("%s:\n%s", program, text)
		}
	})
}

func output(program string, args ...string) string {
	out, _ := exec.Command(program, args...).Output()
	return strings.TrimSpace(string(out))
}

func startSlurm(t *testing.T) {
	dir, err := os.MkdirTemp("", "slurm") // a socket's path must be short
	must(t, err)
	t.Cleanup(func() { os.RemoveAll(dir) })
	must(t, os.Chmod(dir, 0o755))
	me, err := user.Current()
	must(t, err)
	conf, key := filepath.Join(dir, "slurm.conf"), filepath.Join(dir, "munge.key")
	must(t, os.WriteFile(conf, fmt.Appendf(nil, slurmConf, "localhost", freePort(t), freePort(t), me.Username, dir), 0o644))
	must(t, os.WriteFile(key, []byte(rand.Text()+rand.Text()), 0o600))
	t.Setenv("SLURM_CONF", conf)
	t.Setenv("PATH", os.Getenv("PATH")+":/usr/sbin")

	daemon(t, dir, "munged", "--foreground", "--force", "--key-file="+key, "--socket="+dir+"/munge.socket",
		"--pid-file="+dir+"/munged.pid", "--seed-file="+dir+"/munged.seed")
	await(t, "munged", nonEmpty(dir+"/munged.pid"))
	daemon(t, dir, "slurmctld", "-D")
	daemon(t, dir, "slurmd", "-D", "-N", "node")
	await(t, "the node", func() bool { return output("sinfo", "--noheader", "--format=%T") == "idle" })
	t.Cleanup(func() {
		output("scancel", "--me")
		await(t, "the jobs to end", func() bool { return output("squeue", "--noheader") == "" })
	})
}

func TestSlurm(t *testing.T) {
	startSlurm(t)
	t.Run("a cancelled shard is sent again", cancelledShard)
	t.Run("a cancelled merge is a failure", cancelledMerge)
	t.Run("shards read what was validated", validatedTrace)
	t.Run("too many shards", func(t *testing.T) {
		if text := submitStudy(t, folderWith(t, long), "--shards", "11").finish(t, exitUsage); !strings.Contains(text, "--shards 10 or fewer") {
			t.Error(text)
		}
	})
}

func submitStudy(t *testing.T, dir string, args ...string) *process {
	return start(t, dir, "runner", append([]string{"submit", "study.toml", "--out", "out", "--format", "csv", "--shards", "2"}, args...)...)
}

// pending returns the jobs of a role that wait, as squeue formats them.
func pending(t *testing.T, role, format string) (jobs []string) {
	await(t, "a pending "+role, func() bool {
		for line := range strings.Lines(output("squeue", "--noheader", "--states=PENDING", "--format=%j "+format)) {
			if name, rest, _ := strings.Cut(strings.TrimSpace(line), " "); strings.Contains(name, "-"+role+"-") {
				jobs = append(jobs, rest)
			}
		}
		return jobs != nil
	})
	return jobs
}

func cancelledMerge(t *testing.T) {
	t.Setenv("SQUEUE_STATES", "all") // a habit that would show cancelled shards as queued
	dir := folderWith(t, strings.Replace(long, "60", "2", 1))
	held := output("sbatch", "--parsable", "--hold", "--output=/dev/null", "--wrap=true")
	args := []string{"--wait", "--sbatch=--dependency=afterany:" + held, "--sbatch=--array=0-1%1"}
	p := submitStudy(t, dir, args...)
	merge, array := pending(t, "merge", "%i")[0], pending(t, "shard", "%F")[0]
	for job, want := range map[string]string{merge: "N/A afterany:" + array, array: "0-1%1 afterany:" + held} {
		if got := output("squeue", "--noheader", "--jobs", job, "--format=%K %E"); !strings.HasPrefix(got, want) {
			t.Errorf("job %s is %q, not %q", job, got, want)
		}
	}
	start(t, dir, "scancel", merge, array, held).finish(t, 0)
	if text := p.finish(t, exitFailed); !strings.Contains(text, "the merge wrote no tables") {
		t.Error(text)
	}
	if text := submitStudy(t, dir, args...).finish(t, 0); !strings.Contains(text, "0 already queued") || visible(t, filepath.Join(dir, "out"))["cells.csv"] == "" {
		t.Error(text)
	}
}

func validatedTrace(t *testing.T) {
	data := t.TempDir()
	must(t, os.WriteFile(filepath.Join(data, "t.txt"), []byte("0 100\n1 100\n2 100\n"), 0o666))
	t.Setenv("RUNNER_DATA", data)
	dir := folderWith(t, `link.load = [0.5, 0.6]
		source.s = { kind = "trace", path = "t.txt", stand_in = { kind = "poisson", rate = 1, size = 100, packets = 50 } }
		expect = [{ column = "packets", value = 3 }]`)
	if text := submitStudy(t, dir, "--wait", "--sbatch=--export=PATH").finish(t, 0); !strings.Contains(text, "1 passed") {
		t.Error(text)
	}
}

func cancelledShard(t *testing.T) {
	dir := filepath.Join(t.TempDir(), `it's a "folder" $(false); 100%a`)
	must(t, os.Mkdir(dir, 0o777))
	// Each of four shards takes a few seconds.
	must(t, os.WriteFile(filepath.Join(dir, "my study.toml"), []byte(strings.Replace(long, "60", "1200", 1)+`
		[[expect]]
		column = "packets"
		value = 200_000`), 0o666))
	common := []string{"my study.toml", "--set", "description=a 'b' `c`", "--format", "csv"}
	start(t, dir, "runner", append(common, "--out", "whole")...).finish(t, 0)
	out := filepath.Join(dir, "o ut")
	submit := func(more ...string) *process {
		return start(t, dir, "runner", append(append([]string{"submit", "--out", "o ut", "--shards", "4",
			"--partition", "test", "--time", "10", "--memory", "1G", "--cpus", "1"}, common...), more...)...)
	}

	text := submit().finish(t, 0)
	array := regexp.MustCompile(`job (\d+) runs shards 0-3`).FindStringSubmatch(text)
	if array == nil {
		t.Fatal(text)
	}
	if job := output("squeue", "--noheader", "--jobs", array[1]+"_3", "--format=%P %l %m %c"); job != "test 10:00 1G 1" {
		t.Errorf("Slurm was asked for %q", job)
	}
	if text := submit().finish(t, 0); strings.Contains(text, "runs shards") {
		t.Errorf("queued shards were sent again:\n%s", text)
	}

	await(t, "shard 1 to be under way", nonEmpty(filepath.Join(out, ".lindley", "shard-1-of-4.journal")))
	start(t, dir, "scancel", array[1]+"_1").finish(t, 0)
	await(t, "the jobs to end", func() bool { return output("squeue", "--noheader") == "" })
	logs := visible(t, filepath.Join(out, ".lindley", "slurm"))
	if !strings.Contains(logs["merge.log"], "shard 1/4 did not finish") || len(visible(t, out)) > 0 {
		t.Fatalf("the merge went ahead: %v", logs)
	}

	text = submit("--wait").finish(t, 0)
	if !strings.Contains(text, "3 of 4 shards are finished") || !strings.Contains(text, "runs shards 1\n") || !strings.Contains(text, "1 passed") {
		t.Errorf("the second submission said:\n%s", text)
	}
	if log := visible(t, filepath.Join(out, ".lindley", "slurm"))["shard-1.log"]; !strings.Contains(log, "reused") {
		t.Errorf("the cancelled task's cells were not kept:\n%s", log)
	}
	if !maps.Equal(visible(t, out), visible(t, filepath.Join(dir, "whole"))) {
		t.Error("the merged files differ from those of one run")
	}
}
