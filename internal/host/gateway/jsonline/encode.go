package jsonline

import (
	"bytes"
	"cmp"
	"encoding/base64"
	"encoding/json"
	"maps"
	"math"
	"slices"
	"strconv"

	"github.com/tandem-sim/tandem/internal/core/port"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// Entities are most of what crosses, so they are written without reflection.

// Encoded is JSON that is ready.
type Encoded []byte

// AppendJSON writes a message. Keys are sorted, so that a client sees one order in every run.
func AppendJSON(b []byte, value any) []byte {
	switch value := value.(type) {
	case Encoded:
		return append(b, value...)
	case string:
		return appendText(b, value)
	case int:
		return strconv.AppendInt(b, int64(value), 10)
	case int64:
		return strconv.AppendInt(b, value, 10)
	case ets.Time:
		return strconv.AppendInt(b, int64(value), 10)
	case float64:
		return appendFloat(b, value)
	case bool:
		return strconv.AppendBool(b, value)
	case []byte:
		return append(base64.StdEncoding.AppendEncode(append(b, '"'), value), '"')
	case []any:
		return appendList(b, value, AppendJSON)
	case []Object:
		return appendList(b, value, func(b []byte, item Object) []byte { return AppendJSON(b, item) })
	case Object:
		b = append(b, '{')
		for i, key := range slices.Sorted(maps.Keys(value)) {
			b = AppendJSON(appendKey(b, i, key), value[key])
		}
		return append(b, '}')
	}
	return appendByReflection(b, value)
}

func appendByReflection(b []byte, value any) []byte {
	buffer := bytes.NewBuffer(b)
	encoder := json.NewEncoder(buffer)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(value); err != nil {
		panic(err) // no message holds what JSON cannot
	}
	return buffer.Bytes()[:buffer.Len()-1]
}

func appendList[T any](b []byte, items []T, appendItem func([]byte, T) []byte) []byte {
	b = append(b, '[')
	for i, item := range items {
		if i > 0 {
			b = append(b, ',')
		}
		b = appendItem(b, item)
	}
	return append(b, ']')
}

func appendKey(b []byte, place int, key string) []byte {
	if place > 0 {
		b = append(b, ',')
	}
	return append(appendText(b, key), ':')
}

func appendText(b []byte, text string) []byte {
	for _, c := range []byte(text) {
		if c < ' ' || c > '~' || c == '"' || c == '\\' {
			return appendByReflection(b, text)
		}
	}
	return append(append(append(b, '"'), text...), '"')
}

// appendFloat writes a number so that no reader takes it for an integer, or null if it is not finite.
func appendFloat(b []byte, x float64) []byte {
	switch size := math.Abs(x); {
	case math.IsNaN(x) || math.IsInf(x, 0):
		return append(b, "null"...)
	case size >= 1e21 || size < 1e-6 && x != 0:
		return strconv.AppendFloat(b, x, 'e', -1, 64)
	case x == math.Trunc(x):
		return strconv.AppendFloat(b, x, 'f', 1, 64)
	}
	return strconv.AppendFloat(b, x, 'f', -1, 64)
}

// EntityWriter writes the entities of one federation.
type EntityWriter struct {
	clock ets.Clock
	// byName has the places of each type's attributes, sorted by their names.
	byName map[*ets.EntityType][]int
}

// NewEntityWriter returns one for a federation with that clock.
func NewEntityWriter(clock ets.Clock) EntityWriter {
	return EntityWriter{clock, map[*ets.EntityType][]int{}}
}

func (w EntityWriter) places(t *ets.EntityType) []int {
	places, known := w.byName[t]
	if !known {
		for i := range t.Attributes {
			places = append(places, i)
		}
		slices.SortFunc(places, func(i, j int) int { return cmp.Compare(t.Attributes[i].Name, t.Attributes[j].Name) })
		w.byName[t] = places
	}
	return places
}

// AppendEntity sorts its attributes by name.
func (w EntityWriter) AppendEntity(b []byte, entity *ets.Entity) []byte {
	b = append(b, `{"attributes":{`...)
	for n, i := range w.places(entity.Type()) {
		b = AppendJSON(appendKey(b, n, entity.Type().Attributes[i].Name), entity.At(i))
	}
	b = appendFloat(append(b, `},"created":`...), w.clock.Units(entity.Created))
	b = strconv.AppendInt(append(b, `,"created_ticks":`...), int64(entity.Created), 10)
	if entity.Trace != "" {
		b = appendText(append(b, `,"trace":`...), entity.Trace)
	}
	return append(appendText(append(b, `,"type":`...), entity.Type().Name), '}')
}

// AppendArrival writes an entity with its entry and its sender.
func (w EntityWriter) AppendArrival(b []byte, arrival port.Arrival) []byte {
	b = w.AppendEntity(append(b, `{"entity":`...), arrival.Entity)
	b = appendText(append(b, `,"entry":`...), arrival.Entry)
	return append(appendText(append(b, `,"from":`...), arrival.From), '}')
}

// AppendInputs writes one step of a window.
func (w EntityWriter) AppendInputs(b []byte, inputs *port.Inputs) []byte {
	b = appendList(append(b, `{"arrivals":`...), inputs.Arrivals, w.AppendArrival)
	b = appendList(append(b, `,"events":`...), inputs.Events, appendText)
	b = strconv.AppendInt(append(b, `,"ticks":`...), int64(inputs.Time), 10)
	return append(appendFloat(append(b, `,"time":`...), w.clock.Units(inputs.Time)), '}')
}
