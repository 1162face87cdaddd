package config

import (
	"fmt"
	"slices"
	"strings"
)

// source is a file, or one override, which has no lines.
type source struct {
	name  string
	lines []string
	order int // among the sources of one load
}

// position is a place in a source. Lines and columns count from 1.
type position struct {
	source       *source
	line, column int
}

type nodeKind uint8

const (
	scalar nodeKind = iota
	list
	mapping
)

// node is a YAML value. A scalar keeps its text as written, because only the
// place where it is used knows whether 007 is a number. Aliases share nodes,
// so a node never changes once it is built.
type node struct {
	position
	kind   nodeKind
	text   string
	quoted bool
	items  []*node
	pairs  []pair
}

type pair struct{ key, value *node }

// blank reports whether nothing at all was written.
func (n *node) blank() bool { return n.kind == scalar && !n.quoted && n.text == "" }

// null reports whether YAML reads the node as no value.
func (n *node) null() bool {
	return n.kind == scalar && !n.quoted && slices.Contains([]string{"", "~", "null", "Null", "NULL"}, n.text)
}

// index returns the place of a key among the pairs, or -1.
func (n *node) index(key string) int {
	return slices.IndexFunc(n.pairs, func(p pair) bool { return p.key.text == key })
}

// get returns the value of a key, or nil. The node may be nil.
func (n *node) get(key string) *node {
	if n != nil {
		if i := n.index(key); i >= 0 {
			return n.pairs[i].value
		}
	}
	return nil
}

// String describes the node in a message.
func (n *node) String() string {
	switch {
	case n.kind == list:
		return "a list"
	case n.kind == mapping:
		return "a map"
	case n.blank():
		return "nothing"
	}
	return quote(n.text)
}

// quote returns a user's text for a message, cut short if it is long.
func quote(text string) string { return fmt.Sprintf("%.130q", text) }

// either joins words as in "a, b or c".
func either(words []string) string {
	last := len(words) - 1
	if last < 1 {
		return strings.Join(words, "")
	}
	return strings.Join(words[:last], ", ") + " or " + words[last]
}

// extent is the size of a tree with its aliases written out.
type extent struct{ values, bytes, depth int }

// add counts a tree whose root is at the given depth. It gives up once a limit
// is passed, so it is quick whatever the aliases multiply to.
func (e *extent) add(n *node, depth int) {
	e.values++
	e.bytes += len(n.text)
	e.depth = max(e.depth, depth)
	if e.excess() != "" {
		return
	}
	for _, item := range n.items {
		e.add(item, depth+1)
	}
	for _, p := range n.pairs {
		e.bytes += len(p.key.text)
		e.add(p.value, depth+1)
	}
}

// excess names the limit that has been passed, if any.
func (e *extent) excess() string {
	const counting = ", counting each use of an alias or a model file"
	switch {
	case e.depth > maxNesting:
		return fmt.Sprintf("lists and maps are nested deeper than the limit of %d", maxNesting)
	case e.values > maxValues:
		return fmt.Sprintf("there are more values than the limit of %d"+counting, maxValues)
	case e.bytes > maxTextBytes:
		return fmt.Sprintf("there is more text than the limit of %d MiB"+counting, maxTextBytes>>20)
	}
	return ""
}
