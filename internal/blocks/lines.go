package blocks

import (
	"cmp"
	"slices"

	"github.com/tandem-sim/tandem/internal/base/collections"
)

// line holds the items of a block from which only the front can leave.
type line struct {
	lifo, ordered bool
	fifo          collections.Queue[*item]
	stack         []*item
	heap          collections.Heap[*item]
	gone          int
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
	if l.gone > 0 {
		l.tidy()
	}
}

// forget is for an item that has left from anywhere in the line. It stays for a while, but never at the front.
func (l *line) forget(it *item) {
	it.isGone, l.gone = true, l.gone+1
	if l.tidy(); l.gone > maxScanned+(l.fifo.Len()+len(l.stack)+l.heap.Len())/2 {
		left := l.items()
		*l = line{lifo: l.lifo, ordered: l.ordered}
		for _, it := range left {
			l.push(it)
		}
	}
}

func (l *line) tidy() {
	if front := l.front(); front != nil && front.isGone {
		l.gone--
		l.pop()
	}
}

// items returns them in an order in which pushing them makes the line again.
func (l *line) items() []*item {
	items := slices.Concat(l.stack, l.heap.Items())
	for i := range l.fifo.Len() {
		items = append(items, l.fifo.At(i))
	}
	return slices.DeleteFunc(items, func(it *item) bool { return it.isGone })
}

// itemList holds items in the order in which they came. One item can be in several.
type itemList struct{ first, last *place }

// place is an item's in one list.
type place struct {
	item           *item
	previous, next *place
}

func (l *itemList) items() (items []*item) {
	for p := l.first; p != nil; p = p.next {
		items = append(items, p.item)
	}
	return items
}

func (l *itemList) add(p *place, it *item) {
	if *p = (place{item: it, previous: l.last}); l.last == nil {
		l.first = p
	} else {
		l.last.next = p
	}
	l.last = p
}

func (l *itemList) remove(p *place) {
	if p.previous == nil {
		l.first = p.next
	} else {
		p.previous.next = p.next
	}
	if p.next == nil {
		l.last = p.previous
	} else {
		p.next.previous = p.previous
	}
}
