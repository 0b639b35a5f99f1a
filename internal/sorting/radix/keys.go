// Package radix has the serial steps of sorting by key without comparisons, so that a scheduler can run them in
// parallel. A long slice is distributed into buckets, in place, until its parts are short enough for the cache.
//
// A key's rank is 64 bits that compare as the key does. A number's rank is all of it. A string's is seven bytes,
// from a depth to which all the strings at hand agree, and then how many remain, up to eight.
package radix

// This file is the one place that reinterprets memory. Go's generics do not give the representation of a named type.

import (
	"cmp"
	"reflect"
	"unsafe"
)

// IsText reports whether K is a type of string.
func IsText[K cmp.Ordered]() bool { return reflect.TypeFor[K]().Kind() == reflect.String }

func sizeOf[E any]() int {
	var e E
	return int(unsafe.Sizeof(e))
}

// view returns the memory of s as items of another type, which is no larger.
func view[To, From any](s []From) []To {
	return unsafe.Slice((*To)(unsafe.Pointer(unsafe.SliceData(s))), len(s))
}

// kindOf returns the kind of K, with int, uint and uintptr as the kinds of their sizes.
func kindOf[K cmp.Ordered]() reflect.Kind {
	wide := sizeOf[K]() == 8
	switch kind := reflect.TypeFor[K]().Kind(); {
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

// The bits of infinity.
const (
	infinity32 = 0xff << 23
	infinity64 = 0x7ff << 52
)

// Ranks sets ranks to those of the keys.
func Ranks[K cmp.Ordered](ranks []uint64, keys []K, depth int) {
	switch kindOf[K]() {
	case reflect.Int8:
		rankIntegers(ranks, view[int8](keys))
	case reflect.Int16:
		rankIntegers(ranks, view[int16](keys))
	case reflect.Int32:
		rankIntegers(ranks, view[int32](keys))
	case reflect.Int64:
		rankIntegers(ranks, view[int64](keys))
	case reflect.Uint8:
		rankIntegers(ranks, view[uint8](keys))
	case reflect.Uint16:
		rankIntegers(ranks, view[uint16](keys))
	case reflect.Uint32:
		rankIntegers(ranks, view[uint32](keys))
	case reflect.Uint64:
		rankIntegers(ranks, view[uint64](keys))
	case reflect.Float32:
		rankFloats(ranks, view[int32](keys), infinity32)
	case reflect.Float64:
		rankFloats(ranks, view[int64](keys), infinity64)
	default:
		for i, s := range view[string](keys) {
			ranks[i] = rankString(s, depth)
		}
	}
}

// SortNumbers sorts at most [ShortMax] numbers.
func SortNumbers[K cmp.Ordered](s []K) {
	switch kindOf[K]() {
	case reflect.Int8:
		sortShort(view[int8](s))
	case reflect.Int16:
		sortShort(view[int16](s))
	case reflect.Int32:
		sortShort(view[int32](s))
	case reflect.Int64:
		sortShort(view[int64](s))
	case reflect.Uint8:
		sortShort(view[uint8](s))
	case reflect.Uint16:
		sortShort(view[uint16](s))
	case reflect.Uint32:
		sortShort(view[uint32](s))
	case reflect.Uint64:
		sortShort(view[uint64](s))
	case reflect.Float32:
		sortFloats(view[int32](s), infinity32)
	case reflect.Float64:
		sortFloats(view[int64](s), infinity64)
	default:
		panic("radix: SortNumbers of strings")
	}
}

// Narrow returns the number of values of K if it is few enough to count each, and otherwise 0.
func Narrow[K cmp.Ordered]() int {
	if sizeOf[K]() > 2 {
		return 0
	}
	return 1 << (8 * sizeOf[K]())
}

// Count returns how often each value of a narrow type occurs, by its bits.
func Count[K cmp.Ordered](s []K) []int {
	counts := make([]int, Narrow[K]())
	if sizeOf[K]() == 1 {
		count(counts, view[uint8](s))
	} else {
		count(counts, view[uint16](s))
	}
	return counts
}

func count[T uint8 | uint16](counts []int, s []T) {
	for _, x := range s {
		counts[x]++
	}
}

// NthValue returns the nth least value of a narrow type, from 0, and its bits.
func NthValue[K cmp.Ordered](n int) (value K, bits int) {
	if kind := kindOf[K](); kind == reflect.Int8 || kind == reflect.Int16 {
		n ^= Narrow[K]() / 2
	}
	if sizeOf[K]() == 1 {
		*(*uint8)(unsafe.Pointer(&value)) = uint8(n)
	} else {
		*(*uint16)(unsafe.Pointer(&value)) = uint16(n)
	}
	return value, n
}
