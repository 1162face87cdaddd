package datum

import (
	"cmp"
	"errors"
	"math"
	"reflect"
	"slices"
)

// Entry is a key of a map, and its value.
type Entry struct {
	Key   reflect.Value
	Value any
}

var errUnorderedKeys = errors.New("the keys of a map must be all text, all numbers of one type, or all true or false")

// SortedEntries returns a map's entries in key order. It refuses keys that have
// no order, which groupBy and fromPairs can make.
func SortedEntries(m reflect.Value) ([]Entry, error) {
	entries := make([]Entry, 0, m.Len())
	for key, value := range m.Seq2() {
		if key.Kind() == reflect.Interface {
			key = key.Elem()
		}
		ordered := key.Kind() == reflect.String || key.Kind() == reflect.Bool ||
			key.CanInt() || key.CanFloat() && !math.IsNaN(key.Float())
		if !ordered || len(entries) > 0 && key.Type() != entries[0].Key.Type() {
			return nil, errUnorderedKeys
		}
		entries = append(entries, Entry{key, value.Interface()})
	}
	slices.SortFunc(entries, func(a, b Entry) int {
		switch {
		case a.Key.Kind() == reflect.String:
			return cmp.Compare(a.Key.String(), b.Key.String())
		case a.Key.CanInt():
			return cmp.Compare(a.Key.Int(), b.Key.Int())
		case a.Key.CanFloat():
			return cmp.Compare(a.Key.Float(), b.Key.Float())
		case a.Key.Bool():
			return 1
		}
		return -1
	})
	return entries, nil
}
