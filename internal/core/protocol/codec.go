package protocol

import (
	"bytes"
	"cmp"
	"fmt"
	"math"

	"github.com/tandem-sim/tandem/internal/base/msgpack"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/pkg/lbts"
)

// codec writes fields if it has a writer and reads them if it has a reader, so
// that one description of a packet serves both ways.
type codec struct {
	w *msgpack.Writer
	r *msgpack.Reader
	*bounds
}

// bounds is what a reader holds indices and lists to, for the node that they are about.
type bounds struct {
	plan *plan.Plan
	node *plan.Node

	nodes, variables            int
	ins, outs, exits, resources int
	packetSize                  int // the one bound of a writer
}

func boundsOf(p *plan.Plan, node *plan.Node) bounds {
	b := bounds{plan: p, node: node, nodes: len(p.Nodes), variables: len(p.Variables)}
	if node != nil {
		b.ins, b.outs, b.exits, b.resources = len(node.In), len(node.Out), len(node.Exits), len(node.Resources)
	}
	return b
}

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

// PacketSize returns the bytes to which a packet of messages or spans, or a
// journal entry, is filled, given the most that the broker takes, or 0. Only
// one that has a single item can be larger. At 256 kbit/s it takes two seconds.
func PacketSize(limit int) int { return min(cmp.Or(limit, math.MaxInt), 64<<10) }

const maxPerPacket = 4096

// many codes items with a flag before each and a false one after the last.
// Writing takes off the list as many as fit in a packet.
func many[T any](c codec, items *[]T, each func(*T)) {
	if c.w == nil {
		for len(*items) <= maxPerPacket && c.r.Bool() {
			*items = append(*items, *new(T))
			each(&(*items)[len(*items)-1])
		}
		return
	}
	for n := 0; len(*items) > 0 && n < maxPerPacket; n, *items = n+1, (*items)[1:] {
		before := len(c.w.Data())
		c.w.Bool(true)
		if each(&(*items)[0]); n > 0 && len(c.w.Data()) >= c.packetSize {
			c.w.Truncate(before)
			break
		}
	}
	c.w.Bool(false)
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
