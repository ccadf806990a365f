//go:build unix

package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"

	"lindley/pkg/scenario"
)

var (
	fenced = regexp.MustCompile("(?ms)^```(.*?)\n(.*?)^```")
	link   = regexp.MustCompile(`\]\(([^):#]+)(#[^)]*)?\)`)
)

// TestDocs holds each page of the manual to what it shows. In order, in one empty folder:
//
//	```toml            is a valid scenario
//	```toml NAME.toml  is one too, and is saved under that name
//	```sh              runs without an error
//
// Other words after the language, such as fragment or untested, leave a block alone.
func TestDocs(t *testing.T) {
	pages, err := filepath.Glob("../docs/*.md")
	must(t, err)
	data := shared(t)
	for _, page := range append(pages, "../README.md") {
		t.Run(filepath.Base(page), func(t *testing.T) {
			t.Parallel()
			text, err := os.ReadFile(page)
			must(t, err)
			for _, target := range link.FindAllStringSubmatch(fenced.ReplaceAllString(string(text), ""), -1) {
				if _, err := os.Stat(filepath.Join(filepath.Dir(page), target[1])); err != nil {
					t.Errorf("a link is broken: %v", err)
				}
			}
			dir := t.TempDir()
			for _, block := range fenced.FindAllStringSubmatch(string(text), -1) {
				tryBlock(t, dir, data, block[1], block[2])
			}
		})
	}
}

// goCache keeps a recipe that builds a program from compiling everything afresh.
var goCache = sync.OnceValue(func() string {
	dir, _ := exec.Command("go", "env", "GOCACHE").Output() // without it the recipe is only slow
	return strings.TrimSpace(string(dir))
})

func tryBlock(t *testing.T, dir, data, fence, body string) {
	language, name, _ := strings.Cut(fence, " ")
	switch {
	case language == "toml" && (name == "" || strings.HasSuffix(name, ".toml")):
		_, err := scenario.Parse("example.toml", []byte(body), scenario.Options{})
		if must(t, err); name != "" {
			must(t, os.WriteFile(filepath.Join(dir, name), []byte(body), 0o666))
		}
	case fence == "sh" && data == "":
		t.Skip("the commands may need the Bellcore trace, which is absent")
	case fence == "sh":
		checkout, err := filepath.Abs("..")
		must(t, err)
		cmd := exec.CommandContext(t.Context(), "sh", "-e", "-c", body)
		cmd.Dir = dir
		cmd.Env = append(os.Environ(), "RUNNER_DATA="+filepath.Join(data, "traces"), "XDG_CACHE_HOME="+dir, "GOCACHE="+goCache(), "LINDLEY="+checkout, "GORACE=atexit_sleep_ms=0")
		if output, err := cmd.CombinedOutput(); err != nil {
			t.Fatalf("%s\n%v\n%s", body, err, output)
		}
	}
}
