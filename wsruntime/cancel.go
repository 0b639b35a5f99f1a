package wsruntime

import (
	"context"
	"errors"

	"github.com/forkbatch/forkbatch/internal/hw"
)

var errAborted = errors.New("wsruntime: a task panicked or exited")

// canceller runs tasks under a context that their first failure cancels.
type canceller struct {
	ctx    context.Context
	cancel context.CancelCauseFunc
	err    hw.Pointer[error] // the first failure
}

// run runs task, or skips it if the context has ended.
func (c *canceller) run(task func() error) {
	err := errAborted
	defer func() {
		if err != nil {
			c.fail(err)
		}
	}()
	if skipped := c.ctx.Err(); skipped != nil {
		err = skipped
		return
	}
	err = task()
}

func (c *canceller) fail(err error) {
	if c.err.Load() == nil && c.err.CompareAndSwap(nil, new(err)) {
		c.cancel(err)
	}
}

func (c *canceller) firstError() error {
	if err := c.err.Load(); err != nil {
		return *err
	}
	return nil
}
