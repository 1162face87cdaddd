package yamlfile

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tandem-sim/tandem/internal/base/suggest"
)

// Catalogue holds the declared things of one kind.
type Catalogue[T any] struct {
	Names  []string
	All    []T
	ByName map[string]T
	// Unreadable is set if the declarations are broken, so that any name may be right.
	Unreadable bool
}

// Add declares a thing.
func (c *Catalogue[T]) Add(name string, thing T) {
	if c.ByName == nil {
		c.ByName = map[string]T{}
	}
	c.Names, c.All = append(c.Names, name), append(c.All, thing)
	c.ByName[name] = thing
}

// Find returns the thing that n names, or the zero value.
func (c *Catalogue[T]) Find(r *Reporter, n *Node, kind string) (thing T) {
	name, ok := r.Text(n, "the "+kind)
	if !ok {
		return thing
	}
	if thing, ok = c.ByName[name]; !ok && !c.Unreadable {
		r.Unknown(n, kind, name, c.Names)
	}
	return thing
}

// Declarations returns the entries of the map that declares the things.
func (c *Catalogue[T]) Declarations(r *Reporter, n *Node, what string, limit int) []Pair {
	pairs, ok := r.Entries(n, what)
	if len(pairs) > limit {
		r.Fail(pairs[limit].Key, fmt.Sprintf("there are more %s than the limit of %d", what, limit), "")
		pairs, ok = nil, false
	}
	c.Unreadable = c.Unreadable || !ok
	return pairs
}

// Entries returns the pairs of a map. An absent or empty one is ok.
func (r *Reporter) Entries(n *Node, what string) ([]Pair, bool) {
	if n == nil || n.Null() {
		return nil, true
	}
	if n.Kind != Mapping {
		r.Fail(n, fmt.Sprintf("%s must be a map, not %s", what, n), `write "key: value" on indented lines, or {key: value, ...}`)
	}
	return n.Pairs, n.Kind == Mapping
}

// OneOrMany returns the items of a list, for which a single item may stand.
func OneOrMany(n *Node) []*Node {
	switch {
	case n == nil || n.blank():
		return nil
	case n.Kind == List:
		return n.Items
	}
	return []*Node{n}
}

// Record is a map with fixed keys.
type Record struct {
	reporter *Reporter
	What     string
	Owner    *Node // where a missing key is reported
	Fields   map[string]Pair
	// Broken is set if the node was not a map at all.
	Broken bool
}

// Record reads a map, and reports any key that is not among keys.
func (r *Reporter) Record(owner, n *Node, what string, keys []string) Record {
	pairs, ok := r.Entries(n, what)
	rec := Record{reporter: r, What: what, Owner: owner, Fields: map[string]Pair{}, Broken: !ok}
	for _, p := range pairs {
		if slices.Contains(keys, p.Key.Text) {
			rec.Fields[p.Key.Text] = p
		}
	}
	for _, p := range pairs {
		if slices.Contains(keys, p.Key.Text) {
			continue
		}
		r.Unknown(p.Key, "key", p.Key.Text, keys)
		// Reading it as the key that was meant avoids a train of further reports.
		if meant := Closest(p.Key.Text, keys); meant != "" && rec.Get(meant) == nil {
			rec.Fields[meant] = p
		}
	}
	return rec
}

// TopLevel is Record for a whole file, whose keys may also hold anchors or name the schema.
func (r *Reporter) TopLevel(root *Node, what string, keys []string) Record {
	return r.Record(root, Without(root, func(key *Node) bool { return key.Text == "$schema" || strings.HasPrefix(key.Text, "x-") }), what, keys)
}

// Closest returns the known word that was probably meant, or "".
func Closest(word string, known []string) string {
	meant, _ := suggest.Closest(word, known)
	return meant
}

// Get returns the value of a key, or nil.
func (r Record) Get(key string) *Node { return r.Fields[key].Value }

// Need is Get for a key that is required. The example shows a value for it.
func (r Record) Need(key, example string) *Node {
	n := r.Get(key)
	if n == nil && !r.Broken {
		r.reporter.Fail(r.Owner, fmt.Sprintf("%s needs %q", r.What, key), fmt.Sprintf("add it, as in %s: %s", key, example))
	}
	return n
}

// Forbid reports a key that makes no sense beside the others.
func (r Record) Forbid(key, reason string) {
	if p, ok := r.Fields[key]; ok {
		r.reporter.Fail(p.Key, fmt.Sprintf("%q %s", key, reason), "remove it")
		delete(r.Fields, key)
	}
}

// OneOf returns the one of the keys that is present, or "".
func (r Record) OneOf(keys ...string) string {
	present := slices.DeleteFunc(slices.Clone(keys), func(key string) bool { return r.Get(key) == nil })
	switch {
	case len(present) == 1:
		return present[0]
	case len(present) > 1:
		r.reporter.Fail(r.Fields[present[1]].Key, fmt.Sprintf("%s cannot have both %q and %q", r.What, present[0], present[1]), "keep one of them")
	case !r.Broken:
		r.reporter.Fail(r.Owner, fmt.Sprintf("%s needs one of %s", r.What, Either(keys)), "add one of those keys")
	}
	return ""
}

// Without returns a map less the keys that drop picks out.
func Without(n *Node, drop func(key *Node) bool) *Node {
	rest := *n
	rest.Pairs = slices.DeleteFunc(slices.Clone(n.Pairs), func(p Pair) bool { return drop(p.Key) })
	return &rest
}

// Text returns a scalar as written. A nil node is not ok, and is not reported.
func (r *Reporter) Text(n *Node, what string) (string, bool) {
	switch {
	case n == nil:
		return "", false
	case n.blank():
		r.Fail(n, what+" has no value", "write one after the colon")
		return "", false
	case n.Kind != Scalar:
		r.Fail(n, fmt.Sprintf("%s must be a single value, not %s", what, n), "if it is meant as text, put it in quotes")
		return "", false
	}
	return n.Text, true
}
