package datum

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
)

// Describe names a value in a message, briefly whatever its size.
func Describe(v any) string {
	if text, ok := v.(string); ok {
		return fmt.Sprintf("the text %.60q", text)
	}
	if slices.Contains([]reflect.Kind{reflect.Int, reflect.Int64, reflect.Float64, reflect.Bool}, reflect.ValueOf(v).Kind()) {
		return Format(v)
	}
	return DescribeType(reflect.TypeOf(v))
}

// DescribeType names a type in a message.
func DescribeType(t reflect.Type) string {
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

// Format writes a value much as a file would.
func Format(v any) string {
	// Left to itself, fmt writes 21 million as 2.1e+07.
	if x, ok := v.(float64); ok && math.Abs(x) >= 1e-6 && math.Abs(x) < 1e15 {
		return strconv.FormatFloat(x, 'f', -1, 64)
	}
	if data, ok := v.([]byte); ok {
		return string(data)
	}
	return fmt.Sprint(v)
}

// Shorten cuts a text to the length that a message can show.
func Shorten(text string) string {
	if short := fmt.Sprintf("%.200s", text); len(short) < len(text) {
		return short + "…"
	}
	return text
}
