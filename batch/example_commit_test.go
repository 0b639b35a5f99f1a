package batch_test

import (
	"fmt"
	"os"
	"strings"
	"sync"

	"github.com/forkbatch/forkbatch/batch"
)

// newJournal returns a log whose calls return once their record is on disk. Concurrent calls share one
// write and one sync.
func newJournal(file *os.File) *batch.Combiner[string, error] {
	return batch.New(batch.Apply[string, error]{
		Sequential: func(records []string, errs []error) {
			_, err := file.WriteString(strings.Join(records, "\n") + "\n")
			if err == nil {
				err = file.Sync()
			}
			for i := range errs {
				errs[i] = err
			}
		},
	}, batch.WithMaxBatch(1000))
}

func check(err error) {
	if err != nil {
		panic(err)
	}
}

func Example_groupCommit() {
	file, err := os.CreateTemp("", "journal")
	check(err)
	journal := newJournal(file)

	var wg sync.WaitGroup
	for i := range 100 {
		wg.Go(func() { check(journal.Do(fmt.Sprint("record ", i))) })
	}
	wg.Wait()

	text, err := os.ReadFile(file.Name())
	check(err)
	check(file.Close())
	check(os.Remove(file.Name()))
	fmt.Println(strings.Count(string(text), "\n"), "records")
	// Output: 100 records
}
