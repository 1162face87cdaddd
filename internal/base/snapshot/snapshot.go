// Package snapshot encodes what a checkpoint holds, as a version and then a row of msgpack values.
//
// One function both writes a part's state and reads it, naming each value in
// turn. That order is a stored format: to change it, raise the version, and let
// Codec.Version choose between the old order and the new.
package snapshot

import (
	"bytes"
	"encoding"
	"fmt"

	"github.com/tandem-sim/tandem/internal/base/msgpack"
)

// Codec writes the values that it is pointed to, or reads into them. After a fault it reads zeros.
type Codec struct {
	w       *msgpack.Writer
	r       *msgpack.Reader
	version int
	err     error
}

// Write returns what code describes.
func Write(version int, code func(*Codec)) ([]byte, error) {
	c := &Codec{w: new(msgpack.Writer), version: version}
	Int(c, &version)
	code(c)
	return c.w.Data(), c.err
}

// Read has code take apart what Write returned, in a version from 1 to newest.
func Read(data []byte, newest int, code func(*Codec)) error {
	c := &Codec{r: msgpack.NewReader(data)}
	if Int(c, &c.version); c.version < 1 || c.version > newest {
		return fmt.Errorf("it has version %d, and this version of Tandem reads 1 to %d", c.version, newest)
	}
	code(c)
	return c.r.Close()
}

// Reading reports which way the codec works.
func (c *Codec) Reading() bool { return c.r != nil }

// Version returns that of the data.
func (c *Codec) Version() int { return c.version }

// Fail records an error, if it is the first.
func (c *Codec) Fail(err error) {
	if c.Reading() {
		c.r.Fail(err)
	} else if c.err == nil {
		c.err = err
	}
}

// Failed reports whether there has been a fault.
func (c *Codec) Failed() bool { return c.err != nil || c.Reading() && c.r.Err() != nil }

func code[T any](c *Codec, values []*T, write func(*msgpack.Writer, T), read func(*msgpack.Reader) T) {
	for _, v := range values {
		if c.Reading() {
			*v = read(c.r)
		} else {
			write(c.w, *v)
		}
	}
}

// Int codes integers.
func Int[T ~int64 | ~int | ~uint8 | ~uint64](c *Codec, values ...*T) {
	code(c, values, func(w *msgpack.Writer, v T) { w.Int(int64(v)) }, func(r *msgpack.Reader) T { return T(r.Int()) })
}

// Index codes a place in a list of some length.
func (c *Codec) Index(place *int, length int) {
	if Int(c, place); *place < 0 || *place >= length {
		c.Fail(fmt.Errorf("%d is no place in a list of %d", *place, length))
		*place = 0
	}
}

// Float codes floats, bit for bit.
func (c *Codec) Float(values ...*float64) {
	code(c, values, (*msgpack.Writer).Float, (*msgpack.Reader).Float)
}

// Bool codes booleans.
func (c *Codec) Bool(values ...*bool) {
	code(c, values, (*msgpack.Writer).Bool, (*msgpack.Reader).Bool)
}

// If codes a condition, which a reader is given in place of its own.
func (c *Codec) If(condition bool) bool {
	c.Bool(&condition)
	return condition
}

// Text codes strings.
func (c *Codec) Text(values ...*string) {
	code(c, values, (*msgpack.Writer).String, (*msgpack.Reader).String)
}

// Bytes codes binary data.
func (c *Codec) Bytes(values ...*[]byte) {
	code(c, values, (*msgpack.Writer).Bytes, func(r *msgpack.Reader) []byte { return bytes.Clone(r.Bytes()) })
}

// Value codes whatever msgpack.Reader.Value can return.
func (c *Codec) Value(values ...*any) {
	code(c, values, (*msgpack.Writer).Value, (*msgpack.Reader).Value)
}

// Marshalled codes a hash or a random source, whose encodings Go keeps from release to release.
func (c *Codec) Marshalled(v any) {
	data, err := v.(encoding.BinaryMarshaler).MarshalBinary()
	if c.Bytes(&data); c.Reading() {
		err = v.(encoding.BinaryUnmarshaler).UnmarshalBinary(data)
	}
	c.Fail(err)
}
