package main

import (
	"context"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestRun_AnswersEveryKeyInOrder(t *testing.T) {
	keys, want := []string{"a&b=c", "é%", "twice", "twice"}, ""
	for i := range 50 {
		keys = append(keys, fmt.Sprint("key", i))
	}
	for _, key := range keys {
		want += fmt.Sprintf("%s %08x\n", key, crc32.ChecksumIEEE([]byte(key)))
	}
	var trips atomic.Int64
	var got strings.Builder
	require.NoError(t, run(&got, keys, 20, func(ctx context.Context, keys []string) ([]string, error) {
		trips.Add(1)
		return mockStore(ctx, keys)
	}))
	require.Equal(t, fmt.Sprintf("%s54 lookups in %d round trips\n", want, trips.Load()), got.String())
}

func TestRun_ReportsAFailedStore(t *testing.T) {
	err := run(io.Discard, []string{"key"}, 2, func(context.Context, []string) ([]string, error) { return nil, errors.New("disk full") })
	require.EqualError(t, err, "key: 503 Service Unavailable: disk full")
}
