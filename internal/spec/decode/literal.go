package decode

import (
	"fmt"
	"reflect"
	"regexp"
	"strings"

	"github.com/tandem-sim/tandem/internal/spec/value"
	"github.com/tandem-sim/tandem/internal/spec/value/datum"
	"github.com/tandem-sim/tandem/internal/spec/value/distribution"
	"github.com/tandem-sim/tandem/internal/spec/yamlfile"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// IsExpression reports whether a node starts with a single "=".
func IsExpression(n *yamlfile.Node) bool {
	return strings.HasPrefix(n.Text, "=") && !strings.HasPrefix(n.Text, "==")
}

// literalText returns the text of a literal, in which a leading "==" stands for "=".
func (r *Reader) literalText(n *yamlfile.Node, what string) (string, bool) {
	text, ok := r.Text(n, what)
	if ok && IsExpression(n) {
		r.Fail(n, what+" cannot be an expression", `write a fixed value; text that starts with "=" is written with "=="`)
		return "", false
	}
	return strings.TrimPrefix(text, "="), ok
}

// literal returns a value that means the same as n to each of the types, or nil.
func (r *Reader) literal(n *yamlfile.Node, what string, types []ets.DataType) any {
	text, ok := r.literalText(n, what)
	if !ok {
		return nil
	}
	forms := make([]any, len(types))
	for i, dataType := range types {
		var err error
		if forms[i], err = value.ParseLiteral(text, dataType); err != nil {
			r.Fail(n, fmt.Sprintf("%s: %v", what, err), valueHint(text))
			return nil
		}
	}
	for _, form := range forms {
		fitsAll := true
		for i, dataType := range types {
			converted, err := dataType.Convert(form)
			fitsAll = fitsAll && err == nil && reflect.DeepEqual(converted, forms[i])
		}
		if fitsAll {
			return form
		}
	}
	r.Fail(n, what+" has different types in the entities that come here, and no value fits them all",
		"give it one type, or set it where only one type of entity passes")
	return nil
}

var looksLikeExpression = regexp.MustCompile(`\b(entity\.|shared\.|now\b|count\b|replicas?\b)|\d\s*[*/+]\s*\d`)

// valueHint is for text that is no literal, and may have been meant as another kind of value.
func valueHint(text string) string {
	hint := distribution.Hint(text)
	if hint == "" && looksLikeExpression.MatchString(text) {
		return `an expression starts with "="`
	}
	return hint
}

// Span returns a number of time units, which is not negative, from "20" or "20 min".
func (r *Reader) Span(n *yamlfile.Node, what string) (float64, bool) {
	units, ok := r.signedSpan(n, what)
	if ok && units < 0 {
		r.Fail(n, what+" cannot be negative", "")
		return 0, false
	}
	return units, ok
}

func (r *Reader) signedSpan(n *yamlfile.Node, what string) (float64, bool) {
	text, ok := r.literalText(n, what)
	if !ok {
		return 0, false
	}
	clock := r.Clock
	units, err := value.ParseDuration(text, clock.Unit)
	switch {
	case err != nil:
		r.Fail(n, fmt.Sprintf("%s: %v", what, err), valueHint(text))
	case units > 0 && clock.Ticks(units) == 0:
		r.Fail(n, fmt.Sprintf("%s rounds to no time at all: a tick is %s", what, clock.Format(1)), "raise time.ticks_per_unit, or write 0")
	case clock.Ticks(max(units, -units)) > ets.MaxTime:
		r.Fail(n, fmt.Sprintf("%s is beyond the limit of 2^62 ticks, which is %.4g units", what, clock.Units(ets.MaxTime)),
			"lower it, or lower time.ticks_per_unit")
	default:
		return units, true
	}
	return 0, false
}

// Ticks returns a fixed duration.
func (r *Reader) Ticks(n *yamlfile.Node, what string) (ets.Time, bool) {
	units, ok := r.Span(n, what)
	return r.Clock.Ticks(units), ok
}

// Untyped returns a literal whose form gives its type, or nil after a mistake.
func (r *Reader) Untyped(n *yamlfile.Node) any {
	normal, err := datum.Normalize(r.plain(n))
	if err != nil {
		r.Fail(n, err.Error(), "")
		return nil
	}
	return normal
}

func (r *Reader) plain(n *yamlfile.Node) any {
	switch n.Kind {
	case yamlfile.List:
		items := make([]any, len(n.Items))
		for i, item := range n.Items {
			items[i] = r.plain(item)
		}
		return items
	case yamlfile.Mapping:
		entries := make(map[string]any, len(n.Pairs))
		for _, p := range n.Pairs {
			entries[p.Key.Text] = r.plain(p.Value)
		}
		return entries
	}
	inferred := Infer(n)
	if _, isText := inferred.(string); !isText {
		return inferred
	}
	text, ok := r.literalText(n, "this value")
	if !n.Quoted && decimalNumber.MatchString(text) {
		fault := " is too large a number"
		if wholeNumber.MatchString(text) {
			fault = datum.OutsideWholeNumbers
		}
		r.Fail(n, n.String()+fault, "if it is meant as text, put it in quotes")
		ok = false
	}
	if !ok {
		return nil
	}
	return text
}

var (
	wholeNumber   = regexp.MustCompile(`^[-+]?\d+$`)
	decimalNumber = regexp.MustCompile(`^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$`)
)

// Infer types a scalar that has no declared type, much as YAML 1.2 does: "no" is text.
func Infer(n *yamlfile.Node) any {
	dataType := StringType
	switch {
	case n.Null():
		return nil
	case n.Quoted:
	case strings.EqualFold(n.Text, "true"), strings.EqualFold(n.Text, "false"):
		dataType = BoolType
	case wholeNumber.MatchString(n.Text):
		dataType = IntType
	case decimalNumber.MatchString(n.Text):
		dataType = FloatType
	}
	if typed, err := value.ParseLiteral(n.Text, dataType); err == nil {
		return typed
	}
	return n.Text
}
