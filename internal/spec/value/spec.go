// Package value holds the values of a federation file: literals,
// distributions and expressions.
//
// A [Spec] is a value as compiled from the file. Binding it to a place in a
// federate gives a [Value], which yields the same sequence in every run with
// the same seed.
package value

import (
	"slices"

	"github.com/tandem-sim/tandem/internal/spec/value/datum"
	"github.com/tandem-sim/tandem/internal/spec/value/distribution"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// Spec is a compiled value. It never changes, so goroutines can share it.
type Spec struct {
	// A literal has neither of these.
	sampler    *distribution.Sampler
	expression *expression

	literal any
	// bound serves every place, as a literal has no state.
	bound Value
}

// Literal returns a value that is always v, in the form that Normalize gives.
// What Normalize refuses is kept as it is, and fails where it is used.
func Literal(v any) *Spec {
	if normal, err := datum.Normalize(v); err == nil {
		v = normal
	}
	s := &Spec{literal: v}
	s.bound.spec = s
	return s
}

// Draw returns a value that is drawn from d, or what distribution.NewSampler finds wrong with it.
func Draw(d distribution.Distribution) (*Spec, error) {
	sampler, err := distribution.NewSampler(d)
	if err != nil {
		return nil, err
	}
	return &Spec{sampler: sampler}, nil
}

// Constant returns the value of a literal.
func (s *Spec) Constant() (any, bool) {
	return s.literal, s.sampler == nil && s.expression == nil
}

// Least returns the least that a duration can be, in units: 0 for an expression.
func (s *Spec) Least() float64 {
	if s.sampler != nil {
		return max(s.sampler.Least(), 0)
	}
	if x, ok := datum.AsNumber(s.literal); ok {
		return max(x, 0)
	}
	return 0
}

// NeverDrawsATick reports whether the value is a distribution of durations that is known to give only 0.
func (s *Spec) NeverDrawsATick(clock ets.Clock) bool {
	return s.sampler != nil && clock.Ticks(s.sampler.Most()) <= 0
}

// Mentions reports whether the value is an expression that has a name such as "entity.weight".
func (s *Spec) Mentions(name string) bool {
	return s != nil && s.expression != nil && slices.ContainsFunc(s.expression.inputs, func(in input) bool { return in.key == name })
}

// DependsOnlyOnReplica reports whether the value is a literal, or an expression
// that names nothing but replica and replicas.
func (s *Spec) DependsOnlyOnReplica() bool {
	if s.expression == nil {
		return s.sampler == nil
	}
	for _, in := range s.expression.inputs {
		if in.origin != fromReplica && in.origin != fromReplicas {
			return false
		}
	}
	return true
}

// String returns the value much as the file gave it: 100, normal(100, 10), =count * 2.
func (s *Spec) String() string {
	switch {
	case s.sampler != nil:
		return s.sampler.String()
	case s.expression != nil:
		return "=" + s.expression.source
	}
	return datum.Format(s.literal)
}
