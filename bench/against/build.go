package main

// The other commit is unpacked as a module with a path of its own. A copy of the benchmarks imports its
// public packages in place of today's, and keeps today's internal ones, which hold the workloads.

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
)

const (
	module     = "github.com/forkbatch/forkbatch"
	thenModule = module + "/then"
	fileMode   = 0o666
)

var (
	publicImport = regexp.MustCompile(`"` + regexp.QuoteMeta(module) + `/(batch|deque|staticpram|structures|wsruntime)\b`)
	failedFile   = regexp.MustCompile(`(?m)^(?:\./)?(\w+_test\.go):\d+:\d+: `)
)

// build returns two programs in scratch: the benchmarks on commit, and on the working tree.
func build(scratch, commit string) (programs [2]string, err error) {
	root, err := filepath.Abs("..")
	if err != nil {
		return programs, err
	}
	if _, err := os.Stat(filepath.Join(root, "bench", "against")); err != nil {
		return programs, errors.New("run this in the folder bench")
	}
	library, copied := filepath.Join(scratch, "library"), filepath.Join(scratch, "bench")
	programs = [2]string{filepath.Join(scratch, "then.exe"), filepath.Join(scratch, "now.exe")}
	if err := unpack(root, commit, library); err != nil {
		return programs, err
	}
	if err := copyBenchmarks(copied, root, library); err != nil {
		return programs, err
	}
	if err := buildWhatBuilds(copied, programs[0]); err != nil {
		return programs, err
	}
	_, err = run(".", "go", "test", "-c", "-o", programs[1])
	return programs, err
}

func unpack(root, commit, dir string) error {
	archive := dir + ".tar"
	if _, err := run(root, "git", "archive", "--prefix="+filepath.Base(dir)+"/", "-o", archive, "--end-of-options", commit); err != nil {
		return err
	}
	if _, err := run(filepath.Dir(dir), "tar", "-xf", archive); err != nil {
		return err
	}
	return filepath.WalkDir(dir, func(path string, _ fs.DirEntry, err error) error {
		if err != nil || filepath.Ext(path) != ".go" && filepath.Base(path) != "go.mod" {
			return err
		}
		return rewrite(path, path, func(text string) string { return strings.ReplaceAll(text, module, thenModule) })
	})
}

func copyBenchmarks(dir, root, library string) error {
	names, err := filepath.Glob("*.go")
	if err = errors.Join(err, os.Mkdir(dir, fs.ModePerm)); err != nil {
		return err
	}
	redirect := func(text string) string { return publicImport.ReplaceAllString(text, `"`+thenModule+"/$1") }
	for _, name := range append(names, "go.mod", "go.sum") {
		if err := rewrite(name, filepath.Join(dir, name), redirect); err != nil {
			return err
		}
	}
	_, err = run(dir, "go", "mod", "edit", "-replace", module+"="+root, "-require", thenModule+"@v0.0.0", "-replace", thenModule+"="+library)
	return err
}

func rewrite(from, to string, change func(string) string) error {
	text, err := os.ReadFile(from)
	if err != nil {
		return err
	}
	return os.WriteFile(to, []byte(change(string(text))), fileMode)
}

// buildWhatBuilds leaves out the files that need a newer API, and says so.
func buildWhatBuilds(dir, program string) error {
	for {
		out, err := run(dir, "go", "test", "-mod=mod", "-vet=off", "-c", "-o", program)
		failed := failedFile.FindStringSubmatch(out)
		if err == nil || failed == nil {
			return err
		}
		fmt.Fprintf(os.Stderr, "against: %s does not build on that commit, and is left out\n", failed[1])
		if err := os.Remove(filepath.Join(dir, failed[1])); err != nil {
			return err
		}
	}
}
