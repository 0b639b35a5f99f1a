package driver

// Rand is the SplitMix64 generator: one word, held by value in its client, with
// methods that inline. It is not safe for concurrent use.
type Rand struct{ state uint64 }

// NewRand returns one of the independent streams of a seed.
func NewRand(seed uint64, stream int) Rand {
	return Rand{Mix(Mix(seed) + uint64(stream))}
}

// Mix scrambles x, one to one.
func Mix(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// Uint64 returns 64 uniform bits.
func (r *Rand) Uint64() uint64 {
	r.state += 0x9e3779b97f4a7c15
	return Mix(r.state)
}

// IntN returns a number in [0, n), for n up to 2^32. It is uniform to within
// n/2^32, which saves a division.
func (r *Rand) IntN(n int) int {
	return int(r.Uint64() >> 32 * uint64(n) >> 32)
}

// Float64 returns a uniform number in [0, 1).
func (r *Rand) Float64() float64 {
	return float64(r.Uint64()>>11) / (1 << 53)
}
