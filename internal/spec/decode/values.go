package decode

import (
	"errors"
	"regexp"
	"slices"
	"strings"

	"github.com/tandem-sim/tandem/internal/spec/value"
	"github.com/tandem-sim/tandem/internal/spec/value/distribution"
	"github.com/tandem-sim/tandem/internal/spec/yamlfile"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// The functions here compile literals, distributions and expressions. They
// return nil for a nil node and after a mistake.

// Scope is where a value is worked out.
type Scope struct {
	Federate  *string // its name, or that of a replica; nil if it is in doubt
	HasEntity bool
	Entities  []*Entity
	// Doubtful is set if the entity may have attributes that could not be read.
	Doubtful bool
}

// ScopeOf returns the scope of a value that is worked out for any of the entities.
func ScopeOf(entities []*Entity) Scope {
	return Scope{HasEntity: true, Entities: entities, Doubtful: slices.ContainsFunc(entities, func(e *Entity) bool { return e.Doubtful })}
}

// Duration compiles a length of time.
func (r *Reader) Duration(n *yamlfile.Node, what string, s Scope) *value.Spec {
	switch {
	case n == nil:
		return nil
	case IsExpression(n):
		return r.Expression(n, value.Number, s)
	case n.Kind == yamlfile.Mapping:
		return r.distribution(n, what, nil)
	}
	if units, ok := r.Span(n, what); ok {
		return value.Literal(units)
	}
	return nil
}

// Typed compiles a value that must fit each of the types.
func (r *Reader) Typed(n *yamlfile.Node, what string, types []ets.DataType, s Scope) *value.Spec {
	switch {
	case n == nil:
		return nil
	case IsExpression(n):
		return r.Expression(n, resultFor(types), s)
	case n.Kind == yamlfile.Mapping:
		return r.distribution(n, what, types)
	}
	if v := r.literal(n, what, types); v != nil {
		return value.Literal(v)
	}
	return nil
}

func resultFor(types []ets.DataType) value.Result {
	results := map[ets.Kind]value.Result{ets.Int: value.Number, ets.Float: value.Number, ets.String: value.Text, ets.Bool: value.Condition}
	want := results[types[0].Kind()]
	if slices.ContainsFunc(types, func(t ets.DataType) bool { return results[t.Kind()] != want }) {
		return value.Anything
	}
	return want
}

// Formula compiles an expression that may leave out its "=". The keywords are
// what the key also accepts.
func (r *Reader) Formula(n *yamlfile.Node, what string, want value.Result, s Scope, keywords ...string) *value.Spec {
	text, ok := r.Text(n, what)
	if !ok {
		return nil
	}
	if ets.ValidToken(text) && yamlfile.Closest(text, keywords) != "" {
		r.Unknown(n, what, text, keywords)
		return nil
	}
	return r.Expression(n, want, s)
}

// Expression compiles an expression, and explains any name that it may not use.
func (r *Reader) Expression(n *yamlfile.Node, want value.Result, s Scope) *value.Spec {
	text := strings.TrimPrefix(n.Text, "=")
	spec, err := value.Expression(text, r.names(text, s), want)
	if err == nil {
		return spec
	}
	mistake := &value.ExpressionError{Message: err.Error()}
	errors.As(err, &mistake)
	at := n.Within(len(n.Text) - len(text) + mistake.Offset)
	variable := r.Variables.ByName[mistake.Unknown]
	switch kind := mistake.UnknownKind; {
	case kind == "":
		r.Fail(at, mistake.Message, "")
	case kind == "attribute" && s.Doubtful, kind == "variable" && r.Variables.Unreadable:
	case kind == "variable" && variable == nil:
		r.Unknown(at, kind, mistake.Unknown, r.Variables.Names)
	case kind == "variable" && s.Federate != nil && !variable.admits("readers", *s.Federate):
		r.CheckRole(at, variable, "readers", *s.Federate)
	case kind == "name" && variable != nil:
		r.Fail(at, "unknown name "+yamlfile.Quote(mistake.Unknown), "did you mean shared."+mistake.Unknown+"?")
	case kind == "name" && distribution.Hint(text) != "":
		r.Fail(at, "an expression cannot draw from a distribution", distribution.Hint(text))
	case kind == "name" && len(s.TypesOf(mistake.Unknown)) > 0:
		r.Fail(at, "unknown name "+yamlfile.Quote(mistake.Unknown), "did you mean entity."+mistake.Unknown+"?")
	default:
		r.Unknown(at, kind, mistake.Unknown, mistake.Known)
	}
	return nil
}

// names gives an expression only the variables that it spells out, since a
// federation may have thousands of both.
func (r *Reader) names(text string, s Scope) value.Names {
	names := value.Names{HasEntity: s.HasEntity, Variables: map[string]any{}}
	for _, entity := range s.Entities {
		names.Entities = append(names.Entities, entity.EntityType)
	}
	for _, name := range word.FindAllString(text, value.MaxExpressionLength) {
		if variable := r.Variables.ByName[name]; variable != nil && (s.Federate == nil || variable.admits("readers", *s.Federate)) {
			names.Variables[name] = variable.Initial
		}
	}
	return names
}

var word = regexp.MustCompile(`\w+`)

// TypesOf returns the different types that an attribute has among the entities.
func (s Scope) TypesOf(attribute string) (types []ets.DataType) {
	for _, entity := range s.Entities {
		if dataType, ok := entity.Types[attribute]; ok && !slices.Contains(types, dataType) {
			types = append(types, dataType)
		}
	}
	return types
}
