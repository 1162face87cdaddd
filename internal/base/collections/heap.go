// Package collections has the two containers that the hot paths need without
// the boxing of container/heap and container/list.
package collections

// Heap gives out its items least first. The zero value is empty.
type Heap[T interface{ Before(T) bool }] struct {
	items []T
}

// Len returns the number of items.
func (h *Heap[T]) Len() int { return len(h.items) }

// First returns the least item of a heap that is not empty.
func (h *Heap[T]) First() T { return h.items[0] }

// Items returns the items in no particular order. The caller does not change them.
func (h *Heap[T]) Items() []T { return h.items }

// Push adds an item.
func (h *Heap[T]) Push(item T) {
	h.items = append(h.items, item)
	i := len(h.items) - 1
	for parent := (i - 1) / 2; i > 0 && item.Before(h.items[parent]); parent = (i - 1) / 2 {
		h.items[i], i = h.items[parent], parent
	}
	h.items[i] = item
}

// Pop removes and returns the least item of a heap that is not empty.
func (h *Heap[T]) Pop() T {
	var zero T
	first, n := h.items[0], len(h.items)-1
	last := h.items[n]
	h.items[n] = zero
	h.items = h.items[:n]
	if n > 0 {
		h.ReplaceFirst(last)
	}
	return first
}

// ReplaceFirst is Pop and then Push, in one pass.
func (h *Heap[T]) ReplaceFirst(item T) {
	items, i := h.items, 0
	for child := 1; child < len(items); child = 2*i + 1 {
		if child+1 < len(items) && items[child+1].Before(items[child]) {
			child++
		}
		if !items[child].Before(item) {
			break
		}
		items[i], i = items[child], child
	}
	items[i] = item
}
