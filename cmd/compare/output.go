package main

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strconv"
	"strings"
	"unicode"

	"github.com/forkbatch/forkbatch/internal/lab/report"
	"github.com/forkbatch/forkbatch/internal/lab/result"
)

type writer func(io.Writer, *result.Report) error

var formats = map[string]writer{
	"table":     report.Table,
	"json":      report.JSON,
	"csv":       report.CSV,
	"benchstat": report.Benchstat,
}

// fileMode leaves the rest to the umask.
const fileMode = 0o666

// outputFile is a file that a flag asks for, unless its path is empty.
type outputFile struct {
	flag, path string
	write      writer
}

func (f outputFile) save(r *result.Report) error {
	if f.path == "" {
		return nil
	}
	var content bytes.Buffer
	if err := f.write(&content, r); err != nil {
		return fmt.Errorf("%s: %w", f.flag, err)
	}
	return os.WriteFile(f.path, content.Bytes(), fileMode)
}

// probe makes sure that each file can be written, and is neither the input nor
// another output. It leaves them as it found them, in case the run fails.
func probe(files []outputFile, input string) error {
	taken := map[string]fs.FileInfo{}
	if info, err := os.Stat(input); err == nil {
		taken["--input"] = info
	}
	for _, f := range files {
		if f.path == "" {
			continue
		}
		if _, err := os.Lstat(f.path); errors.Is(err, fs.ErrNotExist) {
			// At worst this leaves an empty file, which a run then fills.
			defer func() { _ = os.Remove(f.path) }()
		}
		info, err := touch(f.path)
		if err != nil {
			return fmt.Errorf("%s: %w", f.flag, err)
		}
		for flag, other := range taken {
			if os.SameFile(info, other) {
				return usageError{fmt.Errorf("%s and %s name the same file", flag, f.flag)}
			}
		}
		taken[f.flag] = info
	}
	return nil
}

// touch opens a file for writing, and creates it if need be.
func touch(path string) (fs.FileInfo, error) {
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE, fileMode)
	if err != nil {
		return nil, err
	}
	info, err := f.Stat()
	return info, errors.Join(err, f.Close())
}

// commandLine quotes the arguments that would not read as one word.
func commandLine(args []string) string {
	special := func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune("-_=,./:", r)
	}
	words := []string{"compare"}
	for _, arg := range args {
		if arg == "" || strings.ContainsFunc(arg, special) {
			arg = strconv.Quote(arg)
		}
		words = append(words, arg)
	}
	return strings.Join(words, " ")
}
