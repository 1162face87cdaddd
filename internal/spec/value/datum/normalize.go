// Package datum gives what a literal, a draw or an expression yields its one form, and names it in messages.
package datum

import (
	"fmt"
	"math"
	"reflect"

	"github.com/tandem-sim/tandem/internal/base/msgpack"
)

var (
	errTooDeep = fmt.Errorf("lists and maps are nested beyond the limit of %d levels", msgpack.MaxDepth)
	errTooMany = fmt.Errorf("a value has more than the limit of %d items", msgpack.MaxItems)
)

// Normalize returns a deep copy of v made only of nil, int64, finite float64,
// bool, string, []byte, []any and map[string]any, within msgpack.MaxDepth and msgpack.MaxItems.
func Normalize(v any) (any, error) {
	items := 0
	return normalize(v, 0, &items)
}

func normalize(v any, depth int, items *int) (any, error) {
	if *items++; *items > msgpack.MaxItems {
		return nil, errTooMany
	}
	if depth > msgpack.MaxDepth {
		return nil, errTooDeep
	}
	switch x := v.(type) {
	case nil, int64, bool, string:
		return v, nil
	case float64:
		if math.IsNaN(x) || math.IsInf(x, 0) {
			return nil, fmt.Errorf("%v is not a finite number", x)
		}
		return v, nil
	}
	switch given := reflect.ValueOf(v); {
	case given.CanInt():
		return given.Int(), nil
	case given.CanUint() && given.Uint() > math.MaxInt64:
		return nil, fmt.Errorf("%d is above the largest whole number, %d", given.Uint(), int64(math.MaxInt64))
	case given.CanUint():
		return int64(given.Uint()), nil
	case given.CanFloat():
		*items--
		return normalize(given.Float(), depth, items)
	case given.Kind() == reflect.Bool:
		return given.Bool(), nil
	case given.Kind() == reflect.String:
		return given.String(), nil
	case given.Kind() == reflect.Slice && given.Type().Elem().Kind() == reflect.Uint8:
		return append([]byte{}, given.Bytes()...), nil
	case given.Kind() == reflect.Slice || given.Kind() == reflect.Array:
		return normalizeList(given, depth, items)
	case given.Kind() == reflect.Map:
		return normalizeMap(given, depth, items)
	}
	return nil, fmt.Errorf("a %T cannot be a value: use numbers, text, true or false, lists and maps", v)
}

func normalizeList(given reflect.Value, depth int, items *int) (any, error) {
	if given.Len() > msgpack.MaxItems {
		return nil, errTooMany
	}
	list := make([]any, given.Len())
	for i := range list {
		var err error
		if list[i], err = normalize(given.Index(i).Interface(), depth+1, items); err != nil {
			return nil, err
		}
	}
	return list, nil
}

func normalizeMap(given reflect.Value, depth int, items *int) (any, error) {
	if given.Len() > msgpack.MaxItems {
		return nil, errTooMany
	}
	// In key order, so that of two faults every run reports the same one.
	sorted, err := SortedEntries(given)
	if err != nil {
		return nil, err
	}
	entries := make(map[string]any, len(sorted))
	for _, e := range sorted {
		if e.Key.Kind() != reflect.String {
			return nil, fmt.Errorf("the keys of a map must be text, not %s", Describe(e.Key.Interface()))
		}
		if entries[e.Key.String()], err = normalize(e.Value, depth+1, items); err != nil {
			return nil, err
		}
	}
	return entries, nil
}
