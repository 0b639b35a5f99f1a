package bench

// The program of the README, which counts the requests of each client, and then reads the clients of one subnet.

import (
	"math/rand/v2"
	"os"
	"regexp"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"
	"github.com/tidwall/btree"

	"github.com/forkbatch/forkbatch/structures/ordered"
	"github.com/forkbatch/forkbatch/wsruntime"
)

// The clients are in 10.0.0.0/8, and the subnet is 10.0.0.0/16.
const firstClient, subnetEnd = 10 << 24, 10<<24 + 1<<16

// requestLog has the address of each request's client. Each of its forms returns a digest of what the program reads.
type requestLog []uint32

func newRequestLog(size int, addresses uint32) requestLog {
	r, requests := rand.New(rand.NewPCG(1, 2)), make(requestLog, size)
	for i := range requests {
		requests[i] = firstClient | r.Uint32N(addresses)
	}
	return requests
}

func (requests requestLog) posted() int {
	counts := ordered.New[uint32, int]()
	increment := func(n int, _ bool) (int, bool) { return n + 1, true }
	wsruntime.Run(func(w *wsruntime.Worker) {
		wsruntime.For(w, 0, len(requests), func(_ *wsruntime.Worker, lo, hi int) {
			for _, client := range requests[lo:hi] {
				counts.PostUpdate(client, increment)
			}
		})
	})
	d := digest{counts.Len()}
	for client, n := range counts.Range(firstClient, subnetEnd) {
		addTo(&d, int(client), n)
	}
	return d.sum
}

func (requests requestLog) locked() int {
	var counts countTree
	var mu sync.Mutex
	wsruntime.Run(func(w *worker) {
		wsruntime.For(w, 0, len(requests), func(_ *worker, lo, hi int) {
			for _, client := range requests[lo:hi] {
				mu.Lock()
				counts.increment(client)
				mu.Unlock()
			}
		})
	})
	return counts.digest()
}

func (requests requestLog) serial() int {
	var counts countTree
	for _, client := range requests {
		counts.increment(client)
	}
	return counts.digest()
}

type countTree struct{ btree.Map[uint32, int] }

// increment searches the tree only once for a new client, which most are.
func (t *countTree) increment(client uint32) {
	if n, found := t.Set(client, 1); found {
		t.Set(client, n+1)
	}
}

func (t *countTree) digest() int {
	d := digest{t.Len()}
	t.Ascend(firstClient, func(client uint32, n int) bool {
		if client < subnetEnd {
			addTo(&d, int(client), n)
		}
		return client < subnetEnd
	})
	return d.sum
}

// BenchmarkCountClients sets the README's program beside the same loop with a mutex around a B-tree, and beside a serial
// loop with no lock. The README has 1,500,000 requests.
func BenchmarkCountClients(b *testing.B) {
	each(b, "requests", axis([]int{150_000, 1_500_000, 6_000_000}, 1_500_000), func(b *testing.B, size int) {
		requests := newRequestLog(size, 1<<24)
		m := agreeing(b, []string{"posts", "mutex", "serial"}, requests.posted, requests.locked, requests.serial)
		m.ratio("posts", "mutex")
		m.ratio("posts", "serial")
	})
}

func TestCountClients_FormsAgree(t *testing.T) {
	requests := newRequestLog(30_000, 1<<17)
	requireAgreement(t, requests.posted, requests.locked, requests.serial)
}

// An Example cannot be imported, so the benchmark has a copy of its loop, which must stay the same.
func TestCountClients_PostsAsTheExampleDoes(t *testing.T) {
	loopOf := func(path string) string {
		text, err := os.ReadFile(path)
		require.NoError(t, err)
		loop := regexp.MustCompile(`(?s)counts := ordered\.New.*?\n\t}\)`).FindString(string(text))
		require.Contains(t, loop, "PostUpdate", path)
		return regexp.MustCompile(` //[^\r\n]*`).ReplaceAllString(loop, "")
	}
	require.Equal(t, loopOf("../example_test.go"), loopOf("clients_test.go"))
}
