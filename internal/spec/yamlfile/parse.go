package yamlfile

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/goccy/go-yaml/token"

	"github.com/tandem-sim/tandem/internal/spec/value/distribution"
)

// parser builds a tree from the YAML library's tokens. The library's own parser
// is not used because it takes quadratic time in the keys of a map and in
// empty values, and recurses without bound.
//
// After a failure the parser sees only the end of the input, so every loop ends.
type parser struct {
	*Reporter
	source  *source
	tokens  token.Tokens
	anchors map[string]*Node
	depth   int
	aliased extent
	failure *syntaxError
}

var endOfInput = &token.Token{Type: token.UnknownType, Position: &token.Position{}}

// parse returns the one document in text, or nil if its syntax is broken.
func (r *Reporter) parse(from *source, text string) *Node {
	p := &parser{Reporter: r, source: from, anchors: map[string]*Node{}}
	p.tokens, p.failure = scan(text)
	root := p.document()
	if p.failure == nil {
		return root
	}
	p.failure = blamePasting(p.failure, from.lines)
	at, hint := position{from, p.failure.line, p.failure.column}, p.failure.hint
	if at.line >= 1 && at.line <= len(from.lines) {
		text = from.lines[at.line-1]
	}
	if found := unquotedExpression.FindStringIndex(text); found != nil && utf8.RuneCountInString(text[:found[0]])+1 < at.column && !p.failure.certain {
		hint = `put the expression in quotes, as in "=max(a, b)": YAML reads , : [ ] { } and a leading ! as its own`
	}
	if call := distribution.Call.FindStringIndex(text); call != nil && !p.failure.certain {
		if start := utf8.RuneCountInString(text[:call[0]]) + 1; start < at.column && at.column < start+call[1]-call[0] {
			hint = distribution.Hint(text)
		}
	}
	r.errors.add(at, p.failure.message, func() string { return hint })
	return nil
}

var unquotedExpression = regexp.MustCompile(`:\s+=|\b(when|pick|order):\s+[^"'\s,}]*[\s(\[!]`)

func (p *parser) peek(ahead int) *token.Token {
	if ahead >= len(p.tokens) || p.failure != nil {
		return endOfInput
	}
	return p.tokens[ahead]
}

func (p *parser) next() *token.Token {
	t := p.peek(0)
	if t != endOfInput {
		p.tokens = p.tokens[1:]
	}
	return t
}

func (p *parser) accept(kind token.Type) bool { return p.peek(0).Type == kind && p.next() != nil }

func (p *parser) stop(t *token.Token, message, hint string) *Node {
	if p.failure == nil {
		p.failure = &syntaxError{line: t.Position.Line, column: t.Position.Column, message: message, hint: hint}
	}
	return p.node(t, Scalar)
}

// refuse is stop for a mistake that no quoting would cure.
func (p *parser) refuse(t *token.Token, message, hint string) *Node {
	if p.failure == nil {
		p.stop(t, message, hint)
		p.failure.certain = true
	}
	return p.node(t, Scalar)
}

func (p *parser) node(t *token.Token, kind Kind) *Node {
	return &Node{position: position{p.source, t.Position.Line, t.Position.Column}, Kind: kind}
}

func (p *parser) document() *Node {
	for p.peek(0).Type == token.DirectiveType {
		for line := p.peek(0).Position.Line; p.peek(0).Position.Line == line; {
			p.next()
		}
	}
	p.accept(token.DocumentHeaderType)
	root := p.blockValue(&token.Token{Position: &token.Position{Line: 1, Column: 1}}, 0)
	ended := false
	for p.accept(token.DocumentEndType) || p.accept(token.DocumentHeaderType) {
		ended = true
	}
	switch t := p.peek(0); {
	case t == endOfInput:
	case ended:
		p.stop(t, "a second YAML document starts here", `keep one document in a file: remove the "---" above`)
	default:
		p.unexpected(t)
	}
	return root
}

func (p *parser) unexpected(t *token.Token) *Node {
	return p.stop(t, "unexpected "+Quote(t.Value), "check the indentation and the punctuation before it")
}

func isScalar(t *token.Token) bool {
	return t != endOfInput && (t.Indicator == token.NotIndicator || t.Indicator == token.QuotedScalarIndicator) &&
		t.Type != token.DocumentHeaderType && t.Type != token.DocumentEndType
}

func (p *parser) atKey() bool {
	return isScalar(p.peek(0)) && p.peek(1).Type == token.MappingValueType
}

