package value

import (
	"errors"
	"reflect"

	"github.com/expr-lang/expr/vm"

	"github.com/tandem-sim/tandem/internal/spec/value/datum"
)

// machine evaluates one expression again and again with the same memory.
type machine struct {
	vm          vm.VM
	meter       meter
	environment map[string]any
}

func newMachine() *machine {
	m := &machine{vm: vm.VM{MemoryBudget: MaxExpressionMemory}}
	m.environment = map[string]any{meterKey: &m.meter}
	return m
}

// run fetches every input first, so which variables are read never depends on
// the branch that the expression takes.
func (m *machine) run(e *expression, scope *Scope) (any, error) {
	for i := range e.inputs {
		v, err := e.inputs[i].fetch(scope)
		if err != nil {
			return nil, err
		}
		m.environment[e.inputs[i].key] = v
	}
	m.meter.left = MaxExpressionSteps
	result, err := m.vm.Run(e.program, m.environment)
	if err != nil {
		return nil, errors.New(plainMessage(err))
	}
	if !e.want.allows(reflect.TypeOf(result)) {
		return nil, e.want.mismatch(datum.Describe(result))
	}
	return result, nil
}

func (in *input) fetch(scope *Scope) (any, error) {
	switch {
	case scope == nil, in.origin == fromEntity && scope.Entity == nil, in.origin == fromShared && scope.Read == nil:
		return nil, errors.New(in.key + " has no value here")
	case in.origin == fromNow:
		return scope.Now, nil
	case in.origin == fromCount:
		return scope.Count, nil
	case in.origin == fromReplica:
		return scope.Replica, nil
	case in.origin == fromReplicas:
		return scope.Replicas, nil
	case in.origin == fromShared:
		v, err := scope.Read(in.name)
		return forExpr(v), err
	}
	if v := scope.Entity.Get(in.name); v != nil {
		return forExpr(v), nil
	}
	return forExpr(in.zero), nil
}

// forExpr copies a normalized value with int for int64. Expr's own integers
// are ints, and inside a map it takes the two for different.
func forExpr(v any) any {
	switch v := v.(type) {
	case int64:
		return int(v)
	case []any:
		list := make([]any, len(v))
		for i, item := range v {
			list[i] = forExpr(item)
		}
		return list
	case map[string]any:
		entries := make(map[string]any, len(v))
		for key, item := range v {
			entries[key] = forExpr(item)
		}
		return entries
	}
	return v
}
