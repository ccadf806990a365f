package main

import (
	"bytes"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"lindley/pkg/internal/param"
	"lindley/pkg/internal/study/kind"
	"lindley/pkg/internal/testkit"
)

func TestGeneratedFilesAreCurrent(t *testing.T) {
	for name, want := range files(testkit.Root()) {
		got, err := os.ReadFile(filepath.Join(testkit.Root(), name))
		if err != nil || !bytes.Equal(got, want) {
			t.Errorf("%s is out of date (%v); run make generate", name, err)
		}
	}
}

func TestEveryKeyHasHelpAndAValidDefault(t *testing.T) {
	for _, family := range kind.Families {
		for _, k := range family.Kinds {
			for _, f := range param.Fields(k.Type) {
				if !strings.HasSuffix(f.Help, ".") {
					t.Errorf("%s.%s: the help %q is not a sentence", k.Name, f.Key, f.Help)
				}
				if f.Default != "" {
					f.SetDefault(reflect.New(f.Type).Elem()) // panics on a bad tag
				}
			}
		}
	}
}

func TestEachTableIsExplainedWhereTheKeysSayItIs(t *testing.T) {
	for _, s := range sections {
		page, err := os.ReadFile(filepath.Join(testkit.Root(), "docs", s.guide))
		if err != nil || s.key != "" && !bytes.Contains(page, []byte("["+s.key+"]")) {
			t.Errorf("%s does not cover %s (%v)", s.guide, s.title, err)
		}
	}
}
