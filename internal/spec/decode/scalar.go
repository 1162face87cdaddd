package decode

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/tandem-sim/tandem/internal/spec/value"
	"github.com/tandem-sim/tandem/internal/spec/yamlfile"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// MaxNameLength is the most characters in a name.
const MaxNameLength = 128

// maxCount bounds capacities and units, so that sums of them cannot overflow.
const maxCount = 1_000_000_000

// Unlimited is what Capacity makes of "unlimited".
const Unlimited = math.MaxInt

// The types of the values that are not attributes.
var (
	IntType, _    = ets.LookupDataType("int")
	FloatType, _  = ets.LookupDataType("float")
	StringType, _ = ets.LookupDataType("string")
	BoolType, _   = ets.LookupDataType("bool")
)

// scalar reads a value of a type that Go holds as T. The form says in words what it must be.
func scalar[T any](r *Reader, n *yamlfile.Node, t ets.DataType, what, form, hint string) (zero T, ok bool) {
	text, ok := r.Text(n, what)
	if !ok {
		return zero, false
	}
	parsed, err := value.ParseLiteral(text, t)
	if err != nil {
		r.Fail(n, fmt.Sprintf("%s must be %s, not %s", what, form, n), hint)
		return zero, false
	}
	return parsed.(T), true
}

// Number returns a finite number.
func (r *Reader) Number(n *yamlfile.Node, what string) (float64, bool) {
	return scalar[float64](r, n, FloatType, what, "a number", "write it as in 0.25")
}

// Boolean returns true or false.
func (r *Reader) Boolean(n *yamlfile.Node, what string) (truth, ok bool) {
	return scalar[bool](r, n, BoolType, what, "true or false", "")
}

// Integer returns a whole number within bounds, or else fallback.
func (r *Reader) Integer(n *yamlfile.Node, what string, least, most, fallback int64) int64 {
	text, ok := r.Text(n, what)
	if !ok {
		return fallback
	}
	parsed, err := value.ParseLiteral(text, IntType)
	number, _ := parsed.(int64)
	switch beyond, isBeyond := errors.AsType[*value.RangeError](err); {
	case err != nil && !isBeyond:
		r.Fail(n, fmt.Sprintf("%s must be a whole number, not %s", what, n), "")
	case isBeyond && beyond.Negative, !isBeyond && number < least:
		r.Fail(n, fmt.Sprintf("%s must be at least %d", what, least), "")
	case isBeyond, number > most:
		r.Fail(n, fmt.Sprintf("%s is above the limit of %d", what, most), "")
	default:
		return number
	}
	return fallback
}

// Count returns a number of units or parts. It is 0 after a mistake.
func (r *Reader) Count(n *yamlfile.Node, what string) int {
	return int(r.Integer(n, what, 1, maxCount, 0))
}

// Capacity returns a number or Unlimited. A mistake gives Unlimited, which leads to no other.
func (r *Reader) Capacity(n *yamlfile.Node, what string, least int64, absent int) int {
	switch {
	case n == nil:
		return absent
	case IsUnlimited(n):
		return Unlimited
	case n.Text != "" && unicode.IsLetter(rune(n.Text[0])):
		r.Fail(n, fmt.Sprintf("%s must be a whole number, not %s", what, n), `for no limit, write "unlimited"`)
		return Unlimited
	}
	return int(r.Integer(n, what, least, maxCount, math.MaxInt))
}

// IsUnlimited reports whether a node says "unlimited".
func IsUnlimited(n *yamlfile.Node) bool { return strings.EqualFold(n.Text, "unlimited") }

// CheckToken checks a name that becomes part of a NATS subject.
func (r *Reader) CheckToken(name *yamlfile.Node, what string) {
	if !ets.ValidToken(name.Text) {
		r.Fail(name, fmt.Sprintf("%s cannot be the name of %s", name, what),
			fmt.Sprintf("use 1 to %d ASCII letters, digits, _ and -", MaxNameLength))
	}
}

// CheckIdentifier checks a name that expressions use.
func (r *Reader) CheckIdentifier(name *yamlfile.Node, what string) {
	if !ets.ValidToken(name.Text) || strings.Contains(name.Text, "-") {
		r.Fail(name, fmt.Sprintf("%s cannot be the name of %s", name, what),
			fmt.Sprintf("use 1 to %d ASCII letters, digits and _", MaxNameLength))
	}
}

// CheckLabel checks a name that only people read.
func (r *Reader) CheckLabel(at *yamlfile.Node, name, what string) {
	if strings.TrimSpace(name) == "" || utf8.RuneCountInString(name) > MaxNameLength || strings.ContainsFunc(name, isControl) {
		r.Fail(at, fmt.Sprintf("%s cannot be the name of %s", yamlfile.Quote(name), what),
			fmt.Sprintf("use 1 to %d characters, and no control characters", MaxNameLength))
	}
}

func isControl(c rune) bool {
	return unicode.In(c, unicode.Cc, unicode.Bidi_Control, unicode.Zl, unicode.Zp)
}

// CheckBlockName checks the name of a block or a port.
func (r *Reader) CheckBlockName(at *yamlfile.Node, name string) {
	if strings.Contains(name, ".") {
		r.Fail(at, yamlfile.Quote(name)+" cannot be the name of a block", "leave out the dot, which separates a federate from its block")
		return
	}
	r.CheckLabel(at, name, "a block")
}
