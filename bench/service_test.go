package bench

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strconv"
	"sync"
	"time"

	"github.com/forkbatch/forkbatch/batch"
	"github.com/forkbatch/forkbatch/examples/service/lookup"
)

// The limits of the store, and of the queue before it. They are the example's, so that its rival has the same.
const (
	storeTrips   = lookup.MaxTrips
	storeBatch   = lookup.MaxKeys
	storeWaiting = lookup.MaxWaiting
)

// store answers a batch of keys in 20 ms, except that every fiftieth round trip takes ten times as long.
type store struct {
	connections chan struct{}
	mu          sync.Mutex
	trips       int
}

func (s *store) fetch(keys []string) []string {
	s.connections <- struct{}{}
	defer func() { <-s.connections }()
	s.mu.Lock()
	s.trips++
	slow := s.trips%50 == 0
	s.mu.Unlock()
	time.Sleep(20 * time.Millisecond)
	if slow {
		time.Sleep(180 * time.Millisecond)
	}
	return keys
}

// front is what stands between a service and its store. It bounds its queue, drops the requests of callers that have
// left, and answers the accepted ones before it stops.
type front func(s *store) (get func(context.Context, string) (string, error), stop func(context.Context) error)

func channelFront(s *store) (get func(context.Context, string) (string, error), stop func(context.Context) error) {
	type lookup struct {
		ctx   context.Context
		key   string
		value chan string
	}
	lookups := make(chan lookup, storeWaiting)
	var workers sync.WaitGroup
	for range storeTrips {
		workers.Go(func() {
			for l := range lookups {
				var keys []string
				var values []chan string
				for more := true; more; {
					if l.ctx.Err() == nil {
						keys, values = append(keys, l.key), append(values, l.value)
					}
					if len(keys) == storeBatch {
						break
					}
					select {
					case l, more = <-lookups:
					default:
						more = false
					}
				}
				if len(keys) > 0 {
					for i, value := range s.fetch(keys) {
						values[i] <- value
					}
				}
			}
		})
	}
	get = func(ctx context.Context, key string) (string, error) {
		l := lookup{ctx, key, make(chan string, 1)}
		select {
		case lookups <- l:
		default:
			return "", batch.ErrOverloaded
		}
		select {
		case value := <-l.value:
			return value, nil
		case <-ctx.Done():
			return "", ctx.Err()
		}
	}
	return get, func(context.Context) error {
		close(lookups)
		workers.Wait()
		return nil
	}
}

// overHTTP is a contender whose clients call a server on loopback, which asks a new store through newFront.
func (c crowd) overHTTP(name string, newFront front) contender {
	return contender{name, func() figures {
		get, stop := newFront(&store{connections: make(chan struct{}, storeTrips)})
		defer func() { must(c.b, stop(c.b.Context())) }()
		server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			value, err := get(r.Context(), r.URL.RawQuery)
			if err != nil {
				http.Error(w, err.Error(), http.StatusServiceUnavailable)
				return
			}
			_, _ = io.WriteString(w, value) // The client checks what arrives.
		}))
		defer server.Close()
		client := &http.Client{Transport: &http.Transport{MaxIdleConnsPerHost: c.clients}}
		defer client.CloseIdleConnections()

		request := func(_ context.Context, key uint64) error {
			return echoes(client, server.URL, strconv.FormatUint(key, 10))
		}
		// A turn of the usual length would have too few slow round trips to give a 99th percentile.
		return c.serving(name, true, 10**turn, func() func(context.Context, uint64) error { return request }).run()
	}}
}

// echoes returns an error unless the server answers key with itself.
func echoes(client *http.Client, url, key string) error {
	response, err := client.Get(url + "?" + key)
	if err != nil {
		return err
	}
	defer func() { _ = response.Body.Close() }()
	value, err := io.ReadAll(response.Body)
	if err == nil && string(value) != key {
		return fmt.Errorf("the answer to %s is %q", key, value)
	}
	return err
}
