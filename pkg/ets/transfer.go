package ets

import (
	"errors"
	"fmt"
	"sync"

	"github.com/tandem-sim/tandem/internal/base/msgpack"
)

const (
	transferVersion = 1
	maxAttributes   = 1000
)

// Transfer is the message that carries one entity over one link. On the wire
// it is a msgpack map with text keys, which any msgpack library can read.
type Transfer struct {
	Entity              string
	Source, Destination string
	// Link is the link's place in the federation file, from 0.
	Link int
	// Sequence counts the transfers from Source to Destination on Link, from 1.
	Sequence int64

	TicksPerUnit                int64
	Created, Departure, Arrival Time
	// Microstep orders the arrival within its instant.
	Microstep int64
	// No later transfer of this sequence arrives before Promise and
	// PromiseMicrostep. Unlike the rest, they may differ from run to run.
	Promise          Time
	PromiseMicrostep int64

	Attributes []Field
}

// Field is an attribute's name and value, in the Go type of its [Kind].
type Field struct {
	Name  string
	Value any
}

var (
	writers = sync.Pool{New: func() any { return new(msgpack.Writer) }}
	readers = sync.Pool{New: func() any { return msgpack.NewReader(nil) }}
)

// Append appends the message's bytes to b, which may be nil.
func (t *Transfer) Append(b []byte) []byte {
	w := writers.Get().(*msgpack.Writer)
	defer writers.Put(w)
	w.Reset()
	text := func(key, v string) { w.String(key); w.String(v) }
	number := func(key string, v int64) { w.String(key); w.Int(v) }

	w.Map(15)
	number("version", transferVersion)
	text("entity", t.Entity)
	text("source", t.Source)
	text("destination", t.Destination)
	number("link", int64(t.Link))
	number("sequence", t.Sequence)
	w.String("time")
	w.Float(Clock{TicksPerUnit: t.TicksPerUnit}.Units(t.Arrival))
	number("ticks_per_unit", t.TicksPerUnit)
	number("created_ticks", int64(t.Created))
	number("departure_ticks", int64(t.Departure))
	number("arrival_ticks", int64(t.Arrival))
	number("microstep", t.Microstep)
	number("promise_ticks", int64(t.Promise))
	number("promise_microstep", t.PromiseMicrostep)
	w.String("attributes")
	w.Map(len(t.Attributes))
	for _, field := range t.Attributes {
		w.String(field.Name)
		w.Value(field.Value)
	}
	return append(b, w.Data()...)
}

// Decode reads a message from under [Root]. It is safe on any input,
// and passes over keys that it does not know.
// It replaces all of t, and uses the memory of Attributes again.
func (t *Transfer) Decode(data []byte) error {
	r := readers.Get().(*msgpack.Reader)
	defer readers.Put(r)
	r.Reset(data)
	last := *t
	*t = Transfer{}
	var version int64
	for n := r.Map(); n > 0 && r.Err() == nil; n-- {
		switch string(r.Key()) {
		case "version":
			version = r.Int()
		case "entity":
			t.Entity = readName(r, last.Entity)
		case "source":
			t.Source = readName(r, last.Source)
		case "destination":
			t.Destination = readName(r, last.Destination)
		case "link":
			t.Link = int(r.Int())
		case "sequence":
			t.Sequence = r.Int()
		case "ticks_per_unit":
			t.TicksPerUnit = r.Int()
		case "created_ticks":
			t.Created = Time(r.Int())
		case "departure_ticks":
			t.Departure = Time(r.Int())
		case "arrival_ticks":
			t.Arrival = Time(r.Int())
		case "microstep":
			t.Microstep = r.Int()
		case "promise_ticks":
			t.Promise = Time(r.Int())
		case "promise_microstep":
			t.PromiseMicrostep = r.Int()
		case "attributes":
			t.Attributes = decodeFields(r, last.Attributes)
		default:
			r.Skip()
		}
	}
	if version != transferVersion {
		r.Fail(fmt.Errorf("its version is %d, not %d", version, transferVersion))
	}
	if t.Entity == "" || t.Source == "" || t.Destination == "" || t.Sequence < 1 || t.TicksPerUnit < 1 {
		r.Fail(errors.New("it lacks its entity, source, destination, sequence or ticks_per_unit"))
	}
	if err := r.Close(); err != nil {
		return fmt.Errorf("not a transfer: %w", err)
	}
	return nil
}

// readName spares a copy of a name that is the same as in the last message.
func readName(r *msgpack.Reader, last string) string {
	if name := r.Bytes(); string(name) != last {
		return string(name)
	}
	return last
}

func decodeFields(r *msgpack.Reader, last []Field) []Field {
	n := r.Map()
	if n > maxAttributes {
		r.Fail(fmt.Errorf("it has more than %d attributes", maxAttributes))
	}
	fields := last[:0]
	for i := 0; i < n && r.Err() == nil; i++ {
		name := ""
		if i < len(last) {
			name = last[i].Name
		}
		fields = append(fields, Field{Name: readName(r, name), Value: r.Scalar()})
	}
	return fields
}
