package batch

// A Combiner checks its arguments here, so that the messages are compiled once and not for each of the user's types.

import (
	"context"
	"fmt"
	"math"
)

// forms says which functions an Apply has.
type forms uint8

const (
	hasSequential forms = 1 << iota
	hasStatic
	hasDynamic
)

func formsOf(sequential, static, dynamic bool) (has forms) {
	for form, present := range [...]bool{sequential, static, dynamic} {
		if present {
			has |= hasSequential << form
		}
	}
	return has
}

// configure prepares a new protocol, and panics on options that do not suit its apply.
func (p *protocol) configure(has forms, opts []Option) {
	cfg := configure(opts)
	switch {
	case has == 0:
		panic("batch: New: Apply needs at least one of Sequential, Static and Dynamic")
	case cfg.mode == Static && has&hasStatic == 0, cfg.mode == Dynamic && has&hasDynamic == 0:
		panic(fmt.Sprintf("batch: New: mode %v needs Apply.%[1]v", cfg.mode))
	}
	CheckOptions("batch: New", opts...)
	p.mode, p.forms = cfg.mode, has
	p.maxBatch, p.maxTeam = int32(min(cfg.maxBatch, math.MaxInt32)), uint16(min(cfg.maxTeam, math.MaxUint16))
	auto := cfg.mode == Auto
	p.guard.auto, p.guard.disperses, p.guard.untimed = auto, auto, auto
}

func (p *protocol) mustBeMade() {
	if p.maxTeam == 0 {
		panic("batch: zero Combiner; create one with New")
	}
}

// checkContext returns the error of DoContext's context.
func (p *protocol) checkContext(ctx context.Context) error {
	p.mustBeMade()
	if ctx == nil {
		panic("batch: DoContext with a nil context")
	}
	return ctx.Err()
}

func (p *protocol) checkLengths(requests, answers int) {
	p.mustBeMade()
	if requests != answers {
		panic(fmt.Sprintf("batch: DoAll with %d requests and room for %d answers", requests, answers))
	}
}

func (p *protocol) checkWeight(weight int) {
	mustBePositive("DoWeighted", weight)
	p.mustBeMade()
}
