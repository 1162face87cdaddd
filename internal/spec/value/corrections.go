package value

import (
	"reflect"
	"slices"
	"strings"

	"github.com/expr-lang/expr/ast"
	"github.com/expr-lang/expr/builtin"
	"github.com/expr-lang/expr/vm/runtime"

	"github.com/tandem-sim/tandem/internal/base/portable"
)

// Expr lets whole numbers wrap, counts text in bytes here and in characters there, and
// leaves powers and conversions to the processor. Those operations are replaced after the
// tree is checked and metered, which keeps its types, messages and costs. A replacement looks
// at the values, since expr can be wrong about their types.

// own gives a replacement a name that no source can spell.
func own(name string) string { return "(" + name + ")" }

// correct rewrites a tree so that it uses the replacements.
func correct(root *ast.Node) {
	c := corrector{}
	walk(root, func(node *ast.Node) {
		original := *node
		if c[original] == nil {
			replacement := c.replace(original)
			replacement.SetNature(*original.Nature())
			c[original] = replacement
		}
		*node = c[original]
	})
}

// corrector holds what each node became, as one with two parents is visited twice.
type corrector map[ast.Node]ast.Node

// final marks a new node that is not to be replaced in its turn.
func (c corrector) final(node ast.Node) ast.Node {
	c[node] = node
	return node
}

func (c corrector) replace(node ast.Node) ast.Node {
	switch n := node.(type) {
	case *ast.UnaryNode:
		if _, literal := n.Node.(*ast.IntegerNode); n.Operator == "-" && !literal {
			return callOwn("negate", n.Node)
		}
	case *ast.BinaryNode:
		return c.operator(n)
	case *ast.BuiltinNode:
		return c.builtin(n)
	case *ast.MemberNode:
		if _, named := n.Property.(*ast.StringNode); !named {
			member := &ast.MemberNode{Node: held(), Property: callOwn("index", held(), n.Property), Optional: n.Optional}
			return hold(asCharacters(n.Node), c.final(member))
		}
	case *ast.SliceNode:
		offset := func(position ast.Node) ast.Node {
			if position == nil {
				return nil
			}
			return callOwn("offset", held(), position, &ast.IdentifierNode{Value: meterKey})
		}
		return hold(n.Node, c.final(&ast.SliceNode{Node: held(), From: offset(n.From), To: offset(n.To), Optional: n.Optional}))
	}
	return node
}

func (c corrector) operator(n *ast.BinaryNode) ast.Node {
	// Expr still does the operation, since it counts the memory that text and ranges take.
	checked := func() ast.Node {
		right := callOwn(n.Operator, held(), n.Right)
		return hold(n.Left, c.final(&ast.BinaryNode{Operator: n.Operator, Left: held(), Right: right}))
	}
	switch n.Operator {
	case "**", "^":
		return callOwn("**", n.Left, n.Right)
	case "..":
		return checked()
	case "+":
		if !neverWhole(n.Left) && !neverWhole(n.Right) {
			return checked()
		}
	case "-", "*":
		if !neverWhole(n.Left) && !neverWhole(n.Right) {
			return callOwn(n.Operator, n.Left, n.Right)
		}
	}
	return n
}

// neverWhole spares the commonest expressions a check for overflow.
func neverWhole(node ast.Node) bool {
	switch n := node.(type) {
	case *ast.FloatNode, *ast.StringNode:
		return true
	case *ast.BinaryNode:
		return n.Operator == "/"
	case *ast.IdentifierNode:
		return isInput(n.Value) && n.Type().Kind() == reflect.Float64
	}
	return false
}

// counts gives the place of the argument that a builtin turns into a whole number.
var counts = map[string]int{"repeat": 1, "split": 2, "splitAfter": 2, "replace": 3}

func (c corrector) builtin(n *ast.BuiltinNode) ast.Node {
	arguments := slices.Clone(n.Arguments)
	if i, ok := counts[n.Name]; ok && i < len(arguments) {
		arguments[i] = callOwn("count", arguments[i])
	}
	if len(arguments) > 0 && (builtin.Builtins[builtin.Index[n.Name]].Predicate || slices.Contains([]string{"first", "last", "get"}, n.Name)) {
		arguments[0] = asCharacters(arguments[0])
	}
	switch {
	case functions[n.Name] != nil: // written as ::name
		return call(n.Name, arguments...)
	case n.Name == "get" && len(arguments) > 1:
		get := &ast.BuiltinNode{Name: n.Name, Arguments: slices.Concat([]ast.Node{held(), callOwn("index", held(), arguments[1])}, arguments[2:])}
		return hold(arguments[0], c.final(get))
	case n.Name == "sum":
		var item ast.Node = &ast.PointerNode{}
		if len(arguments) > 1 {
			item = arguments[1]
		}
		addition := &ast.BinaryNode{Operator: "+", Left: item, Right: &ast.PointerNode{Name: "acc"}}
		return c.final(&ast.BuiltinNode{Name: "reduce", Arguments: []ast.Node{arguments[0], c.final(c.operator(addition)), &ast.IntegerNode{}}})
	case slices.Contains([]string{"abs", "bitshl", "log2", "indexOf", "lastIndexOf"}, n.Name):
		return callOwn(n.Name, arguments...)
	}
	return c.final(&ast.BuiltinNode{Name: n.Name, Arguments: arguments})
}

// asCharacters passes the meter last, because a nil in a?.b[i] leaves in the middle of the call.
func asCharacters(node ast.Node) ast.Node {
	return callOwn("characters", node, &ast.IdentifierNode{Value: meterKey})
}

func callOwn(name string, arguments ...ast.Node) ast.Node { return call(own(name), arguments...) }

// hold evaluates a value once, for a body that refers to it as held().
func hold(value, body ast.Node) ast.Node {
	return &ast.VariableDeclaratorNode{Name: own("held"), Value: value, Expr: body}
}

func held() ast.Node { return &ast.IdentifierNode{Value: own("held")} }

// replacements are the functions that correct calls, by their names before own.
var replacements = map[string]func(arguments ...any) (any, error){
	"+": checkAddend, "-": subtract, "*": multiply, "negate": negate, "abs": abs, "bitshl": shiftLeft,
	"..": checkRangeEnd, "count": checkCount, "index": checkIndex,
	"characters": characters, "offset": byteOffset,
	"indexOf": inCharacters(strings.Index), "lastIndexOf": inCharacters(strings.LastIndex),
	"**": func(arguments ...any) (any, error) {
		return portable.Pow(runtime.ToFloat64(arguments[0]), runtime.ToFloat64(arguments[1])), nil
	},
	"log2": func(arguments ...any) (any, error) { return portable.Log2(builtin.Float(arguments[0]).(float64)), nil },
}
