// Accounts reports each transfer that is part of a large ring of linked accounts, with that ring's size and total.
//
//	go run ./examples/accounts [-lifetime 300] [-size 15] [FILE]
//
// FILE has lines of "TIME FROM TO AMOUNT", in order of time. Without it, the program makes up its transfers.
package main

import (
	"flag"
	"fmt"
	"io"
	"log"
	"math/rand/v2"
	"os"
	"strconv"
	"strings"

	"github.com/forkbatch/forkbatch/examples/accounts/rings"
)

const defaultLifetime, defaultSize = 300, 15

func main() {
	lifetime := flag.Int64("lifetime", defaultLifetime, "how long a link lasts after its last transfer")
	size := flag.Int("size", defaultSize, "the fewest accounts in a ring that is reported")
	flag.Parse()
	log.SetFlags(0)
	if flag.NArg() > 1 || *lifetime < 1 {
		log.Fatal("accounts: give a positive -lifetime, and at most one file, after the flags")
	}
	input, err := sample(), error(nil)
	if flag.NArg() == 1 {
		input, err = os.ReadFile(flag.Arg(0))
	}
	if err == nil {
		err = run(os.Stdout, string(input), *lifetime, *size)
	}
	if err != nil {
		log.Fatal("accounts: ", err)
	}
}

func run(out io.Writer, input string, lifetime int64, size int) error {
	tracker, number, latest := rings.NewTracker(lifetime), 0, uint64(0)
	for line := range strings.Lines(input) {
		number++
		f := strings.Fields(line)
		if len(f) != 4 || f[1] == f[2] {
			return fmt.Errorf("line %d: want TIME FROM TO AMOUNT, with two different accounts, not %q", number, line)
		}
		time, badTime := strconv.ParseUint(f[0], 10, 63)
		amount, badAmount := strconv.ParseUint(f[3], 10, 32)
		if badTime != nil || badAmount != nil || time < latest {
			return fmt.Errorf("line %d: want whole numbers, a time from %d on and an amount below 2^32, not %q", number, latest, line)
		}
		latest = time
		if ring := tracker.Record(rings.Transfer{Time: int64(time), From: f[1], To: f[2], Amount: int64(amount)}); ring.Accounts >= size {
			if _, err := fmt.Fprintf(out, "%d %s %s: %d accounts, total %d\n", time, f[1], f[2], ring.Accounts, ring.Total); err != nil {
				return err
			}
		}
	}
	return nil
}

func sample() (lines []byte) {
	r := rand.New(rand.NewPCG(1, 1))
	for time := range 2000 {
		lines = fmt.Appendf(lines, "%d payer%d shop%d %d\n", time, r.IntN(500), r.IntN(500), 1+r.IntN(100))
	}
	return lines
}
