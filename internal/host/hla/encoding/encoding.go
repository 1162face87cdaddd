// Package encoding holds values and entities in the standard encodings of IEEE 1516.2.
package encoding

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode/utf16"

	"github.com/tandem-sim/tandem/pkg/ets"
)

// layout is how a type lies in a record.
type layout struct {
	// size is that of a value, or of one element of an array.
	size                        int
	signed, littleEndian, array bool
}

var layouts = func() map[string]layout {
	all := map[string]layout{
		"HLAoctet": {size: 1}, "HLAbyte": {size: 1}, "HLAASCIIchar": {size: 1}, "HLAunicodeChar": {size: 2}, "HLAboolean": {size: 4},
		"HLAinteger64Time": {size: 8, signed: true}, "HLAfloat64Time": {size: 8},
		"HLAASCIIstring": {size: 1, array: true}, "HLAunicodeString": {size: 2, array: true}, "HLAopaqueData": {size: 1, array: true},
	}
	for name, number := range map[string]layout{
		"HLAoctetPair": {size: 2}, "HLAfloat32": {size: 4}, "HLAfloat64": {size: 8},
		"HLAinteger16": {size: 2, signed: true}, "HLAinteger32": {size: 4, signed: true}, "HLAinteger64": {size: 8, signed: true},
	} {
		all[name+"BE"] = number
		number.littleEndian = true
		all[name+"LE"] = number
	}
	return all
}()

// count starts an array.
var count = layout{size: 4}

func (l layout) padding(offset int) int { return -offset & (l.size - 1) }

func (l layout) appendBits(b []byte, bits uint64) []byte {
	b = append(b, make([]byte, l.padding(len(b)))...)
	var whole [8]byte
	binary.BigEndian.PutUint64(whole[:], bits)
	if b = append(b, whole[8-l.size:]...); l.littleEndian {
		slices.Reverse(b[len(b)-l.size:])
	}
	return b
}

// Append adds a value, as its type holds it, to a record that starts where b does.
func Append(b []byte, t ets.DataType, value any) []byte {
	l := layouts[t.HLAName()]
	switch value := value.(type) {
	case int64:
		return l.appendBits(b, uint64(value))
	case float64:
		if l.size == 4 {
			return l.appendBits(b, uint64(math.Float32bits(float32(value))))
		}
		return l.appendBits(b, math.Float64bits(value))
	case bool:
		if value {
			return l.appendBits(b, 1)
		}
		return l.appendBits(b, 0)
	case string:
		return l.appendText(b, value)
	}
	data := value.([]byte)
	return append(count.appendBits(b, uint64(len(data))), data...)
}

func (l layout) appendText(b []byte, text string) []byte {
	units := utf16.Encode([]rune(text))
	if l.array {
		b = count.appendBits(b, uint64(len(units)))
	} else if len(units) == 0 {
		units = []uint16{0}
	}
	for _, unit := range units {
		b = l.appendBits(b, uint64(unit))
	}
	return b
}

var errShort = errors.New("the data ends too soon")

// reader takes the fields of a record in turn.
type reader struct {
	data   []byte
	offset int
}

func (r *reader) take(l layout, elements uint64) ([]byte, error) {
	start := r.offset + l.padding(r.offset)
	if start > len(r.data) || elements > uint64((len(r.data)-start)/l.size) {
		return nil, errShort
	}
	r.offset = start + int(elements)*l.size
	return r.data[start:r.offset], nil
}

func (r *reader) read(t ets.DataType) (any, error) {
	l, elements := layouts[t.HLAName()], uint64(1)
	if l.array {
		data, err := r.take(count, 1)
		if err != nil {
			return nil, err
		}
		elements = count.bits(data)
	}
	data, err := r.take(l, elements)
	if err != nil {
		return nil, err
	}
	value, err := l.value(t.Kind(), data)
	if err != nil {
		return nil, err
	}
	return t.Convert(value)
}

func (l layout) bits(data []byte) (bits uint64) {
	for i, octet := range data {
		if !l.littleEndian {
			i = len(data) - 1 - i
		}
		bits |= uint64(octet) << (8 * i)
	}
	return bits
}

func (l layout) value(kind ets.Kind, data []byte) (any, error) {
	switch kind {
	case ets.Bytes:
		return data, nil
	case ets.String:
		return l.text(data)
	}
	switch bits, unused := l.bits(data), 64-8*l.size; {
	case kind == ets.Bool && bits > 1:
		return nil, fmt.Errorf("an HLAboolean is 0 or 1, not %d", bits)
	case kind == ets.Bool:
		return bits == 1, nil
	case kind == ets.Float && l.size == 4:
		return float64(math.Float32frombits(uint32(bits))), nil
	case kind == ets.Float:
		return math.Float64frombits(bits), nil
	case l.signed:
		return int64(bits<<unused) >> unused, nil
	default:
		return int64(bits), nil
	}
}

func (l layout) text(data []byte) (string, error) {
	var units []uint16
	for unit := range slices.Chunk(data, l.size) {
		units = append(units, uint16(l.bits(unit)))
	}
	characters := utf16.Decode(units)
	switch {
	case !slices.Equal(utf16.Encode(characters), units):
		return "", errors.New("the text has half of a surrogate pair")
	case l.array:
		return string(characters), nil
	}
	return strings.TrimPrefix(string(characters), "\x00"), nil
}

func (r *reader) finish() error {
	if left := len(r.data) - r.offset; left > 0 {
		return fmt.Errorf("the data has %d bytes too many", left)
	}
	return nil
}

// Decode reads a value that stands alone.
func Decode(t ets.DataType, data []byte) (any, error) {
	r := reader{data: data}
	value, err := r.read(t)
	if err != nil {
		return nil, err
	}
	return value, r.finish()
}
