// Window prints the number, the sum and the largest of recent amounts, over a short span of time and a long one.
//
//	go run ./examples/window [-step 1000] [-short 1500] [-long 5000] [FILE...]
//
// Each FILE is one producer's lines of "TIME AMOUNT". Without any, four producers make up their events.
package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"math/rand/v2"
	"os"
	"strconv"
	"strings"

	"github.com/forkbatch/forkbatch/examples/window/sliding"
)

func main() {
	step := flag.Int64("step", 1000, "the time between reports")
	short, long := flag.Int64("short", 1500, "the first span to total"), flag.Int64("long", 5000, "the second span to total")
	flag.Parse()
	log.SetFlags(0)
	if err := run(os.Stdout, flag.Args(), *step, *short, *long); err != nil {
		log.Fatal("window: ", err)
	}
}

func run(out io.Writer, paths []string, step, short, long int64) error {
	if min(step, short, long) < 1 || step > 1<<62-1 {
		return errors.New("-step, -short and -long must be positive, and -step less than 2^62")
	}
	sources := make([][]sliding.Event, len(paths))
	for i, path := range paths {
		text, err := os.ReadFile(path)
		if err != nil {
			return err
		}
		for line := range strings.Lines(string(text)) {
			first, second, _ := strings.Cut(strings.Join(strings.Fields(line), " "), " ")
			time, badTime := strconv.ParseUint(first, 10, 62)
			amount, badAmount := strconv.ParseUint(second, 10, 32)
			if badTime != nil || badAmount != nil {
				return fmt.Errorf("%s:%d: want TIME AMOUNT, whole numbers below 2^62 and 2^32, not %q", path, len(sources[i])+1, line)
			}
			sources[i] = append(sources[i], sliding.Event{Time: int64(time), Amount: int64(amount)})
		}
	}
	if len(paths) == 0 {
		sources = sample()
	}
	for now, totals := range sliding.Slide(sources, step, []int64{short, long}) {
		if _, err := fmt.Fprintf(out, "%d: short %+v, long %+v\n", now, totals[0], totals[1]); err != nil {
			return err
		}
	}
	return nil
}

func sample() [][]sliding.Event {
	r, sources := rand.New(rand.NewPCG(1, 1)), make([][]sliding.Event, 4)
	for i := range int64(10_000) {
		sources[i%4] = append(sources[i%4], sliding.Event{Time: i + r.Int64N(50), Amount: int64(100 * r.ExpFloat64())})
	}
	return sources
}
