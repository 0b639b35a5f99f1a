package main

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/forkbatch/forkbatch/internal/lab/graphfile"
)

func TestWindow_ReadsDaysAndWeeks(t *testing.T) {
	const hour = 60 * 60
	for text, want := range map[string]int64{"7d": 168 * hour, "2w": 336 * hour, "1.5d": 36 * hour, "1d12h": 36 * hour, "2m": 120} {
		var w window
		require.NoError(t, w.UnmarshalText([]byte(text)))
		assert.Equal(t, window{want, text}, w)
	}
	for _, text := range []string{"0d", "-1d", "d", "7days", "99999999w", "1500ms"} {
		assert.ErrorContains(t, new(window).UnmarshalText([]byte(text)), "7d", text)
	}
}

func TestWindow_FollowsTheUnitOfTheTimes(t *testing.T) {
	fileAt := func(time int64) *graphfile.Graph {
		return &graphfile.Graph{Events: []graphfile.Event{{Time: 0}, {Time: time}, {Time: time + 1}}}
	}
	for _, c := range []struct {
		time, want int64
		unit       string
	}{
		{500, 60, "seconds"}, {17e8, 60, "seconds"}, {17e11, 60e3, "milliseconds"}, {17e14, 60e6, "microseconds"}, {17e17, 60e9, "nanoseconds"},
	} {
		file := fileAt(c.time)
		span, unit, err := window{60, "1m"}.spanIn(file)
		require.NoError(t, err)
		assert.Equal(t, c.want, span)
		assert.Equal(t, time.Minute, time.Duration(span)*unit)
		assert.Contains(t, file.Notes[0], "to be "+c.unit)
	}

	span, unit, err := window{span: 60}.spanIn(fileAt(17e11))
	require.NoError(t, err)
	assert.Equal(t, int64(60), span, "a number is already in the file's unit")
	assert.Zero(t, unit)

	_, _, err = window{60, "1m"}.spanIn(fileAt(20240131120000))
	assert.ErrorContains(t, err, "give --window as a number")
}
