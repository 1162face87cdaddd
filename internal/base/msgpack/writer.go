// Package msgpack writes and reads msgpack for the messages that Tandem sends.
//
// It adds what the library leaves out: maps are written in key order, so equal
// values give equal bytes, and nothing is allocated on the word of a length
// that the input cannot back. Small integers and short texts, which are most of
// every message, pass the library by.
package msgpack

import (
	"fmt"
	"maps"
	"slices"

	"github.com/vmihailenco/msgpack/v5"
	"github.com/vmihailenco/msgpack/v5/msgpcode"
)

// Writer builds one message in memory. The zero value is ready to use.
type Writer struct {
	buffer  output
	encoder *msgpack.Encoder
}

type output []byte

func (out *output) Write(p []byte) (int, error) {
	*out = append(*out, p...)
	return len(p), nil
}

func (out *output) WriteByte(c byte) error {
	*out = append(*out, c)
	return nil
}

// The encoder's only source of errors is its writer, and this one has none.
func (w *Writer) to() *msgpack.Encoder {
	if w.encoder == nil {
		w.encoder = msgpack.NewEncoder(&w.buffer)
	}
	return w.encoder
}

// Reset empties the writer and keeps its memory.
func (w *Writer) Reset() { w.buffer = w.buffer[:0] }

// Truncate drops all but the first so many bytes.
func (w *Writer) Truncate(size int) { w.buffer = w.buffer[:size] }

// Data returns what has been written. It is valid until the next Reset.
func (w *Writer) Data() []byte { return w.buffer }

// Int writes an integer in its shortest form.
func (w *Writer) Int(v int64) {
	if v >= 0 && v <= int64(msgpcode.PosFixedNumHigh) {
		w.buffer = append(w.buffer, byte(v))
	} else {
		_ = w.to().EncodeInt(v)
	}
}

// Float writes a 64-bit float.
func (w *Writer) Float(v float64) { _ = w.to().EncodeFloat64(v) }

// Bool writes a boolean.
func (w *Writer) Bool(v bool) { _ = w.to().EncodeBool(v) }

// String writes text.
func (w *Writer) String(v string) {
	if len(v) <= int(msgpcode.FixedStrMask) {
		w.buffer = append(append(w.buffer, msgpcode.FixedStrLow|byte(len(v))), v...)
	} else {
		_ = w.to().EncodeString(v)
	}
}

// Bytes writes binary data. Nil is written as empty.
func (w *Writer) Bytes(v []byte) {
	_ = w.to().EncodeBytesLen(len(v))
	w.buffer = append(w.buffer, v...)
}

// List starts a list of n values.
func (w *Writer) List(n int) { _ = w.to().EncodeArrayLen(n) }

// Map starts a map of n keys and values.
func (w *Writer) Map(n int) { _ = w.to().EncodeMapLen(n) }

// Value writes anything that Reader.Value can return, and panics on the rest.
func (w *Writer) Value(v any) {
	switch v := v.(type) {
	case nil:
		_ = w.to().EncodeNil()
	case int64:
		w.Int(v)
	case float64:
		w.Float(v)
	case bool:
		w.Bool(v)
	case string:
		w.String(v)
	case []byte:
		w.Bytes(v)
	case []any:
		w.List(len(v))
		for _, item := range v {
			w.Value(item)
		}
	case map[string]any:
		w.Map(len(v))
		for _, key := range slices.Sorted(maps.Keys(v)) {
			w.String(key)
			w.Value(v[key])
		}
	default:
		panic(fmt.Sprintf("msgpack: cannot write a %T", v))
	}
}