// blockValue reads what follows owner, the ":" of a key or the "-" of an item
// that starts in the given column.
func (p *parser) blockValue(owner *token.Token, column int) *Node {
	return p.decorated(func() *Node {
		t := p.peek(0)
		afterKey := owner.Type == token.MappingValueType
		item := t.Type == token.SequenceEntryType
		switch {
		case t == endOfInput, t.Type == token.DocumentHeaderType, t.Type == token.DocumentEndType:
			return p.node(owner, Scalar)
		case !item && !p.atKey():
			// The scanner's position for text of several lines cannot be trusted.
			if t.Position.Line > owner.Position.Line && t.Position.Column <= column && !strings.Contains(strings.TrimSpace(t.Origin), "\n") {
				return p.unexpected(t)
			}
			return p.inline()
		case afterKey && t.Position.Line == owner.Position.Line && (item || p.peek(1).Position.Line == t.Position.Line):
			return p.stop(t, "a nested map or list cannot start on the line of its key",
				`start it on the next line, or put text that has ": " in quotes`)
		case item && (t.Position.Column > column || afterKey && t.Position.Column == column):
			return p.blockList()
		case t.Position.Column > column:
			return p.blockMap()
		}
		return p.node(owner, Scalar)
	})
}

// decorated reads the anchor and tag that may come before a value, and then the value.
func (p *parser) decorated(read func() *Node) *Node {
	if p.depth > maxNesting {
		return p.refuse(p.peek(0), (&extent{depth: p.depth}).excess(), "")
	}
	anchor, text := "", false
	for {
		t := p.peek(0)
		if p.accept(token.AnchorType) {
			anchor = p.next().Value
		} else if !p.accept(token.TagType) {
			break
		} else if text = t.Value == "!!str"; !text {
			p.stop(t, "the YAML tag "+Quote(t.Value)+" is not supported", `remove it, or put text that starts with "!" in quotes`)
		}
		if p.atKey() && p.peek(0).Position.Line == t.Position.Line {
			p.stop(t, "a key cannot have an anchor or a tag", "to anchor the map, start its keys on the next line")
		}
	}
	p.depth++
	n := read()
	p.depth--
	if text && n.Kind == Scalar {
		n = &Node{position: n.position, Text: n.Text, Quoted: true, escape: n.escape}
	}
	if anchor != "" {
		p.anchors[anchor] = n
	}
	return n
}

func (p *parser) blockList() *Node {
	n := p.node(p.peek(0), List)
	for p.peek(0).Type == token.SequenceEntryType && p.peek(0).Position.Column == n.column {
		n.Items = append(n.Items, p.blockValue(p.next(), n.column))
	}
	return n
}

func (p *parser) blockMap() *Node {
	n := p.node(p.peek(0), Mapping)
	for p.atKey() && p.peek(0).Position.Column == n.column {
		key := p.key()
		n.Pairs = append(n.Pairs, Pair{key, p.blockValue(p.next(), n.column)})
	}
	return p.merged(n)
}

// inline reads a value whose end does not depend on indentation.
func (p *parser) inline() *Node {
	switch t := p.peek(0); {
	case t.Type == token.SequenceStartType:
		return p.flowList()
	case t.Type == token.MappingStartType:
		return p.flowMap()
	case t.Type == token.AliasType:
		return p.alias()
	case p.accept(token.LiteralType), p.accept(token.FoldedType):
		n := p.node(t, Scalar)
		n.Quoted = true
		if p.peek(0).Type == token.StringType {
			n.Text = p.next().Value
		}
		return n
	case isScalar(t):
		return p.scalar()
	default:
		return p.unexpected(t)
	}
}

func (p *parser) scalar() *Node {
	t := p.next()
	n := p.node(t, Scalar)
	n.Text, n.Quoted = t.Value, t.Indicator == token.QuotedScalarIndicator
	if t.Type == token.DoubleQuoteType {
		n.escape = pathEscape(t.Origin)
	}
	if !n.Quoted && strings.Contains(strings.TrimSpace(t.Origin), "\t") {
		// The scanner would drop the tab and join the words.
		p.refuse(t, "there is a tab inside unquoted text", "use a space, or put the text in quotes")
	}
	return n
}

func (p *parser) key() *Node {
	key := p.scalar()
	if colon := p.peek(0); !key.Quoted && colon.Position.Line != key.line {
		p.refuse(colon, "this key runs on from the line above", "check this line's indentation, and the line above for a missing colon or comma")
	}
	return key
}

