package config

import (
	"fmt"
	"reflect"
	"regexp"
	"strings"

	"github.com/tandem-sim/tandem/internal/spec/value"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// isExpression reports whether a node starts with a single "=".
func isExpression(n *node) bool {
	return strings.HasPrefix(n.text, "=") && !strings.HasPrefix(n.text, "==")
}

// literalText returns the text of a literal, in which a leading "==" stands for "=".
func (l *loader) literalText(n *node, what string) (string, bool) {
	text, ok := l.text(n, what)
	if ok && isExpression(n) {
		l.fail(n, what+" cannot be an expression", `write a fixed value; text that starts with "=" is written with "=="`)
		return "", false
	}
	return strings.TrimPrefix(text, "="), ok
}

// literal returns a value that means the same as n to each of the types, or nil.
func (l *loader) literal(n *node, what string, types []ets.DataType) any {
	text, ok := l.literalText(n, what)
	if !ok {
		return nil
	}
	forms := make([]any, len(types))
	for i, dataType := range types {
		var err error
		if forms[i], err = value.ParseLiteral(text, dataType); err != nil {
			l.fail(n, fmt.Sprintf("%s: %v", what, err), valueHint(text))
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
	l.fail(n, what+" has different types in the entities that come here, and no value fits them all",
		"give it one type, or set it where only one type of entity passes")
	return nil
}

var looksLikeExpression = regexp.MustCompile(`\b(entity\.|shared\.|now\b|count\b|replicas?\b)|\d\s*[*/+]\s*\d`)

// valueHint is for text that is no literal, and may have been meant as another kind of value.
func valueHint(text string) string {
	hint := distributionHint(text)
	if hint == "" && looksLikeExpression.MatchString(text) {
		return `an expression starts with "="`
	}
	return hint
}

var distributionCall = regexp.MustCompile(`(?i)\b(` + strings.Join(value.DistributionNames(), "|") + `) *\(([^()]{1,80})\)`)

// distributionHint rewrites a distribution that is written as a call, as many tools have it.
func distributionHint(text string) string {
	call := distributionCall.FindStringSubmatch(text)
	if call == nil {
		return ""
	}
	given := strings.Join(strings.Fields(strings.ReplaceAll(call[2], ",", ", ")), " ")
	if strings.Contains(given, ",") {
		given = "[" + strings.Trim(given, "[]") + "]"
	}
	return fmt.Sprintf("a distribution is a value of its own, written as {%s: %s}", strings.ToLower(call[1]), given)
}

// span returns a number of time units, which is not negative, from "20" or "20 min".
func (l *loader) span(n *node, what string) (float64, bool) {
	units, ok := l.signedSpan(n, what)
	if ok && units < 0 {
		l.fail(n, what+" cannot be negative", "")
		return 0, false
	}
	return units, ok
}

func (l *loader) signedSpan(n *node, what string) (float64, bool) {
	text, ok := l.literalText(n, what)
	if !ok {
		return 0, false
	}
	clock := l.out.Clock
	units, err := value.ParseDuration(text, clock.Unit)
	switch {
	case err != nil:
		l.fail(n, fmt.Sprintf("%s: %v", what, err), valueHint(text))
	case units > 0 && clock.Ticks(units) == 0:
		l.fail(n, fmt.Sprintf("%s rounds to no time at all: a tick is %s", what, clock.Format(1)), "raise time.ticks_per_unit, or write 0")
	case clock.Ticks(max(units, -units)) > ets.MaxTime:
		l.fail(n, fmt.Sprintf("%s is beyond the limit of 2^62 ticks, which is %.4g units", what, clock.Units(ets.MaxTime)),
			"lower it, or lower time.ticks_per_unit")
	default:
		return units, true
	}
	return 0, false
}

// ticks returns a fixed duration.
func (l *loader) ticks(n *node, what string) (ets.Time, bool) {
	units, ok := l.span(n, what)
	return l.out.Clock.Ticks(units), ok
}

// untyped returns a literal whose form gives its type, or nil after a mistake.
func (l *loader) untyped(n *node) any {
	normal, err := value.Normalize(l.plain(n))
	if err != nil {
		l.fail(n, err.Error(), "")
		return nil
	}
	return normal
}

func (l *loader) plain(n *node) any {
	switch n.kind {
	case list:
		items := make([]any, len(n.items))
		for i, item := range n.items {
			items[i] = l.plain(item)
		}
		return items
	case mapping:
		entries := make(map[string]any, len(n.pairs))
		for _, p := range n.pairs {
			entries[p.key.text] = l.plain(p.value)
		}
		return entries
	}
	inferred := infer(n)
	if _, isText := inferred.(string); !isText {
		return inferred
	}
	text, ok := l.literalText(n, "this value")
	if !n.quoted && (wholeNumber.MatchString(text) || decimalNumber.MatchString(text)) {
		l.fail(n, n.String()+" is too large a number", "if it is meant as text, put it in quotes")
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

// infer types a scalar that has no declared type, much as YAML 1.2 does: "no" is text.
func infer(n *node) any {
	dataType := stringType
	switch {
	case n.null():
		return nil
	case n.quoted:
	case strings.EqualFold(n.text, "true"), strings.EqualFold(n.text, "false"):
		dataType = boolType
	case wholeNumber.MatchString(n.text):
		dataType = intType
	case decimalNumber.MatchString(n.text):
		dataType = floatType
	}
	if typed, err := value.ParseLiteral(n.text, dataType); err == nil {
		return typed
	}
	return n.text
}
