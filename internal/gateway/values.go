package gateway

import (
	"encoding/base64"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"unicode/utf8"

	"github.com/tandem-sim/tandem/internal/port"
	"github.com/tandem-sim/tandem/internal/suggest"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// entity reads the key "entity". The type and time are for one that gives none.
// It may return nil after a mistake, which every port refuses.
func (f fields) entity(setup *port.Setup, typeName string, created ets.Time) *ets.Entity {
	given := f.object("entity")
	given.what += ": entity"
	given.only("type", "created", "created_ticks", "attributes", "trace")
	if given.has("type") || typeName == "" {
		typeName = given.text("type")
	}
	var known []string
	for _, declared := range setup.Entities {
		if declared.Name == typeName {
			entity := declared.New(given.time("created", setup.Clock, created))
			if given.has("attributes") {
				given.object("attributes").setAttributes(entity)
			}
			if given.has("trace") {
				entity.Trace = given.text("trace")
			}
			return entity
		}
		known = append(known, declared.Name)
	}
	f.failf("there is no entity type %.60q; %s", typeName, suggest.Hint(typeName, known))
	return nil
}

func (f fields) setAttributes(entity *ets.Entity) {
	for _, name := range f.keys() {
		value := f.values[name]
		if i := entity.Type().Index(name); i >= 0 {
			value = f.attribute(name, entity.Type().Attributes[i].Type.Kind())
		}
		if err := entity.Set(name, value); err != nil {
			f.fail(err)
			return
		}
	}
}

// attribute leaves a value of the wrong kind for Entity.Set to name.
func (f fields) attribute(name string, kind ets.Kind) any {
	switch value := f.values[name].(type) {
	case nil:
		f.failf("attribute %s is null; give it a value, or leave it out", name)
	case json.Number:
		if kind == ets.Float {
			return f.float(name, value)
		}
	case string:
		if kind == ets.Bytes {
			return f.bytes(name, value)
		}
	}
	return f.decode(name, f.values[name])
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
	return f.decode(key, as[any](f, key, f.values[key], "a value"))
}

func (f fields) decode(key string, value any) any {
	switch value := value.(type) {
	case json.Number:
		if n, err := value.Int64(); err == nil {
			return n
		}
		return f.float(key, value)
	case []any:
		for i, item := range value {
			value[i] = f.decode(key, item)
		}
	case object:
		entries := fields{f.what, value, f.fail}
		if isMarked(value) && entries.has(bytesMark) {
			return f.bytes(key, entries.text(bytesMark))
		} else if isMarked(value) {
			entries = entries.object(mapMark)
		}
		for _, name := range entries.keys() {
			entries.values[name] = f.decode(key, entries.values[name])
		}
		return entries.values
	}
	return value
}
