package value

import (
	"fmt"
	"reflect"
	"regexp/syntax"

	"github.com/expr-lang/expr/ast"

	"github.com/tandem-sim/tandem/internal/spec/value/datum"
)

// Expr bounds what an expression allocates but not how long it runs, so every
// operation whose work grows with its operands is made to pay for them first.
// Steps are counted, not timed, so that every machine gives the same verdict.

// No source can spell these names.
const (
	meterKey      = "(meter)"
	spendFunction = "(spend)"
)

var errTooManySteps = fmt.Errorf("the expression takes more than the limit of %d steps", MaxExpressionSteps)

// price is what one use of a value costs.
type price struct {
	perItem int  // for each item of a list, without looking inside
	perPart int  // for each item and character, at any depth
	squared bool // every item meets every other
}

var linear = price{perPart: 1}

// meter holds the steps left to one evaluation.
type meter struct{ left int }

func (m *meter) pay(steps int) error {
	if m.left -= steps; m.left < 0 {
		return errTooManySteps
	}
	return nil
}

// spend takes a meter, a price and a value, and returns the value.
func spend(arguments ...any) (any, error) {
	m, cost, v := arguments[0].(*meter), arguments[1].(*price), arguments[2]
	if cost.perItem > 0 {
		if list := reflect.ValueOf(v); list.Kind() == reflect.Slice || list.Kind() == reflect.String {
			m.left -= list.Len() * cost.perItem
		} else {
			return nil, fmt.Errorf("only a list can be looped over, not %s", datum.Describe(v))
		}
	} else {
		before := m.left
		if err := m.weigh(v); err != nil {
			return nil, err
		}
		parts := before - m.left
		m.left = before - parts*cost.perPart
		if list := reflect.ValueOf(v); cost.squared && (list.Kind() == reflect.Slice || list.Kind() == reflect.String) {
			m.left -= list.Len() * parts / 2
		}
	}
	if m.left < 0 {
		return nil, errTooManySteps
	}
	return v, nil
}

// weigh takes a step for each part of v. It gives up when none is left, as a
// list that holds one list many times over can be far larger than its memory.
func (m *meter) weigh(v any) error {
	if m.left--; m.left < 0 {
		return errTooManySteps
	}
	switch v := v.(type) {
	case string:
		m.left -= len(v)
	case []byte:
		m.left -= len(v)
	case []int:
		m.left -= len(v)
	case []string:
		for _, item := range v {
			m.left -= 1 + len(item)
		}
	case []any:
		for _, item := range v {
			if err := m.weigh(item); err != nil {
				return err
			}
		}
	case map[string]any:
		for key, item := range v {
			m.left -= len(key)
			if err := m.weigh(item); err != nil {
				return err
			}
		}
	case map[any]any, map[any][]any:
		// This also keeps keys that have no order away from string().
		entries, err := datum.SortedEntries(reflect.ValueOf(v))
		for i := 0; i < len(entries) && err == nil; i++ {
			err = m.weigh([]any{entries[i].Key.Interface(), entries[i].Value})
		}
		return err
	}
	return nil
}

// addMetering rewrites a checked tree so that it pays as it goes.
func addMetering(root *ast.Node) (err error) {
	done := map[ast.Node]bool{}
	walk(root, func(node *ast.Node) {
		if done[*node] {
			return
		}
		done[*node] = true
		switch n := (*node).(type) {
		case *ast.ArrayNode, *ast.MapNode:
			charge(node, linear)
		case *ast.MemberNode:
			chargeText(&n.Property)
		case *ast.CallNode:
			if name := n.Callee.(*ast.IdentifierNode).Value; name != spendFunction && name != "%" {
				chargeArguments(name, n.Arguments)
			}
		case *ast.BuiltinNode:
			chargeArguments(n.Name, n.Arguments)
			if n.Name == "map" {
				charge(node, linear)
			}
		case *ast.BinaryNode:
			if n.Operator != "matches" {
				chargeOperands(n)
			} else if err == nil {
				err = chargeMatch(n)
			}
		}
	})
	return err
}

func chargeArguments(function string, arguments []ast.Node) {
	if len(arguments) > 1 {
		if body, ok := arguments[1].(*ast.PredicateNode); ok {
			cost := price{perItem: countNodes(body)}
			if function == "sortBy" {
				cost.perItem += sortingSteps
			}
			charge(&arguments[0], cost)
			return
		}
	}
	for i := range arguments {
		switch {
		case function == "first" || function == "last" || function == "get" || function == "take" || function == "type":
		case function == "len" && arguments[i].Type().Kind() == reflect.Slice:
		case function == "uniq" || function == "trim" && i == 1:
			charge(&arguments[i], price{perPart: 1, squared: true})
		case function == "sort" || function == "median":
			charge(&arguments[i], price{perPart: sortingSteps})
		case !isSmall(arguments[i]):
			charge(&arguments[i], linear)
		}
	}
}

// sortingSteps is about the comparisons for each item of the longest list.
const sortingSteps = 20

func chargeOperands(n *ast.BinaryNode) {
	switch n.Operator {
	case "==", "!=", "<", "<=", ">", ">=", "startsWith", "endsWith":
		// These stop at the end of the smaller operand.
		if !isSmall(n.Left) && !isSmall(n.Right) {
			charge(&n.Right, linear)
		}
	case "+":
		chargeText(&n.Left)
		chargeText(&n.Right)
	case "contains":
		chargeText(&n.Left)
	case "in":
		chargeText(&n.Left)
		if n.Right.Type().Kind() != reflect.Map {
			charge(&n.Right, linear)
		}
	}
}

// chargeText charges for what may be text, which takes time to copy, search or hash.
func chargeText(node *ast.Node) {
	if t := (*node).Type(); !isSmall(*node) && (t == anyType || t.Kind() == reflect.String) {
		charge(node, linear)
	}
}

func chargeMatch(n *ast.BinaryNode) error {
	pattern, ok := n.Right.(*ast.StringNode)
	if !ok {
		return &ExpressionError{Offset: n.Location().From, Message: "matches needs a fixed pattern, in quotes"}
	}
	parsed, err := syntax.Parse(pattern.Value, syntax.Perl)
	if err != nil {
		return err
	}
	program, err := syntax.Compile(parsed.Simplify())
	if err != nil {
		return err
	}
	charge(&n.Left, price{perPart: len(program.Inst)})
	return nil
}

// isSmall spares the commonest expressions the cost of being metered. It goes
// by a node's form, since expr can be wrong about its type.
func isSmall(node ast.Node) bool {
	switch n := node.(type) {
	case *ast.NilNode, *ast.BoolNode, *ast.IntegerNode, *ast.FloatNode, *ast.UnaryNode:
		return true
	case *ast.StringNode:
		return len(n.Value) <= 64
	case *ast.BinaryNode:
		return n.Operator == "-" || n.Operator == "*" || n.Operator == "/" ||
			n.Operator == "+" && isSmall(n.Left) && isSmall(n.Right)
	case *ast.IdentifierNode:
		return isInput(n.Value) && Number.allows(n.Type())
	}
	return false
}

func charge(node *ast.Node, cost price) {
	static := *(*node).Nature()
	ast.Patch(node, call(spendFunction, &ast.IdentifierNode{Value: meterKey}, &ast.ConstantNode{Value: &cost}, *node))
	(*node).SetNature(static)
}
