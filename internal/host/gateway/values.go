package gateway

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

// entity reads the key "entity". The type and time are for one that gives none.
// It may return nil after a mistake, which every port refuses.
func (f fields) entity(setup *port.Setup, typeName string, created ets.Time) *ets.Entity {
	given := f.object("entity")
	given.what = "entity"
	given.only(entityKeys)
	if given.has("type") || typeName == "" {
		typeName = given.text("type")
	}
	i := slices.IndexFunc(setup.Entities, func(t *ets.EntityType) bool { return t.Name == typeName })
	if i < 0 {
		var known []string
		for _, declared := range setup.Entities {
			known = append(known, declared.Name)
		}
		f.failf("there is no entity type %.60q; %s", typeName, suggest.Hint(typeName, known))
		return nil
	}
	entity := setup.Entities[i].New(given.time("created", setup.Clock, created))
	if given.has("attributes") {
		given.object("attributes").values.Visit(func(name []byte, value *fastjson.Value) { given.setAttribute(entity, name, value) })
	}
	if given.has("trace") {
		entity.Trace = given.text("trace")
	}
	return entity
}

// setAttribute leaves an unknown name, or a value of the wrong kind, for Entity.Set to refuse.
func (f fields) setAttribute(entity *ets.Entity, key []byte, value *fastjson.Value) {
	i := entity.Type().Index(string(key))
	if i < 0 {
		f.fail(entity.Set(string(key), nil))
		return
	}
	var decoded any
	name, kind := entity.Type().Attributes[i].Name, entity.Type().Attributes[i].Type.Kind()
	switch {
	case !isGiven(value):
		f.failf("attribute %s is null; give it a value, or leave it out", name)
	case kind == ets.Float && value.Type() == fastjson.TypeNumber:
		decoded = f.float(name, value, "")
	case kind == ets.Bytes && value.Type() == fastjson.TypeString:
		decoded = f.bytes(name, string(value.GetStringBytes()))
	default:
		decoded = f.decode(name, value)
	}
	if err := entity.Set(name, decoded); err != nil {
		f.fail(err)
	}
}

func (f fields) bytes(key, text string) []byte {
	data, err := base64.StdEncoding.DecodeString(text)
	if err != nil {
		f.failf("%.60q holds bytes, so it must be base64: %w", key, err)
	}
	return data
}

// The items of a variable have no declared type, so bytes are marked, and so is
// a map that could be taken for a mark.
const (
	bytesMark = "$bytes"
	mapMark   = "$map"
)

func isMarked(entries object) bool {
	_, bytes := entries[bytesMark]
	_, escaped := entries[mapMark]
	return len(entries) == 1 && (bytes || escaped)
}

// encodeValue takes a variable's value as value.Normalize gives it.
func encodeValue(value any, fail func(error)) any {
	switch value := value.(type) {
	case string:
		if !utf8.ValidString(value) {
			fail(fmt.Errorf("%.60q is not UTF-8 text, which the gateway needs; use bytes for binary data", value))
		}
	case []byte:
		return object{bytesMark: base64.StdEncoding.EncodeToString(value)}
	case []any:
		items := make([]any, len(value))
		for i, item := range value {
			items[i] = encodeValue(item, fail)
		}
		return items
	case object:
		entries := object{}
		for _, key := range slices.Sorted(maps.Keys(value)) {
			entries[encodeValue(key, fail).(string)] = encodeValue(value[key], fail)
		}
		if isMarked(entries) {
			return object{mapMark: entries}
		}
		return entries
	}
	return value
}

func (f fields) value(key string) any {
	if !f.has(key) {
		f.failf("%.60q is missing; it must be a value", key)
		return nil
	}
	return f.decode(key, f.get(key))
}

func (f fields) decode(key string, value *fastjson.Value) any {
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
		return f.decodeObject(key, fields{f.what, value.GetObject(), f.fail})
	}
	return nil
}

func (f fields) decodeObject(key string, given fields) any {
	switch lone := given.values.Len() == 1; {
	case lone && given.get(bytesMark) != nil:
		return f.bytes(key, given.text(bytesMark))
	case lone && given.get(mapMark) != nil:
		given = given.object(mapMark)
	}
	entries := object{}
	given.values.Visit(func(name []byte, item *fastjson.Value) { entries[string(name)] = f.decode(key, item) })
	return entries
}
