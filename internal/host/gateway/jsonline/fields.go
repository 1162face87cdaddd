package jsonline

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/valyala/fastjson"

	"github.com/tandem-sim/tandem/internal/base/suggest"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// Fields reads the keys of an object, until its connection's next read. A key
// that is null counts as left out. After a mistake it tells Fail and returns a
// zero value, so that its callers need not check each key: the first mistake
// ends the run anyway.
type Fields struct {
	What   string
	Values *fastjson.Object // nil has no keys
	Fail   func(error)
}

// Failf tells Fail of a mistake in this object.
func (f Fields) Failf(format string, args ...any) {
	f.Fail(fmt.Errorf(f.What+": "+format, args...))
}

// get takes the last of two keys that are the same, as most readers of JSON do.
func (f Fields) get(key string) (last *fastjson.Value) {
	f.Values.Visit(func(name []byte, value *fastjson.Value) {
		if string(name) == key {
			last = value
		}
	})
	return last
}

func isGiven(value *fastjson.Value) bool { return value != nil && value.Type() != fastjson.TypeNull }

// Has reports whether a key is given.
func (f Fields) Has(key string) bool { return isGiven(f.get(key)) }

// Keys returns them in the order of the line.
func (f Fields) Keys() (keys []string) {
	f.Values.Visit(func(key []byte, _ *fastjson.Value) { keys = append(keys, string(key)) })
	return keys
}

// Only refuses any key that is not among the known, or the usual.
func (f Fields) Only(known []string, usual ...string) {
	f.Values.Visit(func(key []byte, _ *fastjson.Value) {
		matches := func(name string) bool { return name == string(key) }
		if !slices.ContainsFunc(known, matches) && !slices.ContainsFunc(usual, matches) {
			f.Failf("there is no key %.60q; %s", string(key), suggest.Hint(string(key), known))
		}
	})
}

// expect returns the value, or nil after a mistake. Of a nil value, each getter gives zero.
func (f Fields) expect(key string, value *fastjson.Value, want fastjson.Type, kind string) *fastjson.Value {
	switch {
	case !isGiven(value):
		f.Failf("%.60q is missing; it must be %s", key, kind)
	case value.Type() != want:
		f.Failf("%.60q must be %s, not %.60s", key, kind, value)
	default:
		return value
	}
	return nil
}

// Name is text that is not kept.
func (f Fields) Name(key string) []byte {
	return f.expect(key, f.get(key), fastjson.TypeString, "text").GetStringBytes()
}

// Text requires a string.
func (f Fields) Text(key string) string { return string(f.Name(key)) }

// Remark returns a key's text, if that is what it has.
func (f Fields) Remark(key string) string { return string(f.get(key).GetStringBytes()) }

// Flag is false if the key is left out.
func (f Fields) Flag(key string) bool {
	value := f.get(key)
	return isGiven(value) && value.Type() != fastjson.TypeFalse && f.expect(key, value, fastjson.TypeTrue, "true or false") != nil
}

// Object requires one, which reports to the same Fail.
func (f Fields) Object(key string) Fields {
	return Fields{f.What, f.expect(key, f.get(key), fastjson.TypeObject, "an object").GetObject(), f.Fail}
}

// Number requires a finite one.
func (f Fields) Number(key string) float64 { return f.float(key, f.get(key), "a number") }

func (f Fields) float(key string, value *fastjson.Value, kind string) float64 {
	if f.expect(key, value, fastjson.TypeNumber, kind) == nil {
		return 0
	}
	x, err := strconv.ParseFloat(value.String(), 64) // the parser's own can be a bit out
	if err != nil {
		f.Failf("%.60q is too large a number", key)
		return 0
	}
	return x
}

// Integer requires a whole number.
func (f Fields) Integer(key string) int64 { return f.Whole(key, f.get(key)) }

// Whole also takes 3.0, as some languages write no other kind of number.
func (f Fields) Whole(key string, value *fastjson.Value) int64 {
	if f.expect(key, value, fastjson.TypeNumber, "a whole number") == nil {
		return 0
	}
	if n, err := value.Int64(); err == nil {
		return n
	}
	x := f.float(key, value, "")
	if math.Abs(x) >= 1<<63 {
		f.Failf("%.60q must be from %d to %d, not %.60s", key, int64(math.MinInt64), int64(math.MaxInt64), value)
		return 0
	}
	if x != math.Trunc(x) {
		f.Failf("%.60q must be a whole number of 64 bits, not %.60s", key, value)
		return 0
	}
	return int64(x)
}

// List is empty if the key is left out.
func (f Fields) List(key string) []*fastjson.Value {
	if !f.Has(key) {
		return nil
	}
	return f.expect(key, f.get(key), fastjson.TypeArray, "a list").GetArray()
}

// Texts reads a List of strings.
func (f Fields) Texts(key string) (texts []string) {
	for _, item := range f.List(key) {
		texts = append(texts, string(f.expect(key, item, fastjson.TypeString, "a list of texts").GetStringBytes()))
	}
	return texts
}

// Numbers reads a List of finite numbers.
func (f Fields) Numbers(key string) (numbers []float64) {
	for _, item := range f.List(key) {
		numbers = append(numbers, f.float(key, item, "a list of finite numbers"))
	}
	return numbers
}

// Objects reads a List of objects.
func (f Fields) Objects(key string) (objects []Fields) {
	for _, item := range f.List(key) {
		objects = append(objects, Fields{f.What, f.expect(key, item, fastjson.TypeObject, "a list of objects").GetObject(), f.Fail})
	}
	return objects
}

// ticksKey returns the key of the exact twin of a time in units.
func ticksKey(key string) string {
	switch key {
	case "time":
		return "ticks"
	case "arrival": // these are in every transfer, so they are not put together each time
		return "arrival_ticks"
	case "created":
		return "created_ticks"
	}
	return key + "_ticks"
}

// Time takes either form, or both if they agree, as in an entity that is passed on as it came.
func (f Fields) Time(key string, clock ets.Clock, otherwise ets.Time) ets.Time {
	exact := ticksKey(key)
	switch {
	case !f.Has(exact) && !f.Has(key):
		return otherwise
	case !f.Has(exact):
		return clock.Ticks(f.Number(key))
	}
	ticks := ets.Time(f.Integer(exact))
	if f.Has(key) && f.Number(key) != clock.Units(ticks) && clock.Ticks(f.Number(key)) != ticks {
		f.Failf("%q and %q are different times; give only one", key, exact)
	}
	return ticks
}

// WithTime adds both forms of a time to a message.
func WithTime(message Object, key string, clock ets.Clock, t ets.Time) Object {
	message[key], message[ticksKey(key)] = clock.Units(t), t
	return message
}
