// Package yamlfile reads YAML files and overrides into trees that know where
// each value was written, and gathers the problems that are found in them.
package yamlfile

import (
	"fmt"
	"regexp"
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

// Kind is the shape of a Node.
type Kind uint8

// The kinds of node.
const (
	Scalar Kind = iota
	List
	Mapping
)

// Node is a YAML value. A scalar keeps its text as written, because only the
// place where it is used knows whether 007 is a number. Aliases share nodes,
// so a node never changes once it is built.
type Node struct {
	position
	Kind   Kind
	Text   string
	Quoted bool
	escape byte // see pathEscape
	Items  []*Node
	Pairs  []Pair
}

// Pair is one entry of a map.
type Pair struct{ Key, Value *Node }

// blank reports whether nothing at all was written.
func (n *Node) blank() bool { return n.Kind == Scalar && !n.Quoted && n.Text == "" }

// Null reports whether YAML reads the node as no value.
func (n *Node) Null() bool {
	return n.Kind == Scalar && !n.Quoted && slices.Contains([]string{"", "~", "null", "Null", "NULL"}, n.Text)
}

// index returns the place of a key among the pairs, or -1.
func (n *Node) index(key string) int {
	return slices.IndexFunc(n.Pairs, func(p Pair) bool { return p.Key.Text == key })
}

// Get returns the value of a key, or nil. The node may be nil.
func (n *Node) Get(key string) *Node {
	if n != nil {
		if i := n.index(key); i >= 0 {
			return n.Pairs[i].Value
		}
	}
	return nil
}

// String describes the node in a message.
func (n *Node) String() string {
	switch {
	case n.Kind == List:
		return "a list"
	case n.Kind == Mapping:
		return "a map"
	case n.blank():
		return "nothing"
	}
	return Quote(n.Text)
}

// Quote returns a user's text for a message, cut short if it is long.
func Quote(text string) string { return fmt.Sprintf("%.130q", text) }

// Either joins words as in "a, b or c".
func Either(words []string) string {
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
func (e *extent) add(n *Node, depth int) {
	e.values++
	e.bytes += len(n.Text)
	e.depth = max(e.depth, depth)
	if e.excess() != "" {
		return
	}
	for _, item := range n.Items {
		e.add(item, depth+1)
	}
	for _, p := range n.Pairs {
		e.bytes += len(p.Key.Text)
		e.add(p.Value, depth+1)
	}
}

// excess names the limit that has been passed, if any.
func (e *extent) excess() string {
	const counting = ", counting each use of an alias or a model file"
	switch {
	case e.depth > maxNesting:
		return fmt.Sprintf("lists and maps are nested deeper than the limit of %d", maxNesting)
	case e.values > MaxValues:
		return fmt.Sprintf("there are more values than the limit of %d"+counting, MaxValues)
	case e.bytes > maxTextBytes:
		return fmt.Sprintf("there is more text than the limit of %d MiB"+counting, maxTextBytes>>20)
	}
	return ""
}

var clockStart = regexp.MustCompile(`^\d+:\d\d`)

// MayBeClock reports whether a pair was written as 08:00, with no space after its colon.
func (p Pair) MayBeClock() bool {
	return p.Key.line == p.Value.line && p.Value.column == p.Key.column+len(p.Key.Text)+1 && clockStart.MatchString(p.Key.Text+":"+p.Value.Text)
}
