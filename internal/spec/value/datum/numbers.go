package datum

import (
	"fmt"
	"math"
)

// AsNumber returns an int, an int64, or a float64 that is not NaN.
func AsNumber(v any) (float64, bool) {
	switch v := v.(type) {
	case float64:
		return v, !math.IsNaN(v)
	case int64:
		return float64(v), true
	case int:
		return float64(v), true
	}
	return 0, false
}

// FitsInt64 reports whether a number is in the range of whole numbers.
func FitsInt64(x float64) bool { return x >= -(1<<63) && x < 1<<63 }

// OutsideWholeNumbers follows, in a message, a number that an int64 cannot hold.
const OutsideWholeNumbers = " is outside the range of whole numbers, -9223372036854775808 to 9223372036854775807"

// OutOfRange is the error for the number that a format and its operands spell.
func OutOfRange(format string, operands ...any) error {
	return fmt.Errorf(format+OutsideWholeNumbers, operands...)
}

// Convertible refuses a float that does not fit, which each processor would convert in its own way.
func Convertible(v any) error {
	if x, ok := v.(float64); ok && !FitsInt64(x) {
		return OutOfRange("%v", x)
	}
	return nil
}
