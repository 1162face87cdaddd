package value

import (
	"fmt"

	"github.com/tandem-sim/tandem/internal/base/portable"
	"github.com/tandem-sim/tandem/internal/base/snapshot"
	"github.com/tandem-sim/tandem/internal/spec/value/datum"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// Scope is what an expression sees.
type Scope struct {
	Entity            *ets.Entity
	Now               float64 // in units
	Count             int
	Replica, Replicas int
	// Read returns a shared variable in the form that Normalize gives.
	Read func(variable string) (any, error)
}

// Value is a Spec at one place of one federate, with its own random stream.
// It is for one goroutine at a time.
type Value struct {
	spec    *Spec
	stream  portable.Stream // of a distribution
	machine *machine        // of an expression, from its first use
}

// Bind returns the value for the place with this full name. It returns nil for a nil Spec.
func (s *Spec) Bind(seed int64, place string) *Value {
	switch {
	case s == nil:
		return nil
	case s.sampler != nil:
		return &Value{spec: s, stream: portable.NewStream(seed, place)}
	case s.expression != nil:
		return &Value{spec: s}
	}
	return &s.bound
}

// Code saves or restores the value's random stream. It takes a nil Value.
func (v *Value) Code(c *snapshot.Codec) {
	if v != nil {
		v.stream.Code(c)
	}
}

// NeedsScope reports whether the value is an expression. Others accept a nil Scope.
func (v *Value) NeedsScope() bool { return v.spec.expression != nil }

// Any returns the next value in the form that Normalize gives. The caller may keep and change it.
func (v *Value) Any(scope *Scope) (any, error) {
	next, err := v.next(scope)
	if err == nil {
		next, err = datum.Normalize(next)
	}
	return next, v.explain(err)
}

// Number returns the next value, which must be a number and not NaN.
func (v *Value) Number(scope *Scope) (float64, error) {
	if s := v.spec.sampler; s != nil && !s.HasChoices() {
		x, err := s.Number(v.stream.Rand)
		return x, v.explain(err)
	}
	next, err := v.next(scope)
	if err != nil {
		return 0, v.explain(err)
	}
	x, ok := datum.AsNumber(next)
	if !ok {
		return 0, v.explain(Number.mismatch(datum.Describe(next)))
	}
	return x, nil
}

// Bool returns the next value, which must be true or false.
func (v *Value) Bool(scope *Scope) (bool, error) {
	next, err := v.next(scope)
	truth, ok := next.(bool)
	if err == nil && !ok {
		err = Condition.mismatch(datum.Describe(next))
	}
	return truth, v.explain(err)
}

// Duration returns the next value in ticks. It must be neither negative nor above ets.MaxTime.
func (v *Value) Duration(scope *Scope, clock ets.Clock) (ets.Time, error) {
	units, err := v.Number(scope)
	if err != nil {
		return 0, err
	}
	if units < 0 {
		return 0, v.explain(fmt.Errorf("a duration cannot be negative, and this is %s", datum.Format(units)))
	}
	ticks := clock.Ticks(units)
	if ticks > ets.MaxTime {
		return 0, v.explain(fmt.Errorf("a duration of %s is beyond the limit of time, %s", datum.Format(units), clock.Format(ets.MaxTime)))
	}
	return ticks, nil
}

// next returns the next value in whatever Go type it comes.
func (v *Value) next(scope *Scope) (any, error) {
	switch s := v.spec; {
	case s.sampler != nil:
		return s.sampler.Next(v.stream.Rand)
	case s.expression != nil:
		if v.machine == nil {
			v.machine = newMachine()
		}
		return v.machine.run(s.expression, scope)
	default:
		return s.literal, nil
	}
}

// explain says which value an error is about. It passes nil through.
func (v *Value) explain(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("in %q: %w", datum.Shorten(v.spec.String()), err)
}
