package ets

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"reflect"
	"slices"
	"unicode/utf16"
	"unicode/utf8"
)

// Kind is the Go type in which an attribute's value is held.
type Kind uint8

// The kinds, held as int64, float64, string, bool and []byte.
const (
	Int Kind = iota
	Float
	String
	Bool
	Bytes
)

// String returns the kind's name in a federation file.
func (k Kind) String() string { return [...]string{"int", "float", "string", "bool", "bytes"}[k] }

// DataType is the declared type of an attribute: a kind and a range.
type DataType struct {
	name, hla string
	kind      Kind
	min, max  int64 // of an integer
	narrow    bool  // 32-bit floats, ASCII text
	character bool  // text of at most one character
}

var dataTypes = func() []DataType {
	types := []DataType{
		{name: "int", hla: "HLAinteger64BE", kind: Int, min: math.MinInt64, max: math.MaxInt64},
		{name: "float", hla: "HLAfloat64BE", kind: Float},
		{name: "string", hla: "HLAunicodeString", kind: String},
		{name: "bool", hla: "HLAboolean", kind: Bool},
		{name: "bytes", hla: "HLAopaqueData", kind: Bytes},
		{name: "HLAoctet", kind: Int, max: math.MaxUint8},
		{name: "HLAbyte", kind: Int, max: math.MaxUint8},
		{name: "HLAinteger64Time", kind: Int, min: math.MinInt64, max: math.MaxInt64},
		{name: "HLAfloat64Time", kind: Float},
		{name: "HLAASCIIchar", kind: String, narrow: true, character: true},
		{name: "HLAunicodeChar", kind: String, character: true},
		{name: "HLAASCIIstring", kind: String, narrow: true},
		{name: "HLAunicodeString", kind: String},
		{name: "HLAboolean", kind: Bool},
		{name: "HLAopaqueData", kind: Bytes},
	}
	for _, order := range []string{"BE", "LE"} {
		types = append(types,
			DataType{name: "HLAinteger16" + order, kind: Int, min: math.MinInt16, max: math.MaxInt16},
			DataType{name: "HLAinteger32" + order, kind: Int, min: math.MinInt32, max: math.MaxInt32},
			DataType{name: "HLAinteger64" + order, kind: Int, min: math.MinInt64, max: math.MaxInt64},
			DataType{name: "HLAoctetPair" + order, kind: Int, max: math.MaxUint16},
			DataType{name: "HLAfloat32" + order, kind: Float, narrow: true},
			DataType{name: "HLAfloat64" + order, kind: Float},
		)
	}
	return types
}()

// DataTypes returns every type that an attribute can have.
func DataTypes() []DataType { return slices.Clone(dataTypes) }

// LookupDataType finds a type by name, such as "int" or "HLAinteger32BE".
func LookupDataType(name string) (DataType, bool) {
	i := slices.IndexFunc(dataTypes, func(d DataType) bool { return d.name == name })
	if i < 0 {
		return DataType{}, false
	}
	return dataTypes[i], true
}

// String returns the type's name in a federation file.
func (d DataType) String() string { return d.name }

// HLAName returns the type's name in an HLA object model.
func (d DataType) HLAName() string { return cmp.Or(d.hla, d.name) }

// Kind returns the Go type of the values.
func (d DataType) Kind() Kind { return d.kind }

// Zero returns the value of an attribute that was never set.
func (d DataType) Zero() any { return zeros[d.kind] }

var zeros = [...]any{int64(0), float64(0), "", false, []byte{}}

// Convert returns v as the type holds it. It accepts any Go number that fits
// exactly, and refuses a value of another kind or outside the type's range.
func (d DataType) Convert(v any) (any, error) {
	given := reflect.ValueOf(v)
	switch {
	case d.kind == Int && (given.CanInt() || given.CanUint() || given.CanFloat()):
		return d.integer(given)
	case d.kind == Float && given.CanFloat():
		return d.float(given.Float())
	case d.kind == Float && given.CanInt():
		return d.float(float64(given.Int()))
	case d.kind == Float && given.CanUint():
		return d.float(float64(given.Uint()))
	case d.kind == String && given.Kind() == reflect.String:
		return d.text(given.String())
	case d.kind == Bool && given.Kind() == reflect.Bool:
		return given.Bool(), nil
	case d.kind == Bytes && given.Kind() == reflect.String:
		return []byte(given.String()), nil
	}
	if data, ok := v.([]byte); ok && d.kind == Bytes {
		return bytes.Clone(data), nil
	}
	if text, ok := v.(string); ok {
		return nil, fmt.Errorf("the text %.60q is not of type %s", text, d)
	}
	return nil, fmt.Errorf("%.60s is not of type %s", fmt.Sprint(v), d)
}

func (d DataType) integer(given reflect.Value) (any, error) {
	var n int64
	fits := true
	switch {
	case given.CanInt():
		n = given.Int()
	case given.CanUint():
		n, fits = int64(given.Uint()), given.Uint() <= math.MaxInt64
	case given.Float() != math.Trunc(given.Float()):
		return nil, fmt.Errorf("%v is not a whole number, which type %s needs", given, d)
	default:
		n, fits = int64(given.Float()), given.Float() >= -(1<<63) && given.Float() < 1<<63
	}
	if !fits || n < d.min || n > d.max {
		return nil, fmt.Errorf("%v is outside the range of %s, %d to %d", given, d, d.min, d.max)
	}
	return n, nil
}

func (d DataType) float(x float64) (any, error) {
	if math.IsNaN(x) || math.IsInf(x, 0) || d.narrow && math.Abs(x) > math.MaxFloat32 {
		return nil, fmt.Errorf("%v is outside the range of %s", x, d)
	}
	return x, nil
}

func (d DataType) text(s string) (any, error) {
	first, size := utf8.DecodeRuneInString(s)
	switch {
	case !utf8.ValidString(s):
		return nil, fmt.Errorf("%.60q is not UTF-8 text; use type bytes for binary data", s)
	case d.narrow && utf8.RuneCountInString(s) != len(s):
		return nil, fmt.Errorf("%.60q is not ASCII, which type %s needs", s, d)
	case d.character && (size < len(s) || utf16.RuneLen(first) > 1):
		return nil, fmt.Errorf("%.60q is more than the one character that type %s holds", s, d)
	}
	return s, nil
}
