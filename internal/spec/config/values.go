package config

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/tandem-sim/tandem/internal/spec/value"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// The functions here compile literals, distributions and expressions. They
// return nil for a nil node and after a mistake.

// scope is where a value is worked out.
type scope struct {
	member    *Member // nil if it is in doubt
	hasEntity bool
	entities  []*entityInfo
	// doubtful is set if the entity may have attributes that could not be read.
	doubtful bool
}

func scopeOf(entities []*entityInfo) scope {
	return scope{hasEntity: true, entities: entities, doubtful: slices.ContainsFunc(entities, func(e *entityInfo) bool { return e.doubtful })}
}

func (l *loader) duration(n *node, what string, s scope) *value.Spec {
	switch {
	case n == nil:
		return nil
	case isExpression(n):
		return l.expression(n, value.Number, s)
	case n.kind == mapping:
		return l.draw(n, l.distribution(n, what, nil))
	}
	if units, ok := l.span(n, what); ok {
		return value.Literal(units)
	}
	return nil
}

// typed compiles a value that must fit each of the types.
func (l *loader) typed(n *node, what string, types []ets.DataType, s scope) *value.Spec {
	switch {
	case n == nil:
		return nil
	case isExpression(n):
		return l.expression(n, resultFor(types), s)
	case n.kind == mapping:
		return l.draw(n, l.distribution(n, what, types))
	}
	if v := l.literal(n, what, types); v != nil {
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

// formula compiles an expression that may leave out its "=". The keywords are
// what the key also accepts.
func (l *loader) formula(n *node, what string, want value.Result, s scope, keywords ...string) *value.Spec {
	text, ok := l.text(n, what)
	if !ok {
		return nil
	}
	if ets.ValidToken(text) && closest(text, keywords) != "" {
		l.unknown(n, what, text, keywords)
		return nil
	}
	return l.expression(n, want, s)
}

func (l *loader) expression(n *node, want value.Result, s scope) *value.Spec {
	text := strings.TrimPrefix(n.text, "=")
	spec, err := value.Expression(text, l.names(text, s), want)
	if err == nil {
		return spec
	}
	mistake := &value.ExpressionError{Message: err.Error()}
	errors.As(err, &mistake)
	at := n.within(len(n.text) - len(text) + mistake.Offset)
	variable := l.variables.byName[mistake.Unknown]
	switch kind := mistake.UnknownKind; {
	case kind == "":
		l.fail(at, mistake.Message, "")
	case kind == "attribute" && s.doubtful, kind == "variable" && l.variables.unreadable:
	case kind == "variable" && variable == nil:
		l.unknown(at, kind, mistake.Unknown, l.variables.names)
	case kind == "variable" && s.member != nil && !variable.admits("readers", *s.member):
		l.checkRole(at, variable, "readers", *s.member)
	case kind == "name" && variable != nil:
		l.fail(at, "unknown name "+quote(mistake.Unknown), "did you mean shared."+mistake.Unknown+"?")
	case kind == "name" && distributionHint(text) != "":
		l.fail(at, "an expression cannot draw from a distribution", distributionHint(text))
	case kind == "name" && len(s.typesOf(mistake.Unknown)) > 0:
		l.fail(at, "unknown name "+quote(mistake.Unknown), "did you mean entity."+mistake.Unknown+"?")
	default:
		l.unknown(at, kind, mistake.Unknown, mistake.Known)
	}
	return nil
}

// names gives an expression only the variables that it spells out, since a
// federation may have thousands of both.
func (l *loader) names(text string, s scope) value.Names {
	names := value.Names{HasEntity: s.hasEntity, Variables: map[string]any{}}
	for _, entity := range s.entities {
		names.Entities = append(names.Entities, entity.EntityType)
	}
	for _, name := range word.FindAllString(text, value.MaxExpressionLength) {
		if variable := l.variables.byName[name]; variable != nil && (s.member == nil || variable.admits("readers", *s.member)) {
			names.Variables[name] = variable.initial
		}
	}
	return names
}

var word = regexp.MustCompile(`\w+`)

// within returns the place of a rune of a scalar's text, or of the scalar
// itself where escapes or line breaks hide it.
func (n *node) within(offset int) *node {
	at := n.exact()
	if at.line < 1 || at.line > len(at.source.lines) || len(at.source.lines[at.line-1]) > longLine {
		return n
	}
	if n.quoted {
		at.column++
	}
	line := []rune(at.source.lines[at.line-1])
	if at.column < 1 || at.column > len(line) || !strings.HasPrefix(string(line[at.column-1:]), n.text) {
		return n
	}
	at.column += min(offset, utf8.RuneCountInString(n.text))
	return &node{position: at}
}

// typesOf returns the different types that an attribute has among the entities.
func (s scope) typesOf(attribute string) (types []ets.DataType) {
	for _, entity := range s.entities {
		if dataType, ok := entity.types[attribute]; ok && !slices.Contains(types, dataType) {
			types = append(types, dataType)
		}
	}
	return types
}

// parameters lists what each distribution takes. All but k and shape are in the
// unit of what is drawn.
var parameters = map[string][]string{
	"exponential": {"mean"},
	"uniform":     {"lo", "hi"},
	"normal":      {"mean", "sd"},
	"lognormal":   {"mean", "sd"},
	"triangular":  {"lo", "mode", "hi"},
	"erlang":      {"k", "mean"},
	"weibull":     {"shape", "scale"},
}

func isPureNumber(parameter string) bool { return parameter == "k" || parameter == "shape" }

// distribution reads a distribution of values of the types, or of durations if there are none.
func (l *loader) distribution(n *node, what string, types []ets.DataType) *value.Distribution {
	names := value.DistributionNames()
	known := slices.Concat(names, boundKeys)
	keys := l.record(n, n, "a distribution", known)
	keys.broken = len(keys.fields) < len(n.pairs) // an unknown name has been reported
	d := &value.Distribution{Name: keys.oneOf(names...), Duration: types == nil}
	d.Whole = slices.ContainsFunc(types, func(t ets.DataType) bool { return t.Kind() == ets.Int })
	sound := true
	read := func(n *node, name string) float64 {
		reader := l.number
		if d.Duration && !isPureNumber(name) {
			reader = l.signedSpan
		}
		x, ok := reader(n, name)
		sound = sound && ok
		return x
	}

	given, wanted := oneOrMany(keys.get(d.Name)), parameters[d.Name]
	switch {
	case d.Name == "":
		return nil
	case d.Name == "empirical":
		for _, item := range given {
			var choice any
			if d.Duration {
				choice = read(item, what)
			} else if choice = l.literal(item, what, types); choice == nil {
				sound = false
			}
			d.Choices = append(d.Choices, choice)
		}
	case !d.Duration && resultFor(types) != value.Number:
		l.fail(n, fmt.Sprintf("%s is not a number, so it cannot be drawn from %s", what, d.Name), "choose among values with {empirical: [a, b]}")
		return nil
	case len(given) != len(wanted):
		form := strings.Join(wanted, ", ")
		if len(wanted) > 1 {
			form = "[" + form + "]"
		}
		l.fail(keys.get(d.Name), fmt.Sprintf("%s takes %s", d.Name, form), fmt.Sprintf("write {%s: %s}", d.Name, form))
		return nil
	default:
		for i, item := range given {
			d.Parameters = append(d.Parameters, read(item, wanted[i]))
		}
	}
	if n := keys.get("offset"); n != nil {
		d.Offset = read(n, "offset")
	}
	if n := keys.get("min"); n != nil {
		d.Min = new(read(n, "min"))
	}
	if n := keys.get("max"); n != nil {
		d.Max = new(read(n, "max"))
	}
	if !sound {
		return nil
	}
	return d
}

func (l *loader) draw(at *node, d *value.Distribution) *value.Spec {
	if d == nil {
		return nil
	}
	spec, err := value.Draw(*d)
	if err != nil {
		l.fail(at, err.Error(), "")
		return nil
	}
	return spec
}
