package main

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"lindley/runner/internal/terminal"
)

// checkJUnit refuses to replace anything but an earlier report. A --junit whose file
// was forgotten would otherwise take the scenario after it.
func (f *flags) checkJUnit() error {
	if info, err := os.Stat(f.junit); err != nil || !info.Mode().IsRegular() || info.Size() == 0 {
		return nil
	}
	file, err := os.Open(f.junit)
	if err != nil {
		return err
	}
	defer file.Close()
	if head, err := io.ReadAll(io.LimitReader(file, 4096)); err != nil || bytes.Contains(head, []byte("<testsuite")) {
		return err
	}
	return badInput(fmt.Errorf("--junit: %s is there and is not a JUnit report; name another file", f.junit))
}

func (f *flags) writeJUnit(suites []terminal.Suite) error {
	if err := f.checkJUnit(); err != nil || f.junit == "" {
		return err
	}
	data, err := terminal.JUnit(suites)
	if err == nil {
		err = os.MkdirAll(filepath.Dir(f.junit), 0o777)
	}
	if err == nil {
		err = os.WriteFile(f.junit, data, 0o666)
	}
	return err
}
