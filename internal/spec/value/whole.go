package value

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"strconv"

	"github.com/expr-lang/expr/builtin"
	"github.com/expr-lang/expr/vm/runtime"
)

// OutsideWholeNumbers follows, in a message, a number that an int64 cannot hold.
const OutsideWholeNumbers = " is outside the range of whole numbers, -9223372036854775808 to 9223372036854775807"

func outOfRange(format string, operands ...any) error {
	return fmt.Errorf(format+OutsideWholeNumbers, operands...)
}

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
		return nil, outOfRange("%d + %d", a, b)
	}
	return arguments[1], nil
}

func subtract(arguments ...any) (any, error) {
	if a, b, ok := bothWhole(arguments); ok && (a-b < a) != (b > 0) {
		return nil, outOfRange("%d - %d", a, b)
	}
	return runtime.Subtract(arguments[0], arguments[1]), nil
}

func multiply(arguments ...any) (any, error) {
	if a, b, ok := bothWhole(arguments); ok && a != 0 && (a*b/a != b || a == -1 && b == math.MinInt) {
		return nil, outOfRange("%d * %d", a, b)
	}
	return runtime.Multiply(arguments[0], arguments[1]), nil
}

func negate(arguments ...any) (any, error) {
	n, ok := asWhole(arguments[0])
	switch {
	case !ok:
		return runtime.Negate(arguments[0]), nil
	case n == math.MinInt:
		return nil, outOfRange("-(%d)", n)
	}
	return -n, nil
}

func abs(arguments ...any) (any, error) {
	if n, _ := asWhole(arguments[0]); n == math.MinInt {
		return nil, outOfRange("abs(%d)", n)
	}
	return builtin.Abs(arguments[0]), nil
}

func shiftLeft(arguments ...any) (any, error) {
	if n, places, ok := bothWhole(arguments); ok && places >= 0 && n<<places>>places != n {
		return nil, outOfRange("bitshl(%d, %d)", n, places)
	}
	return builtin.Builtins[builtin.Index["bitshl"]].Func(arguments...)
}

// convertible refuses a float that does not fit, which each processor would convert in its own way.
func convertible(v any) error {
	if x, ok := v.(float64); ok && !fitsInt64(x) {
		return outOfRange("%v", x)
	}
	return nil
}

func toInt(arguments ...any) (any, error) {
	if text, ok := arguments[0].(string); ok {
		if _, err := strconv.Atoi(text); errors.Is(err, strconv.ErrRange) {
			return nil, outOfRange("%.60s", text)
		}
	}
	return builtin.Int(arguments[0]), convertible(arguments[0])
}

func checkCount(arguments ...any) (any, error) { return arguments[0], convertible(arguments[0]) }

// checkIndex takes a container and an index, and returns the index.
func checkIndex(arguments ...any) (any, error) {
	if kind := reflect.ValueOf(arguments[0]).Kind(); kind == reflect.Map || kind == reflect.Invalid {
		return arguments[1], nil
	}
	return arguments[1], convertible(arguments[1])
}

// checkRangeEnd takes the ends of a range, and returns the second.
func checkRangeEnd(arguments ...any) (any, error) {
	for _, end := range arguments {
		if err := convertible(end); err != nil {
			return nil, err
		}
	}
	from, to := runtime.ToInt(arguments[0]), runtime.ToInt(arguments[1])
	switch {
	case to < from:
		return from - 1, nil // as empty, with a length that cannot wrap
	case to-from+1 <= 0:
		return nil, outOfRange("the length of %d..%d", from, to)
	}
	return arguments[1], nil
}
