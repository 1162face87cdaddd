package value

import (
	"fmt"
	"math"
	"reflect"

	"github.com/tandem-sim/tandem/internal/spec/value/datum"
)

// Conform normalizes v and gives it the type of like, a variable's initial
// value: a whole float becomes an int and an int a float. The items of lists and maps may be anything.
func Conform(v, like any) (any, error) {
	v, err := datum.Normalize(v)
	if err != nil || like == nil || reflect.TypeOf(v) == reflect.TypeOf(like) {
		return v, err
	}
	switch like.(type) {
	case int64:
		if err := datum.Convertible(v); err != nil {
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
		datum.DescribeType(reflect.TypeOf(like)), datum.Describe(v))
}
