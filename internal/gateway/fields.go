package gateway

import (
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/tandem-sim/tandem/internal/suggest"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// fields reads the keys of an object. A key that is null counts as left out.
// After a mistake it tells fail and returns a zero value, so that its callers
// need not check each key: the first mistake ends the run anyway.
type fields struct {
	what   string
	values object
	fail   func(error)
}

func (f fields) failf(format string, args ...any) {
	f.fail(fmt.Errorf(f.what+": "+format, args...))
}

func (f fields) has(key string) bool { return f.values[key] != nil }

// keys is sorted, so that of two mistakes every run reports the same one.
func (f fields) keys() []string { return slices.Sorted(maps.Keys(f.values)) }

func (f fields) only(known ...string) {
	var unknown []string
	for key := range f.values {
		if !slices.Contains(known, key) {
			unknown = append(unknown, key)
		}
	}
	if unknown != nil {
		key := slices.Min(unknown)
		f.failf("there is no key %.60q; %s", key, suggest.Hint(key, known))
	}
}

func as[T any](f fields, key string, value any, kind string) T {
	typed, ok := value.(T)
	switch {
	case value == nil:
		f.failf("%.60q is missing; it must be %s", key, kind)
	case !ok:
		shown, _ := json.Marshal(value) // it came from JSON
		f.failf("%.60q must be %s, not %.60s", key, kind, shown)
	}
	return typed
}

func (f fields) text(key string) string { return as[string](f, key, f.values[key], "text") }

func (f fields) flag(key string) bool {
	return f.has(key) && as[bool](f, key, f.values[key], "true or false")
}

func (f fields) object(key string) fields {
	return fields{f.what, as[object](f, key, f.values[key], "an object"), f.fail}
}

func (f fields) number(key string) float64 {
	return f.float(key, as[json.Number](f, key, f.values[key], "a number"))
}

func (f fields) float(key string, number json.Number) float64 {
	x, err := number.Float64()
	if err != nil {
		f.failf("%.60q is too large a number", key)
		return 0
	}
	return x
}

func (f fields) integer(key string) int64 { return f.whole(key, f.values[key]) }

// whole also takes 3.0, as some languages write no other kind of number.
func (f fields) whole(key string, value any) int64 {
	number := as[json.Number](f, key, value, "a whole number")
	if n, err := number.Int64(); err == nil {
		return n
	}
	x := f.float(key, number)
	if x != math.Trunc(x) || math.Abs(x) >= 1<<63 {
		f.failf("%.60q must be a whole number of 64 bits, not %.60s", key, number)
		return 0
	}
	return int64(x)
}

// list is empty if the key is left out.
func (f fields) list(key string) []any {
	if !f.has(key) {
		return nil
	}
	return as[[]any](f, key, f.values[key], "a list")
}

func (f fields) texts(key string) (texts []string) {
	for _, item := range f.list(key) {
		texts = append(texts, as[string](f, key, item, "a list of texts"))
	}
	return texts
}

func (f fields) numbers(key string) (numbers []float64) {
	for _, item := range f.list(key) {
		numbers = append(numbers, f.float(key, as[json.Number](f, key, item, "a list of finite numbers")))
	}
	return numbers
}

func (f fields) objects(key string) (objects []fields) {
	for _, item := range f.list(key) {
		objects = append(objects, fields{f.what, as[object](f, key, item, "a list of objects"), f.fail})
	}
	return objects
}

// ticksKey returns the key of the exact twin of a time in units.
func ticksKey(key string) string {
	if key == "time" {
		return "ticks"
	}
	return key + "_ticks"
}

// time takes either form, or both if they agree, as in an entity that is passed on as it came.
func (f fields) time(key string, clock ets.Clock, otherwise ets.Time) ets.Time {
	exact := ticksKey(key)
	switch {
	case !f.has(exact) && !f.has(key):
		return otherwise
	case !f.has(exact):
		return clock.Ticks(f.number(key))
	}
	ticks := ets.Time(f.integer(exact))
	if f.has(key) && f.number(key) != clock.Units(ticks) && clock.Ticks(f.number(key)) != ticks {
		f.failf("%q and %q are different times; give only one", key, exact)
	}
	return ticks
}

// withTime adds both forms of a time to a message.
func withTime(message object, key string, clock ets.Clock, t ets.Time) object {
	message[key], message[ticksKey(key)] = clock.Units(t), t
	return message
}
