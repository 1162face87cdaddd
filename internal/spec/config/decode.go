package config

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/tandem-sim/tandem/internal/base/suggest"
	"github.com/tandem-sim/tandem/internal/spec/value"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// The functions here read one node as one kind of thing. They take a nil node
// for a key that is absent, and report any other reason for not being ok.

var (
	intType, _    = ets.LookupDataType("int")
	floatType, _  = ets.LookupDataType("float")
	stringType, _ = ets.LookupDataType("string")
	boolType, _   = ets.LookupDataType("bool")
)

// catalogue holds the declared things of one kind.
type catalogue[T any] struct {
	names  []string
	all    []T
	byName map[string]T
	// unreadable is set if the declarations are broken, so that any name may be right.
	unreadable bool
}

func (c *catalogue[T]) add(name string, thing T) {
	if c.byName == nil {
		c.byName = map[string]T{}
	}
	c.names, c.all = append(c.names, name), append(c.all, thing)
	c.byName[name] = thing
}

// find returns the thing that n names, or the zero value.
func (c *catalogue[T]) find(r *reporter, n *node, kind string) (thing T) {
	name, ok := r.text(n, "the "+kind)
	if !ok {
		return thing
	}
	if thing, ok = c.byName[name]; !ok && !c.unreadable {
		r.unknown(n, kind, name, c.names)
	}
	return thing
}

// declarations returns the entries of the map that declares the things.
func (c *catalogue[T]) declarations(r *reporter, n *node, what string, limit int) []pair {
	pairs, ok := r.entries(n, what)
	if len(pairs) > limit {
		r.fail(pairs[limit].key, fmt.Sprintf("there are more %s than the limit of %d", what, limit), "")
		pairs, ok = nil, false
	}
	c.unreadable = c.unreadable || !ok
	return pairs
}

// entries returns the pairs of a map. An absent or empty one is ok.
func (r *reporter) entries(n *node, what string) ([]pair, bool) {
	if n == nil || n.null() {
		return nil, true
	}
	if n.kind != mapping {
		r.fail(n, fmt.Sprintf("%s must be a map, not %s", what, n), `write "key: value" on indented lines, or {key: value, ...}`)
	}
	return n.pairs, n.kind == mapping
}

// oneOrMany returns the items of a list, for which a single item may stand.
func oneOrMany(n *node) []*node {
	switch {
	case n == nil || n.blank():
		return nil
	case n.kind == list:
		return n.items
	}
	return []*node{n}
}

// record is a map with fixed keys.
type record struct {
	*reporter
	what   string
	owner  *node // where a missing key is reported
	fields map[string]pair
	// broken is set if the node was not a map at all.
	broken bool
}

func (r *reporter) record(owner, n *node, what string, keys []string) record {
	pairs, ok := r.entries(n, what)
	rec := record{reporter: r, what: what, owner: owner, fields: map[string]pair{}, broken: !ok}
	for _, p := range pairs {
		if slices.Contains(keys, p.key.text) {
			rec.fields[p.key.text] = p
		}
	}
	for _, p := range pairs {
		if slices.Contains(keys, p.key.text) {
			continue
		}
		r.unknown(p.key, "key", p.key.text, keys)
		// Reading it as the key that was meant avoids a train of further reports.
		if meant := closest(p.key.text, keys); meant != "" && rec.get(meant) == nil {
			rec.fields[meant] = p
		}
	}
	return rec
}

// closest returns the known word that was probably meant, or "".
func closest(word string, known []string) string {
	meant, _ := suggest.Closest(word, known)
	return meant
}

func (r record) get(key string) *node { return r.fields[key].value }

// need is get for a key that is required. The example shows a value for it.
func (r record) need(key, example string) *node {
	n := r.get(key)
	if n == nil && !r.broken {
		r.fail(r.owner, fmt.Sprintf("%s needs %q", r.what, key), fmt.Sprintf("add it, as in %s: %s", key, example))
	}
	return n
}

// forbid reports a key that makes no sense beside the others.
func (r record) forbid(key, reason string) {
	if p, ok := r.fields[key]; ok {
		r.fail(p.key, fmt.Sprintf("%q %s", key, reason), "remove it")
		delete(r.fields, key)
	}
}

// oneOf returns the one of the keys that is present, or "".
func (r record) oneOf(keys ...string) string {
	present := slices.DeleteFunc(slices.Clone(keys), func(key string) bool { return r.get(key) == nil })
	switch {
	case len(present) == 1:
		return present[0]
	case len(present) > 1:
		r.fail(r.fields[present[1]].key, fmt.Sprintf("%s cannot have both %q and %q", r.what, present[0], present[1]), "keep one of them")
	case !r.broken:
		r.fail(r.owner, fmt.Sprintf("%s needs one of %s", r.what, either(keys)), "add one of those keys")
	}
	return ""
}

