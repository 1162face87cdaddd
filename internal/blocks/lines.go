package blocks

import (
	"cmp"
	"slices"

	"github.com/tandem-sim/tandem/internal/base/collections"
)

// line holds the items of a queue or a source.
type line struct {
	lifo, ordered bool
	fifo          collections.Queue[*item]
	stack         []*item
	heap          collections.Heap[*item]
}

// Before is the order of a queue with an expression: lowest key, then first in.
func (it *item) Before(other *item) bool {
	return cmp.Or(compareKeys(it.key, other.key), it.count-other.count) < 0
}

func compareKeys(a, b any) int {
	if x, ok := a.(int64); ok {
		if y, ok := b.(int64); ok {
			return cmp.Compare(x, y)
		}
	}
	x, _ := a.(string)
	y, _ := b.(string)
	return cmp.Or(cmp.Compare(x, y), cmp.Compare(asNumber(a), asNumber(b)))
}

func asNumber(key any) float64 {
	switch key := key.(type) {
	case int64:
		return float64(key)
	case float64:
		return key
	case bool:
		if key {
			return 1
		}
	}
	return 0
}

func (l *line) push(it *item) {
	switch {
	case l.ordered:
		l.heap.Push(it)
	case l.lifo:
		l.stack = append(l.stack, it)
	default:
		l.fifo.Push(it)
	}
}

func (l *line) front() *item {
	switch {
	case l.fifo.Len() > 0:
		return l.fifo.At(0)
	case len(l.stack) > 0:
		return l.stack[len(l.stack)-1]
	case l.heap.Len() > 0:
		return l.heap.First()
	default:
		return nil
	}
}

func (l *line) pop() {
	switch {
	case l.ordered:
		l.heap.Pop()
	case l.lifo:
		l.stack = l.stack[:len(l.stack)-1]
	default:
		l.fifo.Pop()
	}
}

// items returns them in an order in which pushing them makes the line again.
func (l *line) items() []*item {
	items := slices.Concat(l.stack, l.heap.Items())
	for i := range l.fifo.Len() {
		items = append(items, l.fifo.At(i))
	}
	return items
}

// waitList holds the items that are blocked on one block, oldest first.
type waitList struct{ first, last *item }

func (w *waitList) items() (items []*item) {
	for it := w.first; it != nil; it = it.next {
		items = append(items, it)
	}
	return items
}

func (w *waitList) add(it *item) {
	if it.previous = w.last; w.last == nil {
		w.first = it
	} else {
		w.last.next = it
	}
	w.last = it
}

func (w *waitList) remove(it *item) {
	if it.previous == nil {
		w.first = it.next
	} else {
		it.previous.next = it.next
	}
	if it.next == nil {
		w.last = it.previous
	} else {
		it.next.previous = it.previous
	}
	it.previous, it.next = nil, nil
}
