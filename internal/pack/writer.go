// Package pack writes and reads msgpack for the messages that Tandem sends.
//
// It adds what the library leaves out: maps are written in key order, so equal
// values give equal bytes, and nothing is allocated on the word of a length
// that the input cannot back.
package pack

import (
	"bytes"
	"fmt"
	"maps"
	"slices"

	"github.com/vmihailenco/msgpack/v5"
)

// Writer builds one message in memory. The zero value is ready to use.
type Writer struct {
	buffer  bytes.Buffer
	encoder *msgpack.Encoder
}

// The encoder's only source of errors is its writer, and a bytes.Buffer has none.
func (w *Writer) to() *msgpack.Encoder {
	if w.encoder == nil {
		w.encoder = msgpack.NewEncoder(&w.buffer)
	}
	return w.encoder
}

// Reset empties the writer and keeps its memory.
func (w *Writer) Reset() { w.buffer.Reset() }

// Data returns what has been written. It is valid until the next Reset.
func (w *Writer) Data() []byte { return w.buffer.Bytes() }

// Int writes an integer in its shortest form.
func (w *Writer) Int(v int64) { _ = w.to().EncodeInt(v) }

// Float writes a 64-bit float.
func (w *Writer) Float(v float64) { _ = w.to().EncodeFloat64(v) }

// Bool writes a boolean.
func (w *Writer) Bool(v bool) { _ = w.to().EncodeBool(v) }

// String writes text.
func (w *Writer) String(v string) { _ = w.to().EncodeString(v) }

// Bytes writes binary data. Nil is written as empty.
func (w *Writer) Bytes(v []byte) {
	_ = w.to().EncodeBytesLen(len(v))
	w.buffer.Write(v)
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
		panic(fmt.Sprintf("pack: cannot write a %T", v))
	}
}
