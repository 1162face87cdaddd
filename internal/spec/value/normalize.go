package value

import (
	"fmt"
	"math"
	"reflect"
	"slices"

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
	sorted, err := sortedEntries(given)
	if err != nil {
		return nil, err
	}
	entries := make(map[string]any, len(sorted))
	for _, e := range sorted {
		if e.key.Kind() != reflect.String {
			return nil, fmt.Errorf("the keys of a map must be text, not %s", describe(e.key.Interface()))
		}
		if entries[e.key.String()], err = normalize(e.value, depth+1, items); err != nil {
			return nil, err
		}
	}
	return entries, nil
}

// Conform normalizes v and gives it the type of like, a variable's initial
// value: a whole float becomes an int and an int a float. The items of lists and maps may be anything.
func Conform(v, like any) (any, error) {
	v, err := Normalize(v)
	if err != nil || like == nil || reflect.TypeOf(v) == reflect.TypeOf(like) {
		return v, err
	}
	switch like.(type) {
	case int64:
		if err := convertible(v); err != nil {
			return nil, fmt.Errorf("the variable holds a whole number, and %w", err)
		}
		if x, ok := v.(float64); ok && x == math.Trunc(x) {
			return int64(x), nil
		}
	case float64:
		if n, ok := v.(int64); ok {
			return float64(n), nil
		}
	case []byte:
		if text, ok := v.(string); ok {
			return []byte(text), nil
		}
	}
	return nil, fmt.Errorf("the variable holds %s, like its initial value, and cannot take %s",
		describeType(reflect.TypeOf(like)), describe(v))
}

func fitsInt64(x float64) bool { return x >= -(1<<63) && x < 1<<63 }

// describe names a value in a message, briefly whatever its size.
func describe(v any) string {
	if text, ok := v.(string); ok {
		return fmt.Sprintf("the text %.60q", text)
	}
	if slices.Contains([]reflect.Kind{reflect.Int, reflect.Int64, reflect.Float64, reflect.Bool}, reflect.ValueOf(v).Kind()) {
		return format(v)
	}
	return describeType(reflect.TypeOf(v))
}

func describeType(t reflect.Type) string {
	switch {
	case t == nil:
		return "nil"
	case t == reflect.TypeFor[[]byte]():
		return "bytes"
	case t.Kind() == reflect.Slice || t.Kind() == reflect.Array:
		return "a list"
	case t.Kind() == reflect.Map:
		return "a map"
	case t.Kind() == reflect.String:
		return "text"
	case t.Kind() == reflect.Bool:
		return "true or false"
	case t.Kind() == reflect.Float64:
		return "a number"
	case t.ConvertibleTo(reflect.TypeFor[int]()):
		return "a whole number"
	}
	return "a " + t.String()
}
