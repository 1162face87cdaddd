package protocol

import (
	"bytes"
	"fmt"

	"github.com/tandem-sim/tandem/internal/base/msgpack"
	"github.com/tandem-sim/tandem/pkg/lbts"
)

// codec writes fields if it has a writer and reads them if it has a reader, so
// that one description of a packet serves both ways.
type codec struct {
	w *msgpack.Writer
	r *msgpack.Reader
}

type coded interface{ code(c codec) }

func integer[T ~int64 | ~int | ~uint8 | ~uint64](c codec, v *T) {
	if c.w != nil {
		c.w.Int(int64(*v))
	} else {
		*v = T(c.r.Int())
	}
}

// count is an integer that cannot be negative.
func count[T ~int64 | ~int](c codec, v *T) {
	if integer(c, v); c.r != nil && *v < 0 {
		c.r.Fail(fmt.Errorf("%d is negative", *v))
		*v = 0
	}
}

// index is an integer from 0 to below limit.
func index[T ~int | ~uint8](c codec, v *T, limit int) {
	n := int(*v)
	if count(c, &n); c.r == nil {
		return
	}
	if *v = T(n); n >= limit {
		c.r.Fail(fmt.Errorf("%d is not below %d", n, limit))
		*v = 0
	}
}

// list codes at most limit items.
func list[T any](c codec, items *[]T, limit int, each func(*T)) {
	n := len(*items)
	if index(c, &n, limit+1); c.w != nil {
		for i := range *items {
			each(&(*items)[i])
		}
		return
	}
	for *items = nil; n > 0 && c.r.Err() == nil; n-- {
		*items = append(*items, *new(T))
		each(&(*items)[len(*items)-1])
	}
}

func (c codec) tag(t *lbts.Tag) {
	count(c, &t.Ticks)
	count(c, &t.Microstep)
}

func (c codec) flag(v *bool) {
	if c.w != nil {
		c.w.Bool(*v)
	} else {
		*v = c.r.Bool()
	}
}

func (c codec) text(v *string) {
	if c.w != nil {
		c.w.String(*v)
	} else {
		*v = c.r.String()
	}
}

func (c codec) bytes(v *[]byte) {
	if c.w != nil {
		c.w.Bytes(*v)
	} else {
		*v = bytes.Clone(c.r.Bytes())
	}
}

func (c codec) value(v *any) {
	if c.w != nil {
		c.w.Value(*v)
	} else {
		*v = c.r.Value()
	}
}

func decode(r *msgpack.Reader, body coded) error {
	body.code(codec{r: r})
	return r.Close()
}
