package radix

import "slices"

type integer interface {
	int8 | int16 | int32 | int64 | uint8 | uint16 | uint32 | uint64
}

// floatBits is the bits of a float, read as a signed integer.
type floatBits interface{ int32 | int64 }

const topBit = 1 << 63

// rankIntegers sets the ranks of integers. For a signed type, adding topBit flips the sign bit of the widened value, so
// that negative keys get lesser ranks than the others.
func rankIntegers[T integer](ranks []uint64, keys []T) {
	var offset uint64
	if signed := ^T(0) < 0; signed {
		offset = topBit
	}
	ranks = ranks[:len(keys)]
	for i, x := range keys {
		ranks[i] = uint64(x) + offset
	}
}

// rankFloats gives every NaN the least rank, and both zeros the same.
func rankFloats[T floatBits](ranks []uint64, keys []T, infinity T) {
	top := 8*sizeOf[T]() - 1
	ranks = ranks[:len(keys)]
	for i, x := range keys {
		// magnitude is x without its sign bit, and sign is -1 if that bit is set, and otherwise 0. So
		// magnitude^sign-sign is the magnitude, negated for a negative float. Only a NaN has a greater magnitude than
		// infinity.
		magnitude, sign := x&^(-1<<top), x>>top
		ranks[i] = uint64(magnitude^sign-sign) + topBit
		if magnitude > infinity {
			ranks[i] = 0
		}
	}
}

// sortFloats sorts floats, given as their bits. After flipNegative, the bits compare as signed integers as the floats
// do, except that NaNs without a sign bit come last. cmp.Compare puts NaNs first, so two reversals move those to the
// start.
func sortFloats[T floatBits](s []T, infinity T) {
	flipNegative(s)
	sortShort(s)
	flipNegative(s)
	numbers := len(s)
	for numbers > 0 && s[numbers-1] > infinity {
		numbers--
	}
	if numbers < len(s) {
		slices.Reverse(s[:numbers])
		slices.Reverse(s)
	}
}

// flipNegative flips all bits but the sign in each negative item, which reverses the order of those items. x>>top is
// all ones for a negative x, and otherwise zero. A second call undoes the first.
func flipNegative[T floatBits](s []T) {
	top := 8*sizeOf[T]() - 1
	for i, x := range s {
		s[i] = x ^ x>>top&^(-1<<top)
	}
}

const rankBytes = 7

// rankString returns the rank of s at the given depth. Its top seven bytes are those of s, padded with zeros. Its low
// byte is the remaining length, up to eight, so that a string ranks before the same string followed by zero bytes.
func rankString(s string, depth int) uint64 {
	// Only a key that changes between calls can be shorter than the depth.
	s = s[min(depth, len(s)):]
	if len(s) > rankBytes {
		// This compiles to one load.
		eight := uint64(s[0])<<56 | uint64(s[1])<<48 | uint64(s[2])<<40 | uint64(s[3])<<32 |
			uint64(s[4])<<24 | uint64(s[5])<<16 | uint64(s[6])<<8 | uint64(s[7])
		return eight&^0xff | (rankBytes + 1)
	}
	rank := uint64(len(s))
	for i := range len(s) {
		rank |= uint64(s[i]) << (56 - 8*i)
	}
	return rank
}

// Agreement is how far some strings agree with one string.
type Agreement struct {
	whole string
	// Depth is the length of the prefix that they all share with it.
	Depth int
	// Equal says that they all equal it.
	Equal bool
}

// Agree begins an Agreement with s.
func Agree(s string) Agreement { return Agreement{s, len(s), true} }

// With adds strings that are known to agree to the given depth.
func (a Agreement) With(keys []string, depth int) Agreement {
	for _, s := range keys {
		if !a.add(s, depth) {
			break
		}
	}
	return a
}

// add includes s, which is known to agree to the given depth, in a. It returns false if s differs right at that depth,
// since no further string can then change a.
func (a *Agreement) add(s string, depth int) bool {
	depth = min(depth, a.Depth, len(s))
	if len(s) >= a.Depth && s[depth:a.Depth] == a.whole[depth:a.Depth] {
		a.Equal = a.Equal && len(s) == a.Depth
		return true
	}
	n := depth
	for n < a.Depth && n < len(s) && s[n] == a.whole[n] {
		n++
	}
	a.Depth, a.Equal = n, false
	return n > depth
}

// Meet returns the agreement of the strings of both.
func (a Agreement) Meet(b Agreement) Agreement {
	return Agreement{a.whole, min(a.Depth, b.Depth), a.Equal && b.Equal}
}
