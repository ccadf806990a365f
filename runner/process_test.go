//go:build unix

package main

import (
	"bytes"
	"errors"
	"io/fs"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"
)

// long takes some tenths of a second, in many passes.
const long = `
replications = 60
source.p = { kind = "poisson", rate = 1, size = { dist = "imix" }, packets = 200_000 }
link.load = { from = 0.1, to = 0.9, count = 8 }
`

// process is a real run, on a scenario in a folder of its own.
type process struct {
	*exec.Cmd
	output bytes.Buffer
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func folderWith(t *testing.T, scenario string) string {
	dir := t.TempDir()
	must(t, os.WriteFile(filepath.Join(dir, "study.toml"), []byte(scenario), 0o666))
	return dir
}

// start runs a program, which TestMain has put on the path if it is runner.
func start(t *testing.T, dir, program string, args ...string) *process {
	t.Helper()
	p := &process{Cmd: exec.CommandContext(t.Context(), program, args...)}
	p.Dir, p.Stdout, p.Stderr = dir, &p.output, &p.output
	p.Env = append(os.Environ(), "GORACE=atexit_sleep_ms=0")
	must(t, p.Start())
	return p
}

func startRun(t *testing.T, dir string, args ...string) *process {
	return start(t, dir, "runner", append([]string{"study.toml", "--no-report", "--out", "out"}, args...)...)
}

func (p *process) finish(t *testing.T, code int) string {
	t.Helper()
	if err := p.Wait(); p.ProcessState.ExitCode() != code {
		t.Fatalf("%v: got %v, want exit code %d\n%s", p.Args, err, code, &p.output)
	}
	return p.output.String()
}

// visible returns the files in a folder of results, without its private part.
func visible(t *testing.T, dir string) map[string]string {
	t.Helper()
	files := map[string]string{}
	err := fs.WalkDir(os.DirFS(dir), ".", func(name string, e fs.DirEntry, err error) error {
		if name == ".lindley" {
			return fs.SkipDir
		} else if err != nil || e.IsDir() {
			return err
		}
		data, err := os.ReadFile(filepath.Join(dir, name))
		files[name] = string(data)
		return err
	})
	if !errors.Is(err, fs.ErrNotExist) {
		must(t, err)
	}
	return files
}

func await(t *testing.T, what string, done func() bool) {
	t.Helper()
	for deadline := time.Now().Add(2 * time.Minute); !done(); time.Sleep(2 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("gave up waiting for " + what)
		}
	}
}

func nonEmpty(file string) func() bool {
	return func() bool {
		info, err := os.Stat(file)
		return err == nil && info.Size() > 0
	}
}

func TestARunSurvivesBeingKilledAtAnyMoment(t *testing.T) {
	t.Parallel()
	dir := folderWith(t, long)
	began := time.Now()
	startRun(t, dir).finish(t, 0)
	whole, out := time.Since(began), filepath.Join(dir, "out")
	want := visible(t, out)

	// The clock only spreads the moments; the test holds wherever they fall.
	for _, first := range []time.Duration{whole / 20, whole / 3} {
		must(t, os.RemoveAll(out))
		for moment := first; ; moment = moment * 5 / 4 {
			p := startRun(t, dir)
			timer := time.AfterFunc(moment, func() { _ = p.Process.Kill() })
			err := p.Wait()
			timer.Stop()
			got := visible(t, out)
			for name, data := range got {
				if data != want[name] {
					t.Fatalf("killed after %v, %s is not whole", moment, name)
				}
			}
			if err == nil && maps.Equal(got, want) {
				break
			} else if p.ProcessState.Exited() {
				t.Fatalf("a resumed run gave %v and %d files\n%s", err, len(got), &p.output)
			}
		}
	}
}

func TestAKillWhileTheFilesAreWrittenLosesNothing(t *testing.T) {
	t.Parallel()
	dir := folderWith(t, strings.Replace(long, "200_000", "100", 1))
	out := filepath.Join(dir, "out")
	startRun(t, dir).finish(t, 0)
	want := visible(t, out)
	for _, sign := range []string{".lindley/stage", ".lindley/stage/checks.parquet", ".lindley/stage/run.json", ".lindley/pending", "cells.parquet", "checks.parquet"} {
		must(t, os.RemoveAll(out))
		p := startRun(t, dir)
		for _, err := os.Stat(filepath.Join(out, sign)); err != nil && !nonEmpty(filepath.Join(out, "run.json"))(); {
			_, err = os.Stat(filepath.Join(out, sign))
		}
		_, _ = p.Process.Kill(), p.Wait() // it may have ended by itself
		if text := startRun(t, dir).finish(t, 0); !strings.Contains(text, "0 computed") || !maps.Equal(visible(t, out), want) {
			t.Errorf("killed at %s, the next run gives other files, or computes again:\n%s", sign, text)
		}
	}
}

func TestInterruptKeepsCellsAndASecondRunIsToldOfTheFirst(t *testing.T) {
	t.Parallel()
	dir := folderWith(t, long)
	first := startRun(t, dir, "--set", "replications=50000", "--jobs", "1")
	await(t, "some finished cells", nonEmpty(filepath.Join(dir, "out", ".lindley", "run.journal")))
	if text := startRun(t, dir).finish(t, exitUsage); !strings.Contains(text, "another run is using out") {
		t.Errorf("the second run said: %s", text)
	}
	must(t, first.Process.Signal(syscall.SIGINT))
	if text := first.finish(t, exitInterrupted); !strings.Contains(text, "the same command goes on") {
		t.Errorf("the first run said: %s", text)
	}
	if text := startRun(t, dir, "--set", "replications=1").finish(t, 0); !strings.Contains(text, "8 reused") {
		t.Errorf("nothing was kept: %s", text)
	}
}

func TestAnotherBuildOrFreshComputesAgain(t *testing.T) {
	t.Parallel()
	dir := folderWith(t, strings.Replace(long, "200_000", "100", 1))
	startRun(t, dir).finish(t, 0)
	if text := startRun(t, dir, "--fresh").finish(t, 0); strings.Contains(text, "reused") {
		t.Errorf("--fresh: %s", text)
	}
	// A shell makes the copy: a file that this process had open for writing could not be run.
	text := start(t, dir, "sh", "-c", `mkdir new && cp "$(command -v runner)" new && echo >>new/runner && new/runner study.toml --no-report --out out`).finish(t, 0)
	if strings.Contains(text, "reused") {
		t.Errorf("another build: %s", text)
	}
}

func TestThePlainKernelGivesTheSameFiles(t *testing.T) {
	t.Parallel()
	dir := folderWith(t, strings.Replace(long, "60", "1", 1)+`queue.fifo = { buffer = ["inf", "7 packets", "3000 B"], overflow = ["drop", "truncate"] }`)
	startRun(t, dir).finish(t, 0)
	start(t, dir, "env", "GODEBUG=cpu.avx2=off", "runner", "study.toml", "--no-report", "--out", "plain").finish(t, 0)
	if !maps.Equal(visible(t, filepath.Join(dir, "out")), visible(t, filepath.Join(dir, "plain"))) {
		t.Error("the files differ")
	}
}
