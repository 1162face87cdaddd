package gateway

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/valyala/fastjson"

	"github.com/tandem-sim/tandem/internal/base/suggest"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// fields reads the keys of an object, until its connection's next read. A key
// that is null counts as left out. After a mistake it tells fail and returns a
// zero value, so that its callers need not check each key: the first mistake
// ends the run anyway.
type fields struct {
	what   string
	values *fastjson.Object // nil has no keys
	fail   func(error)
}

func (f fields) failf(format string, args ...any) {
	f.fail(fmt.Errorf(f.what+": "+format, args...))
}

// get takes the last of two keys that are the same, as most readers of JSON do.
func (f fields) get(key string) (last *fastjson.Value) {
	f.values.Visit(func(name []byte, value *fastjson.Value) {
		if string(name) == key {
			last = value
		}
	})
	return last
}

func isGiven(value *fastjson.Value) bool { return value != nil && value.Type() != fastjson.TypeNull }

func (f fields) has(key string) bool { return isGiven(f.get(key)) }

func (f fields) keys() (keys []string) {
	f.values.Visit(func(key []byte, _ *fastjson.Value) { keys = append(keys, string(key)) })
	return keys
}

// only refuses any key that is not among the known, or the usual.
func (f fields) only(known []string, usual ...string) {
	f.values.Visit(func(key []byte, _ *fastjson.Value) {
		matches := func(name string) bool { return name == string(key) }
		if !slices.ContainsFunc(known, matches) && !slices.ContainsFunc(usual, matches) {
			f.failf("there is no key %.60q; %s", string(key), suggest.Hint(string(key), known))
		}
	})
}

// expect returns the value, or nil after a mistake. Of a nil value, each getter gives zero.
func (f fields) expect(key string, value *fastjson.Value, want fastjson.Type, kind string) *fastjson.Value {
	switch {
	case !isGiven(value):
		f.failf("%.60q is missing; it must be %s", key, kind)
	case value.Type() != want:
		f.failf("%.60q must be %s, not %.60s", key, kind, value)
	default:
		return value
	}
	return nil
}

// name is text that is not kept.
func (f fields) name(key string) []byte {
	return f.expect(key, f.get(key), fastjson.TypeString, "text").GetStringBytes()
}

func (f fields) text(key string) string { return string(f.name(key)) }

// remark returns a key's text, if that is what it has.
func (f fields) remark(key string) string { return string(f.get(key).GetStringBytes()) }

func (f fields) flag(key string) bool {
	value := f.get(key)
	return isGiven(value) && value.Type() != fastjson.TypeFalse && f.expect(key, value, fastjson.TypeTrue, "true or false") != nil
}

func (f fields) object(key string) fields {
	return fields{f.what, f.expect(key, f.get(key), fastjson.TypeObject, "an object").GetObject(), f.fail}
}

func (f fields) number(key string) float64 { return f.float(key, f.get(key), "a number") }

func (f fields) float(key string, value *fastjson.Value, kind string) float64 {
	if f.expect(key, value, fastjson.TypeNumber, kind) == nil {
		return 0
	}
	x, err := strconv.ParseFloat(value.String(), 64) // the parser's own can be a bit out
	if err != nil {
		f.failf("%.60q is too large a number", key)
		return 0
	}
	return x
}

func (f fields) integer(key string) int64 { return f.whole(key, f.get(key)) }

// whole also takes 3.0, as some languages write no other kind of number.
func (f fields) whole(key string, value *fastjson.Value) int64 {
	if f.expect(key, value, fastjson.TypeNumber, "a whole number") == nil {
		return 0
	}
	if n, err := value.Int64(); err == nil {
		return n
	}
	x := f.float(key, value, "")
	if math.Abs(x) >= 1<<63 {
		f.failf("%.60q must be from %d to %d, not %.60s", key, int64(math.MinInt64), int64(math.MaxInt64), value)
		return 0
	}
	if x != math.Trunc(x) {
		f.failf("%.60q must be a whole number of 64 bits, not %.60s", key, value)
		return 0
	}
	return int64(x)
}

// list is empty if the key is left out.
func (f fields) list(key string) []*fastjson.Value {
	if !f.has(key) {
		return nil
	}
	return f.expect(key, f.get(key), fastjson.TypeArray, "a list").GetArray()
}

func (f fields) texts(key string) (texts []string) {
	for _, item := range f.list(key) {
		texts = append(texts, string(f.expect(key, item, fastjson.TypeString, "a list of texts").GetStringBytes()))
	}
	return texts
}

func (f fields) numbers(key string) (numbers []float64) {
	for _, item := range f.list(key) {
		numbers = append(numbers, f.float(key, item, "a list of finite numbers"))
	}
	return numbers
}

func (f fields) objects(key string) (objects []fields) {
	for _, item := range f.list(key) {
		objects = append(objects, fields{f.what, f.expect(key, item, fastjson.TypeObject, "a list of objects").GetObject(), f.fail})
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
