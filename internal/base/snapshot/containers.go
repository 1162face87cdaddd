package snapshot

import (
	"cmp"
	"maps"
	"slices"

	"github.com/tandem-sim/tandem/internal/base/collections"
)

// Each codes a count and then so many items. A writer takes them from at, and a reader gives them to add.
func Each[T any](c *Codec, count int, at func(int) T, add func(T), code func(*T)) {
	Int(c, &count)
	var item, zero T
	for i := 0; i < count && !c.Failed(); i++ {
		if item = zero; !c.Reading() {
			item = at(i)
		}
		if code(&item); c.Reading() && !c.Failed() {
			add(item)
		}
	}
}

// Slice codes a slice. An empty one is read as nil.
func Slice[T any](c *Codec, items *[]T, code func(*T)) {
	if c.Reading() {
		*items = nil
	}
	Each(c, len(*items), func(i int) T { return (*items)[i] }, func(item T) { *items = append(*items, item) }, code)
}

// Queue codes a queue from its front. Like a heap or a map, it is read into an empty one.
func Queue[T any](c *Codec, q *collections.Queue[T], code func(*T)) {
	Each(c, q.Len(), q.At, q.Push, code)
}

// Heap codes the items of a heap, in no particular order.
func Heap[T interface{ Before(T) bool }](c *Codec, h *collections.Heap[T], code func(*T)) {
	Each(c, h.Len(), func(i int) T { return h.Items()[i] }, h.Push, code)
}

// Map codes a map in the order of its keys.
func Map[K cmp.Ordered, V any](c *Codec, m map[K]V, code func(*K, *V)) {
	type pair struct {
		key   K
		value V
	}
	keys := slices.Sorted(maps.Keys(m))
	Each(c, len(keys), func(i int) pair { return pair{keys[i], m[keys[i]]} }, func(p pair) { m[p.key] = p.value }, func(p *pair) { code(&p.key, &p.value) })
}

// OneOf codes a choice as its place in a list that the reader has too.
func OneOf[T comparable](c *Codec, chosen *T, among []T) {
	place := slices.Index(among, *chosen)
	if c.Index(&place, len(among)); !c.Failed() {
		*chosen = among[place]
	}
}

// New returns the value that a pointer points to, which a reader makes.
func New[T any](c *Codec, pointer **T) *T {
	if c.Reading() {
		*pointer = new(T)
	}
	return *pointer
}

// Pointers codes pointers of which several may be to one value. Each is a number:
// 0 for nil, and otherwise counting the values from 1. A value follows its first mention.
type Pointers[T any] struct {
	numbers map[*T]int
	values  []*T
}

// Code codes a pointer, and with content the value, unless that has been coded already.
func (p *Pointers[T]) Code(c *Codec, pointer **T, content func(*T)) {
	number, next := p.numbers[*pointer], len(p.values)+1
	if number == 0 && *pointer != nil {
		number = next
	}
	switch c.Index(&number, next+1); number {
	case 0:
		*pointer = nil
	case next:
		if p.numbers == nil {
			p.numbers = map[*T]int{}
		}
		value := New(c, pointer)
		p.numbers[value], p.values = next, append(p.values, value)
		content(value)
	default:
		*pointer = p.values[number-1]
	}
}