func (p *parser) alias() *Node {
	star, name := p.next(), p.next().Value
	n := p.anchors[name]
	if n == nil {
		return p.refuse(star, "unknown anchor "+Quote(name), HintAmong(name, slices.Sorted(maps.Keys(p.anchors))))
	}
	p.aliased.add(n, p.depth-1)
	if excess := p.aliased.excess(); excess != "" {
		return p.refuse(star, excess, "")
	}
	return n
}

// flow reads the comma-separated entries between a pair of brackets.
func (p *parser) flow(closing token.Type, bracket string, entry func()) {
	opening := p.next()
	for !p.accept(closing) && p.failure == nil {
		if p.peek(0) != endOfInput {
			entry()
		}
		t := p.peek(0)
		switch {
		case p.accept(token.CollectEntryType), t.Type == closing:
		case t == endOfInput:
			p.refuse(opening, "this "+Quote(opening.Value)+" is never closed", "add "+Quote(bracket))
		case t.Position.Line > opening.Position.Line:
			p.stop(t, fmt.Sprintf(`expected "," or %q`, bracket),
				fmt.Sprintf("the %q on line %d is still open", opening.Value, opening.Position.Line))
		default:
			p.stop(t, fmt.Sprintf(`expected "," or %q`, bracket), "put text that has , : [ ] { or } in quotes")
		}
	}
}

func (p *parser) flowList() *Node {
	n := p.node(p.peek(0), List)
	p.flow(token.SequenceEndType, "]", func() {
		n.Items = append(n.Items, p.decorated(func() *Node {
			if !p.atKey() {
				return p.inline()
			}
			// [a: 1] is short for [{a: 1}].
			if colon := p.peek(1).Position; p.peek(2).Position.Line == colon.Line && p.peek(2).Position.Column == colon.Column+1 {
				return p.stop(p.peek(0), `text that has ":" needs quotes here`, "")
			}
			item := p.node(p.peek(0), Mapping)
			item.Pairs = []Pair{p.flowPair()}
			return p.merged(item)
		}))
	})
	return n
}

func (p *parser) flowMap() *Node {
	n := p.node(p.peek(0), Mapping)
	p.flow(token.MappingEndType, "}", func() {
		if t := p.peek(0); p.atKey() {
			n.Pairs = append(n.Pairs, p.flowPair())
		} else {
			p.stop(t, `expected "key: value", not `+Quote(t.Value), "put text that has a comma in quotes, and write decimals with a point")
		}
	})
	return p.merged(n)
}

var restOfClock = regexp.MustCompile(`^(\d\d(?::\d\d)?): +`)

func (p *parser) flowPair() Pair {
	key, colon := p.key(), p.next()
	if t := p.peek(0); !key.Quoted && t.Indicator == token.NotIndicator && t.Position.Column == colon.Position.Column+1 {
		// The scanner ends a key at its first colon, even in {08:00: 3}.
		if rest := restOfClock.FindStringSubmatch(t.Value); rest != nil {
			key.Text, t.Value = key.Text+":"+rest[1], t.Value[len(rest[0]):]
			t.Position.Column += len(rest[0])
		}
	}
	return Pair{key, p.decorated(func() *Node {
		if t := p.peek(0); t == endOfInput || t.Type == token.CollectEntryType || t.Type == token.MappingEndType {
			return p.node(colon, Scalar)
		}
		return p.inline()
	})}
}

// merged reports and drops a map's duplicate keys, and replaces "<<" with the
// keys that it brings. The map's own keys win, and then those merged first.
func (p *parser) merged(n *Node) *Node {
	first := make(map[string]*Node, len(n.Pairs))
	own := make([]Pair, 0, len(n.Pairs))
	for _, entry := range n.Pairs {
		if earlier := first[entry.Key.Text]; earlier != nil {
			p.Fail(entry.Key, "duplicate key "+entry.Key.String(), "remove or rename this one or the one "+earlier.where())
			continue
		}
		first[entry.Key.Text] = entry.Key
		own = append(own, entry)
	}
	n.Pairs = n.Pairs[:0]
	for _, entry := range own {
		if entry.Key.Text != "<<" || entry.Key.Quoted {
			n.Pairs = append(n.Pairs, entry)
			continue
		}
		for _, from := range OneOrMany(entry.Value) {
			if from.Kind != Mapping {
				p.Fail(entry.Key, `"<<" merges maps, not `+from.String(), "write <<: *anchor")
			}
			for _, brought := range from.Pairs {
				if first[brought.Key.Text] == nil {
					first[brought.Key.Text] = brought.Key
					n.Pairs = append(n.Pairs, brought)
				}
			}
		}
	}
	return n
}
