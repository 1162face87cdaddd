package msgpack

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/vmihailenco/msgpack/v5"
	"github.com/vmihailenco/msgpack/v5/msgpcode"
)

// The limits of one value: how deeply its lists and maps nest, and how many
// items it has in all.
const (
	MaxDepth = 32
	MaxItems = 100_000
)

// Reader takes one message apart. After the first fault every method returns
// a zero value, so callers check Err once, at the end.
type Reader struct {
	rest    input
	decoder *msgpack.Decoder
	err     error
}

// input is what has yet to be read. The decoder takes no more of it than it needs.
type input struct {
	data []byte
	at   int
}

func (in *input) Len() int { return len(in.data) - in.at }

func (in *input) Read(p []byte) (int, error) {
	n := copy(p, in.data[in.at:])
	if in.at += n; n == 0 && len(p) > 0 {
		return 0, io.EOF
	}
	return n, nil
}

func (in *input) ReadByte() (byte, error) {
	if in.Len() == 0 {
		return 0, io.EOF
	}
	in.at++
	return in.data[in.at-1], nil
}

func (in *input) UnreadByte() error {
	in.at--
	return nil
}

// NewReader returns a reader of data.
func NewReader(data []byte) *Reader {
	r := &Reader{rest: input{data: data}}
	r.decoder = msgpack.NewDecoder(&r.rest)
	return r
}

// Reset starts on another message.
func (r *Reader) Reset(data []byte) { r.rest, r.err = input{data: data}, nil }

// Err returns the first fault.
func (r *Reader) Err() error { return r.err }

// Fail records a fault that the caller has found, unless one came before it.
func (r *Reader) Fail(err error) {
	if r.err == nil && err != nil {
		r.err = err
		r.Discard()
	}
}

// Discard passes over the rest of the input.
func (r *Reader) Discard() { r.rest = input{} }

// Close returns the first fault, and counts unread input as one.
func (r *Reader) Close() error {
	if r.rest.Len() > 0 {
		r.Fail(fmt.Errorf("%d bytes follow the message", r.rest.Len()))
	}
	return r.err
}

func checked[T any](r *Reader, v T, err error) T {
	if err != nil {
		r.Fail(err)
		var zero T
		return zero
	}
	return v
}

// Int reads an integer.
func (r *Reader) Int() int64 {
	code := r.peek()
	if code <= msgpcode.PosFixedNumHigh && r.err == nil {
		r.rest.at++
		return int64(code)
	}
	v, err := r.decoder.DecodeInt64()
	if code == msgpcode.Uint64 && v < 0 {
		err = fmt.Errorf("an integer is above %d", int64(math.MaxInt64))
	}
	return checked(r, v, err)
}

// Float reads a number.
func (r *Reader) Float() float64 {
	v, err := r.decoder.DecodeFloat64()
	return checked(r, v, err)
}

// Bool reads a boolean.
func (r *Reader) Bool() bool {
	v, err := r.decoder.DecodeBool()
	return checked(r, v, err)
}

// String reads text.
func (r *Reader) String() string { return string(r.Bytes()) }

// Bytes reads text or binary data. The result shares memory with the input.
func (r *Reader) Bytes() []byte {
	var n int
	if code := r.peek(); msgpcode.IsFixedString(code) {
		r.rest.at++
		n = r.length(int(code&msgpcode.FixedStrMask), nil)
	} else {
		n = r.length(r.decoder.DecodeBytesLen())
	}
	if r.err != nil {
		return nil
	}
	r.rest.at += n
	return r.rest.data[r.rest.at-n : r.rest.at : r.rest.at]
}

// List reads the length of a list.
func (r *Reader) List() int { return r.length(r.decoder.DecodeArrayLen()) }

// Map reads the number of keys in a map.
func (r *Reader) Map() int { return r.length(r.decoder.DecodeMapLen()) }

func (r *Reader) length(n int, err error) int {
	if err == nil && n > r.rest.Len() {
		err = fmt.Errorf("a length of %d is declared with %d bytes left", n, r.rest.Len())
	}
	return checked(r, max(n, 0), err)
}

func (r *Reader) peek() byte {
	if r.rest.Len() == 0 {
		r.Fail(io.EOF)
		return 0
	}
	return r.rest.data[r.rest.at]
}

func isList(code byte) bool {
	return msgpcode.IsFixedArray(code) || code == msgpcode.Array16 || code == msgpcode.Array32
}

func isMap(code byte) bool {
	return msgpcode.IsFixedMap(code) || code == msgpcode.Map16 || code == msgpcode.Map32
}

// Scalar reads nil, an int64, float64, bool, string or []byte.
func (r *Reader) Scalar() any {
	switch code := r.peek(); {
	case code == msgpcode.Nil:
		r.Fail(r.decoder.DecodeNil())
		return nil
	case code == msgpcode.True || code == msgpcode.False:
		return r.Bool()
	case code == msgpcode.Float || code == msgpcode.Double:
		return r.Float()
	case msgpcode.IsString(code):
		return r.String()
	case msgpcode.IsBin(code):
		return bytes.Clone(r.Bytes())
	default:
		return r.Int()
	}
}

// Key reads a map's key as Bytes does. It passes over one of another type, and returns nil.
func (r *Reader) Key() []byte {
	if code := r.peek(); msgpcode.IsString(code) || msgpcode.IsBin(code) {
		return r.Bytes()
	}
	r.Skip()
	return nil
}

// Skip passes over any one value without building it, even one that Value would refuse.
func (r *Reader) Skip() {
	for left := 1; left > 0 && r.err == nil; left-- {
		switch code := r.peek(); {
		case isList(code):
			left += r.List()
		case isMap(code):
			left += 2 * r.Map()
		case msgpcode.IsString(code) || msgpcode.IsBin(code):
			r.Bytes()
		case code == msgpcode.Float || code == msgpcode.Double:
			r.Float()
		case code == msgpcode.Nil || code == msgpcode.True || code == msgpcode.False:
			r.Scalar()
		case msgpcode.IsExt(code):
			_, n, err := r.decoder.DecodeExtHeader()
			n = r.length(n, err)
			r.rest.at += n
		default:
			_, err := r.decoder.DecodeUint64()
			r.Fail(err)
		}
	}
}

// Value reads a scalar, or a []any or map[string]any of values.
func (r *Reader) Value() any {
	items := 0
	return r.value(0, &items)
}

func (r *Reader) value(depth int, items *int) any {
	if *items++; depth > MaxDepth || *items > MaxItems {
		r.Fail(errors.New("a value is nested too deeply or has too many items"))
	}
	switch code := r.peek(); {
	case isList(code):
		list := []any{}
		for n := r.List(); n > 0 && r.err == nil; n-- {
			list = append(list, r.value(depth+1, items))
		}
		return list
	case isMap(code):
		entries := map[string]any{}
		for n := r.Map(); n > 0 && r.err == nil; n-- {
			key := r.String()
			entries[key] = r.value(depth+1, items)
		}
		return entries
	default:
		return r.Scalar()
	}
}
