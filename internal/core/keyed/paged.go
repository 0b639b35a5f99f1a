package keyed

// pageLen is the items in a page. Allocating a longer page takes longer, and shorter ones need a list of pages that no
// longer fits the cache.
const pageLen = 1024

// paged is a sequence that grows and shrinks at its end, and never copies more than one page to do so. A slice would
// copy all of its items now and then, which takes tens of milliseconds for a million. The zero value is empty.
type paged[T any] struct {
	// Each page is as long as the items in it. The first grows by appending, so that a short sequence is small.
	pages [][]T
	len   int
}

func (p *paged[T]) at(i int) *T { return &p.pages[uint(i)/pageLen][uint(i)%pageLen] }

// from returns the items from i to the end of its page.
func (p *paged[T]) from(i int) []T { return p.pages[uint(i)/pageLen][uint(i)%pageLen:] }

// grow adds a zero item.
func (p *paged[T]) grow() {
	page := uint(p.len) / pageLen
	if page == uint(len(p.pages)) {
		p.pages = append(p.pages, make([]T, 0, min(page, 1)*pageLen))
	}
	var zero T
	p.pages[page] = append(p.pages[page], zero)
	p.len++
}

// shrink removes and returns the last item. It keeps one empty page, so that a length that wavers does not allocate
// each time.
func (p *paged[T]) shrink() (last T) {
	p.len--
	number, at := uint(p.len)/pageLen, uint(p.len)%pageLen
	page := &p.pages[number]
	last, (*page)[at] = (*page)[at], last
	*page = (*page)[:at]
	if spare := number + 2; spare < uint(len(p.pages)) {
		p.pages[spare], p.pages = nil, p.pages[:spare]
	}
	return last
}
