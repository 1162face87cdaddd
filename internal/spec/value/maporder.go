package value

import (
	"cmp"
	"errors"
	"math"
	"reflect"
	"slices"
)

type entry struct {
	key   reflect.Value
	value any
}

var errUnorderedKeys = errors.New("the keys of a map must be all text, all numbers of one type, or all true or false")

// sortedEntries returns a map's entries in key order. It refuses keys that have
// no order, which groupBy and fromPairs can make.
func sortedEntries(m reflect.Value) ([]entry, error) {
	entries := make([]entry, 0, m.Len())
	for key, value := range m.Seq2() {
		if key.Kind() == reflect.Interface {
			key = key.Elem()
		}
		ordered := key.Kind() == reflect.String || key.Kind() == reflect.Bool ||
			key.CanInt() || key.CanFloat() && !math.IsNaN(key.Float())
		if !ordered || len(entries) > 0 && key.Type() != entries[0].key.Type() {
			return nil, errUnorderedKeys
		}
		entries = append(entries, entry{key, value.Interface()})
	}
	slices.SortFunc(entries, func(a, b entry) int {
		switch {
		case a.key.Kind() == reflect.String:
			return cmp.Compare(a.key.String(), b.key.String())
		case a.key.CanInt():
			return cmp.Compare(a.key.Int(), b.key.Int())
		case a.key.CanFloat():
			return cmp.Compare(a.key.Float(), b.key.Float())
		case a.key.Bool():
			return 1
		}
		return -1
	})
	return entries, nil
}
