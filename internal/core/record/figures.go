package record

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
)

// Number is a figure that may be missing: NaN here, and null in JSON.
type Number float64

// Unknown returns the missing figure.
func Unknown() Number { return Number(math.NaN()) }

// Known reports whether there is a figure.
func (n Number) Known() bool { return !math.IsNaN(float64(n)) && !math.IsInf(float64(n), 0) }

// String returns the figure with no more digits than a reader wants, or "-".
func (n Number) String() string {
	x := float64(n)
	switch {
	case !n.Known():
		return "-"
	case x == math.Trunc(x) || math.Abs(x) >= 1000:
		return strconv.FormatFloat(x, 'f', 0, 64)
	case math.Abs(x) < 0.1:
		return strconv.FormatFloat(x, 'g', 3, 64)
	default:
		return strings.TrimRight(strings.TrimRight(strconv.FormatFloat(x, 'f', 3, 64), "0"), ".")
	}
}

// Percent returns a share as in "62.5%", or "-".
func (n Number) Percent() string {
	if !n.Known() {
		return "-"
	}
	return fmt.Sprintf("%.1f%%", 100*n)
}

// MarshalJSON implements json.Marshaler.
func (n Number) MarshalJSON() ([]byte, error) {
	if !n.Known() {
		return []byte("null"), nil
	}
	return json.Marshal(float64(n))
}

// UnmarshalJSON implements json.Unmarshaler.
func (n *Number) UnmarshalJSON(data []byte) error {
	*n = Number(math.NaN())
	return json.Unmarshal(data, (*float64)(n))
}

// Figures are the statistics of a block or a resource: one JSON object, with
// the block's "type" among the numbers.
type Figures struct {
	Type   string
	Values map[string]float64
}

// Get returns a figure, which may be missing.
func (f Figures) Get(name string) Number {
	if value, ok := f.Values[name]; ok {
		return Number(value)
	}
	return Unknown()
}

// Names returns those of the figures, in order.
func (f Figures) Names() []string { return slices.Sorted(maps.Keys(f.Values)) }

// MarshalJSON implements json.Marshaler.
func (f Figures) MarshalJSON() ([]byte, error) {
	object := map[string]any{}
	for name, value := range f.Values {
		object[name] = Number(value)
	}
	if f.Type != "" {
		object["type"] = f.Type
	}
	return json.Marshal(object)
}

// UnmarshalJSON implements json.Unmarshaler.
func (f *Figures) UnmarshalJSON(data []byte) error {
	var object map[string]any
	err := json.Unmarshal(data, &object)
	f.Values = map[string]float64{}
	for name, value := range object {
		switch value := value.(type) {
		case float64:
			f.Values[name] = value
		case nil:
			f.Values[name] = math.NaN()
		}
	}
	f.Type, _ = object["type"].(string)
	return err
}

// Named is a JSON object that keeps the order of the federation file.
type Named[T any] []Item[T]

// Item is one key of a Named.
type Item[T any] struct {
	Name  string
	Value T
}

// Get returns the value with a name, or the zero value.
func (n Named[T]) Get(name string) (value T) {
	for _, item := range n {
		if item.Name == name {
			return item.Value
		}
	}
	return value
}

// Add appends a key.
func (n *Named[T]) Add(name string, value T) { *n = append(*n, Item[T]{name, value}) }

// MarshalJSON implements json.Marshaler.
func (n Named[T]) MarshalJSON() ([]byte, error) {
	var members [][]byte
	for _, item := range n {
		member, err := json.Marshal(map[string]T{item.Name: item.Value})
		if err != nil {
			return nil, err
		}
		members = append(members, member[1:len(member)-1])
	}
	return append(append([]byte("{"), bytes.Join(members, []byte(","))...), '}'), nil
}

// UnmarshalJSON implements json.Unmarshaler.
func (n *Named[T]) UnmarshalJSON(data []byte) error {
	decoder := json.NewDecoder(bytes.NewReader(data))
	if open, _ := decoder.Token(); open != json.Delim('{') {
		return errors.New("an object was expected")
	}
	*n = nil
	for decoder.More() {
		name, err := decoder.Token()
		if err != nil {
			return err
		}
		var value T
		if err := decoder.Decode(&value); err != nil {
			return err
		}
		n.Add(name.(string), value)
	}
	return nil
}
