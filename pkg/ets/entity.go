package ets

import (
	"fmt"
	"slices"
	"strings"
)

// Attribute is one named and typed field of an entity.
type Attribute struct {
	Name string
	Type DataType
}

// EntityType is a record that the federation file declares under "entities".
type EntityType struct {
	Name       string
	Attributes []Attribute
}

// Index returns the place of an attribute in Attributes, or -1.
func (t *EntityType) Index(attribute string) int {
	for i := range t.Attributes {
		if t.Attributes[i].Name == attribute {
			return i
		}
	}
	return -1
}

// New returns an entity whose attributes are 0, empty or false.
func (t *EntityType) New(created Time) *Entity {
	e := &Entity{Created: created, entityType: t, values: make([]any, len(t.Attributes))}
	for i, attribute := range t.Attributes {
		e.values[i] = attribute.Type.Zero()
	}
	return e
}

// NotSampled is the Trace of an entity that is to have no spans.
const NotSampled = "-"

// Entity is one thing that moves through the models: a part, an order, a patient.
type Entity struct {
	// Created is when the entity came into being. A sink measures age from it.
	Created Time
	// Trace is the W3C traceparent of the entity's latest span, or [NotSampled].
	// It is "" for a new entity, and in a run that is not traced. It differs
	// from run to run, so a model may pass it on but must not depend on it.
	Trace string

	entityType *EntityType
	values     []any
}

// Type returns the entity's declaration.
func (e *Entity) Type() *EntityType { return e.entityType }

// Clone returns a copy that can be changed on its own.
func (e *Entity) Clone() *Entity {
	clone := *e
	clone.values = slices.Clone(e.values)
	return &clone
}

// Set changes an attribute. It fails if the entity's type has no such
// attribute or the value does not fit.
func (e *Entity) Set(attribute string, value any) error {
	i := e.entityType.Index(attribute)
	if i < 0 {
		return e.unknown(attribute)
	}
	converted, err := e.entityType.Attributes[i].Type.Convert(value)
	if err != nil {
		return fmt.Errorf("attribute %s of %s: %w", attribute, e.entityType.Name, err)
	}
	e.values[i] = converted
	return nil
}

func (e *Entity) unknown(attribute string) error {
	known := "none"
	if len(e.values) > 0 {
		names := make([]string, len(e.values))
		for i, a := range e.entityType.Attributes {
			names[i] = a.Name
		}
		known = strings.Join(names, ", ")
	}
	return fmt.Errorf("entity %s has no attribute %.60q; it has %s", e.entityType.Name, attribute, known)
}

// Get returns an attribute in the Go type of its [Kind], or nil if the
// entity's type has no such attribute.
func (e *Entity) Get(attribute string) any {
	if i := e.entityType.Index(attribute); i >= 0 {
		return e.values[i]
	}
	return nil
}

// At returns the attribute at place i of the type's Attributes.
func (e *Entity) At(i int) any { return e.values[i] }

// Int returns an integer attribute. Like Float, Text, Bool and Bytes it panics
// if there is no attribute of that name and kind, which fails the run with
// that reason.
func (e *Entity) Int(attribute string) int64 { return get[int64](e, attribute, Int) }

// Float returns a floating-point attribute.
func (e *Entity) Float(attribute string) float64 { return get[float64](e, attribute, Float) }

// Text returns a string attribute.
func (e *Entity) Text(attribute string) string { return get[string](e, attribute, String) }

// Bool returns a boolean attribute.
func (e *Entity) Bool(attribute string) bool { return get[bool](e, attribute, Bool) }

// Bytes returns a binary attribute, which the caller must not change.
func (e *Entity) Bytes(attribute string) []byte { return get[[]byte](e, attribute, Bytes) }

func get[T any](e *Entity, attribute string, kind Kind) T {
	held := e.Get(attribute)
	if held == nil {
		panic(e.unknown(attribute))
	}
	value, ok := held.(T)
	if !ok {
		panic(fmt.Errorf("attribute %s of %s is not of type %s", attribute, e.entityType.Name, kind))
	}
	return value
}
