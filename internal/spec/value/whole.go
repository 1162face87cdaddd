package value

import (
	"errors"
	"math"
	"reflect"
	"strconv"

	"github.com/expr-lang/expr/builtin"
	"github.com/expr-lang/expr/vm/runtime"

	"github.com/tandem-sim/tandem/internal/spec/value/datum"
)

func asWhole(v any) (int, bool) {
	switch v := v.(type) {
	case int:
		return v, true
	case byte: // an item of bytes or text
		return int(v), true
	}
	return 0, false
}

func bothWhole(arguments []any) (a, b int, ok bool) {
	if a, ok = asWhole(arguments[0]); ok {
		b, ok = asWhole(arguments[1])
	}
	return a, b, ok
}

// checkAddend returns its second argument, if that can be added to the first.
func checkAddend(arguments ...any) (any, error) {
	if a, b, ok := bothWhole(arguments); ok && (a+b > a) != (b > 0) {
		return nil, datum.OutOfRange("%d + %d", a, b)
	}
	return arguments[1], nil
}

func subtract(arguments ...any) (any, error) {
	if a, b, ok := bothWhole(arguments); ok && (a-b < a) != (b > 0) {
		return nil, datum.OutOfRange("%d - %d", a, b)
	}
	return runtime.Subtract(arguments[0], arguments[1]), nil
}

func multiply(arguments ...any) (any, error) {
	if a, b, ok := bothWhole(arguments); ok && a != 0 && (a*b/a != b || a == -1 && b == math.MinInt) {
		return nil, datum.OutOfRange("%d * %d", a, b)
	}
	return runtime.Multiply(arguments[0], arguments[1]), nil
}

func negate(arguments ...any) (any, error) {
	n, ok := asWhole(arguments[0])
	switch {
	case !ok:
		return runtime.Negate(arguments[0]), nil
	case n == math.MinInt:
		return nil, datum.OutOfRange("-(%d)", n)
	}
	return -n, nil
}

func abs(arguments ...any) (any, error) {
	if n, _ := asWhole(arguments[0]); n == math.MinInt {
		return nil, datum.OutOfRange("abs(%d)", n)
	}
	return builtin.Abs(arguments[0]), nil
}

func shiftLeft(arguments ...any) (any, error) {
	if n, places, ok := bothWhole(arguments); ok && places >= 0 && n<<places>>places != n {
		return nil, datum.OutOfRange("bitshl(%d, %d)", n, places)
	}
	return builtin.Builtins[builtin.Index["bitshl"]].Func(arguments...)
}

func toInt(arguments ...any) (any, error) {
	if text, ok := arguments[0].(string); ok {
		if _, err := strconv.Atoi(text); errors.Is(err, strconv.ErrRange) {
			return nil, datum.OutOfRange("%.60s", text)
		}
	}
	return builtin.Int(arguments[0]), datum.Convertible(arguments[0])
}

func checkCount(arguments ...any) (any, error) { return arguments[0], datum.Convertible(arguments[0]) }

// checkIndex takes a container and an index, and returns the index.
func checkIndex(arguments ...any) (any, error) {
	if kind := reflect.ValueOf(arguments[0]).Kind(); kind == reflect.Map || kind == reflect.Invalid {
		return arguments[1], nil
	}
	return arguments[1], datum.Convertible(arguments[1])
}

// checkRangeEnd takes the ends of a range, and returns the second.
func checkRangeEnd(arguments ...any) (any, error) {
	for _, end := range arguments {
		if err := datum.Convertible(end); err != nil {
			return nil, err
		}
	}
	from, to := runtime.ToInt(arguments[0]), runtime.ToInt(arguments[1])
	switch {
	case to < from:
		return from - 1, nil // as empty, with a length that cannot wrap
	case to-from+1 <= 0:
		return nil, datum.OutOfRange("the length of %d..%d", from, to)
	}
	return arguments[1], nil
}
