package jsonline

import (
	"encoding/base64"
	"fmt"
	"maps"
	"slices"
	"unicode/utf8"

	"github.com/valyala/fastjson"

	"github.com/tandem-sim/tandem/internal/base/suggest"
	"github.com/tandem-sim/tandem/internal/core/port"
	"github.com/tandem-sim/tandem/pkg/ets"
)

var entityKeys = []string{"type", "created", "created_ticks", "attributes", "trace"}

// Entity reads the key "entity". The type and time are for one that gives none.
// It may return nil after a mistake, which every port refuses.
func (f Fields) Entity(setup *port.Setup, typeName string, created ets.Time) *ets.Entity {
	given := f.Object("entity")
	given.What = "entity"
	given.Only(entityKeys)
	if given.Has("type") || typeName == "" {
		typeName = given.Text("type")
	}
	i := slices.IndexFunc(setup.Entities, func(t *ets.EntityType) bool { return t.Name == typeName })
	if i < 0 {
		var known []string
		for _, declared := range setup.Entities {
			known = append(known, declared.Name)
		}
		f.Failf("there is no entity type %.60q; %s", typeName, suggest.Hint(typeName, known))
		return nil
	}
	entity := setup.Entities[i].New(given.Time("created", setup.Clock, created))
	if given.Has("attributes") {
		given.Object("attributes").Values.Visit(func(name []byte, value *fastjson.Value) { given.setAttribute(entity, name, value) })
	}
	if given.Has("trace") {
		entity.Trace = given.Text("trace")
	}
	return entity
}

// setAttribute leaves an unknown name, or a value of the wrong kind, for Entity.Set to refuse.
func (f Fields) setAttribute(entity *ets.Entity, key []byte, value *fastjson.Value) {
	i := entity.Type().Index(string(key))
	if i < 0 {
		f.Fail(entity.Set(string(key), nil))
		return
	}
	var decoded any
	name, kind := entity.Type().Attributes[i].Name, entity.Type().Attributes[i].Type.Kind()
	switch {
	case !isGiven(value):
		f.Failf("attribute %s is null; give it a value, or leave it out", name)
	case kind == ets.Float && value.Type() == fastjson.TypeNumber:
		decoded = f.float(name, value, "")
	case kind == ets.Bytes && value.Type() == fastjson.TypeString:
		decoded = f.bytes(name, string(value.GetStringBytes()))
	default:
		decoded = f.decode(name, value)
	}
	if err := entity.Set(name, decoded); err != nil {
		f.Fail(err)
	}
}

func (f Fields) bytes(key, text string) []byte {
	data, err := base64.StdEncoding.DecodeString(text)
	if err != nil {
		f.Failf("%.60q holds bytes, so it must be base64: %w", key, err)
	}
	return data
}

// The items of a variable have no declared type, so bytes are marked, and so is
// a map that could be taken for a mark.
const (
	bytesMark = "$bytes"
	mapMark   = "$map"
)

func isMarked(entries Object) bool {
	_, bytes := entries[bytesMark]
	_, escaped := entries[mapMark]
	return len(entries) == 1 && (bytes || escaped)
}

// EncodeValue takes a variable's value as datum.Normalize gives it.
func EncodeValue(value any, fail func(error)) any {
	switch value := value.(type) {
	case string:
		if !utf8.ValidString(value) {
			fail(fmt.Errorf("%.60q is not UTF-8 text, which the gateway needs; use bytes for binary data", value))
		}
	case []byte:
		return Object{bytesMark: base64.StdEncoding.EncodeToString(value)}
	case []any:
		items := make([]any, len(value))
		for i, item := range value {
			items[i] = EncodeValue(item, fail)
		}
		return items
	case Object:
		entries := Object{}
		for _, key := range slices.Sorted(maps.Keys(value)) {
			entries[EncodeValue(key, fail).(string)] = EncodeValue(value[key], fail)
		}
		if isMarked(entries) {
			return Object{mapMark: entries}
		}
		return entries
	}
	return value
}

// Value reads what EncodeValue wrote.
func (f Fields) Value(key string) any {
	if !f.Has(key) {
		f.Failf("%.60q is missing; it must be a value", key)
		return nil
	}
	return f.decode(key, f.get(key))
}

func (f Fields) decode(key string, value *fastjson.Value) any {
	switch value.Type() {
	case fastjson.TypeNumber:
		if n, err := value.Int64(); err == nil {
			return n
		}
		return f.float(key, value, "")
	case fastjson.TypeString:
		return string(value.GetStringBytes())
	case fastjson.TypeTrue, fastjson.TypeFalse:
		return value.GetBool()
	case fastjson.TypeArray:
		items := []any{}
		for _, item := range value.GetArray() {
			items = append(items, f.decode(key, item))
		}
		return items
	case fastjson.TypeObject:
		return f.decodeObject(key, Fields{f.What, value.GetObject(), f.Fail})
	}
	return nil
}

func (f Fields) decodeObject(key string, given Fields) any {
	switch lone := given.Values.Len() == 1; {
	case lone && given.get(bytesMark) != nil:
		return f.bytes(key, given.Text(bytesMark))
	case lone && given.get(mapMark) != nil:
		given = given.Object(mapMark)
	}
	entries := Object{}
	given.Values.Visit(func(name []byte, item *fastjson.Value) { entries[string(name)] = f.decode(key, item) })
	return entries
}

// Ticket reads the key "ticket".
func (f Fields) Ticket() port.Ticket { return port.Ticket(f.Integer("ticket")) }
