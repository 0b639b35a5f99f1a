//go:build !amd64 || noasm

package hw

import "unsafe"

func prefetch(list unsafe.Pointer, count, stride, from, to int) {
	prefetchByLoading(list, count, stride, from, to)
}
