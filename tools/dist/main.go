// Dist builds a static program for each OS/ARCH named, and packs it with its manual
// into dist/. It runs from the top of the project, and needs only Go.
package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

const out = "dist"

func main() {
	version, ldflags := flag.String("version", "devel", "version in the archives' names"), flag.String("ldflags", "", "flags for the linker")
	flag.Parse()
	if err := errors.Join(os.RemoveAll(out), os.Mkdir(out, 0o777)); err != nil {
		log.Fatal(err)
	}
	var sums []byte
	for _, platform := range flag.Args() {
		name, data, err := release(platform, *version, *ldflags)
		if err == nil {
			err = os.WriteFile(filepath.Join(out, name), data, 0o666)
		}
		if err != nil {
			log.Fatalf("%s: %v", platform, err)
		}
		sums = fmt.Appendf(sums, "%x  %s\n", sha256.Sum256(data), name)
		fmt.Println(filepath.Join(out, name))
	}
	if err := os.WriteFile(filepath.Join(out, "SHA256SUMS"), sums, 0o666); err != nil {
		log.Fatal(err)
	}
}

// release returns the name and content of one platform's archive.
func release(platform, version, ldflags string) (string, []byte, error) {
	system, arch, _ := strings.Cut(platform, "/")
	name, program, pack, extension := fmt.Sprintf("lindley-%s-%s-%s", version, system, arch), "runner", packTar, ".tar.gz"
	if system == "windows" {
		program, pack, extension = "runner.exe", packZip, ".zip"
	}
	stage, err := os.MkdirTemp("", "dist")
	if err != nil {
		return "", nil, err
	}
	defer os.RemoveAll(stage)
	top := filepath.Join(stage, name)
	build := exec.Command("go", "build", "-trimpath", "-ldflags", "-s -w "+ldflags, "-o", filepath.Join(top, program), "./runner")
	build.Env, build.Stderr = append(os.Environ(), "CGO_ENABLED=0", "GOOS="+system, "GOARCH="+arch), os.Stderr
	if err := errors.Join(build.Run(), os.CopyFS(filepath.Join(top, "docs"), os.DirFS("docs"))); err != nil {
		return "", nil, err
	}
	for _, file := range []string{"README.md", "LICENSE"} {
		text, err := os.ReadFile(file)
		if err := errors.Join(err, os.WriteFile(filepath.Join(top, file), text, 0o666)); err != nil {
			return "", nil, err
		}
	}
	var archive bytes.Buffer
	err = pack(&archive, stage)
	return name + extension, archive.Bytes(), err
}

func packTar(w io.Writer, dir string) error {
	compressed := gzip.NewWriter(w)
	archive := tar.NewWriter(compressed)
	return errors.Join(archive.AddFS(os.DirFS(dir)), archive.Close(), compressed.Close())
}

func packZip(w io.Writer, dir string) error {
	archive := zip.NewWriter(w)
	return errors.Join(archive.AddFS(os.DirFS(dir)), archive.Close())
}
