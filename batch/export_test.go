package batch

// HasSpread reports whether c has more than one log.
func HasSpread[In, Out any](c *Combiner[In, Out]) bool { return len(c.store().logs) > 1 }
