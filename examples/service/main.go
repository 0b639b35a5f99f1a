// Service starts an HTTP service before a slow store, asks it for keys from many clients, and prints the answers and the
// number of round trips that they took.
//
//	go run ./examples/service [-clients 100] [FILE]
//
// FILE has keys, with white space between them. Without it, the clients ask for 200 made-up keys.
package main

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"hash/crc32"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"strings"
	"sync"
	"time"

	"github.com/forkbatch/forkbatch/examples/service/lookup"
)

func main() {
	clients := flag.Int("clients", 100, "the number of clients that call at once")
	flag.Parse()
	log.SetFlags(0)
	if flag.NArg() > 1 || *clients < 1 || *clients > lookup.MaxWaiting {
		log.Fatalf("service: give -clients from 1 to %d, and at most one file, after the flags", lookup.MaxWaiting)
	}
	input, err := []byte(nil), error(nil)
	for i := range 200 {
		input = fmt.Appendf(input, "user%d ", i)
	}
	if flag.NArg() == 1 {
		input, err = os.ReadFile(flag.Arg(0))
	}
	if err == nil {
		err = run(os.Stdout, strings.Fields(string(input)), *clients, mockStore)
	}
	if err != nil {
		log.Fatal("service: ", err)
	}
}

// mockStore stands for a database. A round trip takes 20 ms, and the value of a key is its checksum.
func mockStore(_ context.Context, keys []string) (values []string, _ error) {
	time.Sleep(20 * time.Millisecond)
	for _, key := range keys {
		values = append(values, fmt.Sprintf("%08x", crc32.ChecksumIEEE([]byte(key))))
	}
	return values, nil
}

func run(out io.Writer, keys []string, clients int, fetch func(context.Context, []string) ([]string, error)) error {
	batcher := lookup.New(fetch)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		value, err := batcher.Do(r.Context(), r.FormValue("key")) // If the client hangs up, Do returns at once.
		if err != nil {
			http.Error(w, err.Error(), http.StatusServiceUnavailable)
			return
		}
		_, _ = io.WriteString(w, value) // A failed write means that the client has left.
	}))
	answers, errs := make([]string, len(keys)), make([]error, clients)
	var callers sync.WaitGroup
	for client := range clients {
		callers.Go(func() {
			for i := client; i < len(keys) && errs[client] == nil; i += clients {
				answers[i], errs[client] = ask(server, keys[i])
			}
		})
	}
	callers.Wait()
	server.Close() // The server stops first, so that the Batcher refuses none of its requests.
	if err := cmp.Or(cmp.Or(errs...), batcher.Close(context.Background())); err != nil {
		return err
	}
	stats := batcher.Stats()
	_, err := fmt.Fprintf(out, "%s%d lookups in %d round trips\n", strings.Join(answers, ""), stats.Requests, stats.Batches)
	return err
}

// ask returns a line with key and the server's value for it.
func ask(server *httptest.Server, key string) (string, error) {
	response, err := server.Client().Get(server.URL + "?key=" + url.QueryEscape(key))
	if err != nil {
		return "", err
	}
	body, err := io.ReadAll(response.Body)
	if err == nil && response.StatusCode != http.StatusOK {
		err = fmt.Errorf("%s: %s: %s", key, response.Status, strings.TrimSpace(string(body)))
	}
	return fmt.Sprintf("%s %s\n", key, body), errors.Join(err, response.Body.Close())
}
