// Package radix has the serial steps of sorting by key without comparisons, so that a scheduler can run them in
// parallel. A long slice is distributed into buckets, in place, until each bucket is short enough for the cache.
//
//   - A rank is a 64-bit summary of a key: of two keys, the one with the lesser rank is the lesser.
//   - A depth is the length of a prefix that all the strings being sorted share.
//   - A bucket is the items whose ranks lie in one range.
//   - A stripe is the part of a slice that one worker reads. A block is BlockLen items that move together.
//   - A slice is short if it has at most ShortLen items.
//
// Numbers with equal ranks are equal. A string's rank holds its seven bytes after the depth, followed by the number of
// bytes after the depth, up to eight. So strings with equal ranks may still differ further on.
package radix

// This file is the one place that reinterprets memory. Go's generics do not give the representation of a named type.

import (
	"cmp"
	"reflect"
	"unsafe"
)

// Keys is a slice of any ordered type. Code that takes one is compiled once, and not for each of a user's types.
type Keys struct {
	data unsafe.Pointer
	len  int
	kind reflect.Kind // never Int, Uint or Uintptr
}

// KeysOf returns s as Keys, which share its memory.
func KeysOf[K cmp.Ordered](s []K) Keys {
	return Keys{unsafe.Pointer(unsafe.SliceData(s)), len(s), sizedKind(reflect.TypeFor[K]().Kind())}
}

// sizedKind replaces the kinds whose size depends on the machine with those of the same size.
func sizedKind(kind reflect.Kind) reflect.Kind {
	const wide = unsafe.Sizeof(0) == 8
	switch {
	case kind == reflect.Int && wide:
		return reflect.Int64
	case kind == reflect.Int:
		return reflect.Int32
	case kind != reflect.Uint && kind != reflect.Uintptr:
		return kind
	case wide:
		return reflect.Uint64
	default:
		return reflect.Uint32
	}
}

// View returns the memory of k as items of type T, which must have the keys' size.
func View[T any](k Keys) []T { return unsafe.Slice((*T)(k.data), k.len) }

// Like returns the memory of k as keys of other's type, which must have the same size.
func (k Keys) Like(other Keys) Keys { return Keys{k.data, k.len, other.kind} }

// Len returns the number of keys.
func (k Keys) Len() int { return k.len }

// IsText reports whether the keys are strings.
func (k Keys) IsText() bool { return k.kind == reflect.String }

// IsSigned reports whether the keys are signed integers.
func (k Keys) IsSigned() bool { return reflect.Int8 <= k.kind && k.kind <= reflect.Int64 }

// Bytes returns the size of a key that is a number.
func (k Keys) Bytes() int {
	switch k.kind {
	case reflect.Int8, reflect.Uint8:
		return 1
	case reflect.Int16, reflect.Uint16:
		return 2
	case reflect.Int32, reflect.Uint32, reflect.Float32:
		return 4
	default:
		return 8
	}
}

func sizeOf[E any]() int {
	var e E
	return int(unsafe.Sizeof(e))
}

// narrowed returns the start of the memory of words as the same number of integers of type T.
func narrowed[T integer](words []uint64) []T {
	return unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(words))), len(words))
}

// The bits of infinity.
const (
	infinity32 = 0xff << 23
	infinity64 = 0x7ff << 52
)

// Ranks sets the start of ranks to the ranks of the keys.
func (k Keys) Ranks(ranks []uint64, depth int) {
	switch k.kind {
	case reflect.Int8:
		rankIntegers(ranks, View[int8](k))
	case reflect.Int16:
		rankIntegers(ranks, View[int16](k))
	case reflect.Int32:
		rankIntegers(ranks, View[int32](k))
	case reflect.Int64:
		rankIntegers(ranks, View[int64](k))
	case reflect.Uint8:
		rankIntegers(ranks, View[uint8](k))
	case reflect.Uint16:
		rankIntegers(ranks, View[uint16](k))
	case reflect.Uint32:
		rankIntegers(ranks, View[uint32](k))
	case reflect.Uint64:
		rankIntegers(ranks, View[uint64](k))
	case reflect.Float32:
		rankFloats(ranks, View[int32](k), infinity32)
	case reflect.Float64:
		rankFloats(ranks, View[int64](k), infinity64)
	default:
		for i, s := range View[string](k) {
			ranks[i] = rankString(s, depth)
		}
	}
}

// SortNumbers sorts at most [ShortLen] keys, which must be numbers.
func (k Keys) SortNumbers() {
	switch k.kind {
	case reflect.Int8:
		sortShort(View[int8](k))
	case reflect.Int16:
		sortShort(View[int16](k))
	case reflect.Int32:
		sortShort(View[int32](k))
	case reflect.Int64:
		sortShort(View[int64](k))
	case reflect.Uint8:
		sortShort(View[uint8](k))
	case reflect.Uint16:
		sortShort(View[uint16](k))
	case reflect.Uint32:
		sortShort(View[uint32](k))
	case reflect.Uint64:
		sortShort(View[uint64](k))
	case reflect.Float32:
		sortFloats(View[int32](k), infinity32)
	case reflect.Float64:
		sortFloats(View[int64](k), infinity64)
	default:
		panic("radix: SortNumbers of strings")
	}
}
