package main

import (
	"runtime/debug"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// parse reads flags without running anything.
func parse(t *testing.T, args ...string) (c *allCommand, stderr string, err error) {
	t.Helper()
	var remarks strings.Builder
	ctx, err := (&invocation{stderr: &remarks}).newParser(nil).Parse(args)
	if err != nil {
		return nil, remarks.String(), err
	}
	c, ok := ctx.Selected().Target.Addr().Interface().(*allCommand)
	require.True(t, ok)
	return c, remarks.String(), nil
}

func TestNumbers_AreDecimal(t *testing.T) {
	for text, want := range map[string][]int{
		"010": {10}, "1,08": {1, 8}, "1e6": {1e6}, "1E3": {1000}, "2.5e3": {2500}, "1e+06": {1e6}, "10k,1.5K": {10_000, 1500},
		"2M": {2e6}, "1_000": {1000}, "1,10,100": {1, 10, 100}, "1, 2": {1, 2}, "1,1024": {1, 1024},
	} {
		c, stderr, err := parse(t, "--size", text)
		require.NoError(t, err, text)
		assert.Equal(t, want, c.Size, text)
		assert.Empty(t, stderr, text)
	}
	c, _, err := parse(t, "--runs=010", "--seed=18446744073709551615", "--time-column=09", "--window=1e3", "--clients=1", "--clients=2")
	require.NoError(t, err)
	assert.Equal(t, 10, *c.Runs)
	assert.Equal(t, uint64(1<<64-1), c.Seed)
	assert.Equal(t, column("9"), c.TimeColumn)
	assert.Equal(t, window{span: 1000}, c.Window)
	assert.Equal(t, []int{1, 2}, c.Clients)
}

func TestNumbers_Refused(t *testing.T) {
	const separator, whole, outOfRange = "thousands separator", "not a whole decimal number", "out of range"
	for arg, want := range map[string]string{
		"--clients=1,024": separator, "--clients=1,8,1,024": separator, "--size=1,000,000": separator, "--size=1,00,000": separator,
		"--size=1.000": separator, "--size=100 000": separator, "--size=1'000": separator,
		"--runs=1,000": separator, "--seed=12,345": separator, "--window=86,400": separator,
		"--size=0x10": whole, "--size=0b11": whole, "--size=1.5": whole, "--size=1e-3": whole, "--size=1,,2": whole,
		"--size=": whole, "--size=1__0": whole, "--size=1/1": whole,
		"--size=1e30": outOfRange, "--seed=-1": outOfRange,
	} {
		_, _, err := parse(t, arg)
		assert.ErrorContains(t, err, want, arg)
	}
}

func TestNumbers_AListThatCouldBeOneNumberGetsARemark(t *testing.T) {
	c, stderr, err := parse(t, "--clients=16,384", "--reads=50,100")
	require.NoError(t, err)
	assert.Equal(t, []int{16, 384}, c.Clients)
	assert.Equal(t, "compare: --clients 16,384 is read as a list of 2 numbers; if that is a thousands separator, write 16384.\n", stderr)
}

func TestRevisionOf(t *testing.T) {
	commit := debug.BuildSetting{Key: "vcs.revision", Value: "abc"}
	for want, info := range map[string]debug.BuildInfo{
		"abc":          {Settings: []debug.BuildSetting{commit, {Key: "vcs.modified", Value: "false"}}},
		"abc+modified": {Settings: []debug.BuildSetting{commit, {Key: "vcs.modified", Value: "true"}}},
		"v1.2.3":       {Main: debug.Module{Version: "v1.2.3"}},
		"unknown":      {Main: debug.Module{Version: "(devel)"}},
	} {
		assert.Equal(t, want, revisionOf(&info))
	}
}