// without returns a map less the keys that drop picks out.
func without(n *node, drop func(key *node) bool) *node {
	rest := *n
	rest.pairs = slices.DeleteFunc(slices.Clone(n.pairs), func(p pair) bool { return drop(p.key) })
	return &rest
}

// forEditors reports whether a top-level key is one that holds anchors or names the schema.
func forEditors(key *node) bool { return key.text == "$schema" || strings.HasPrefix(key.text, "x-") }

func (r *reporter) text(n *node, what string) (string, bool) {
	switch {
	case n == nil:
		return "", false
	case n.blank():
		r.fail(n, what+" has no value", "write one after the colon")
		return "", false
	case n.kind != scalar:
		r.fail(n, fmt.Sprintf("%s must be a single value, not %s", what, n), "if it is meant as text, put it in quotes")
		return "", false
	}
	return n.text, true
}

// integer returns a whole number within bounds, or else fallback.
func (r *reporter) integer(n *node, what string, least, most, fallback int64) int64 {
	text, ok := r.text(n, what)
	if !ok {
		return fallback
	}
	parsed, err := value.ParseLiteral(text, intType)
	number, _ := parsed.(int64)
	switch {
	case err != nil:
		r.fail(n, fmt.Sprintf("%s must be a whole number, not %s", what, n), "")
	case number < least:
		r.fail(n, fmt.Sprintf("%s must be at least %d", what, least), "")
	case number > most:
		r.fail(n, fmt.Sprintf("%s is above the limit of %d", what, most), "")
	default:
		return number
	}
	return fallback
}

// count returns a number of units or parts. It is 0 after a mistake.
func (r *reporter) count(n *node, what string) int { return int(r.integer(n, what, 1, maxCount, 0)) }

// capacity returns a number or Unlimited. A mistake gives Unlimited, which leads to no other.
func (r *reporter) capacity(n *node, what string, least int64, absent int) int {
	switch {
	case n == nil:
		return absent
	case isUnlimited(n):
		return Unlimited
	case n.text != "" && unicode.IsLetter(rune(n.text[0])):
		r.fail(n, fmt.Sprintf("%s must be a whole number, not %s", what, n), `for no limit, write "unlimited"`)
		return Unlimited
	}
	return int(r.integer(n, what, least, maxCount, math.MaxInt))
}

func isUnlimited(n *node) bool { return strings.EqualFold(n.text, "unlimited") }

func (r *reporter) number(n *node, what string) (float64, bool) {
	text, ok := r.text(n, what)
	if !ok {
		return 0, false
	}
	parsed, err := value.ParseLiteral(text, floatType)
	if err != nil {
		r.fail(n, fmt.Sprintf("%s must be a number, not %s", what, n), "write it as in 0.25")
	}
	number, _ := parsed.(float64)
	return number, err == nil
}

func (r *reporter) boolean(n *node, what string) (truth, ok bool) {
	text, ok := r.text(n, what)
	if !ok {
		return false, false
	}
	parsed, err := value.ParseLiteral(text, boolType)
	if err != nil {
		r.fail(n, fmt.Sprintf("%s must be true or false, not %s", what, n), "")
	}
	return parsed == true, err == nil
}

// checkToken checks a name that becomes part of a NATS subject.
func (r *reporter) checkToken(name *node, what string) {
	if !ets.ValidToken(name.text) {
		r.fail(name, fmt.Sprintf("%s cannot be the name of %s", name, what),
			fmt.Sprintf("use 1 to %d ASCII letters, digits, _ and -", maxNameLength))
	}
}

// checkIdentifier checks a name that expressions use.
func (r *reporter) checkIdentifier(name *node, what string) {
	if !ets.ValidToken(name.text) || strings.Contains(name.text, "-") {
		r.fail(name, fmt.Sprintf("%s cannot be the name of %s", name, what),
			fmt.Sprintf("use 1 to %d ASCII letters, digits and _", maxNameLength))
	}
}

// checkLabel checks a name that only people read.
func (r *reporter) checkLabel(at *node, name, what string) {
	if strings.TrimSpace(name) == "" || utf8.RuneCountInString(name) > maxNameLength || strings.ContainsFunc(name, isControl) {
		r.fail(at, fmt.Sprintf("%s cannot be the name of %s", quote(name), what),
			fmt.Sprintf("use 1 to %d characters, and no control characters", maxNameLength))
	}
}

func isControl(c rune) bool {
	return unicode.In(c, unicode.Cc, unicode.Bidi_Control, unicode.Zl, unicode.Zp)
}

func (r *reporter) checkBlockName(at *node, name string) {
	if strings.Contains(name, ".") {
		r.fail(at, quote(name)+" cannot be the name of a block", "leave out the dot, which separates a federate from its block")
		return
	}
	r.checkLabel(at, name, "a block")
}
