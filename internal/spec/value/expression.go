package value

import (
	"errors"
	"fmt"
	"reflect"
	"regexp"
	"strings"
	"unicode/utf8"

	"github.com/expr-lang/expr/ast"
	"github.com/expr-lang/expr/checker"
	"github.com/expr-lang/expr/compiler"
	"github.com/expr-lang/expr/file"
	"github.com/expr-lang/expr/parser"
	"github.com/expr-lang/expr/vm"

	"github.com/tandem-sim/tandem/internal/base/textfile"
	"github.com/tandem-sim/tandem/internal/spec/value/datum"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// The limits of an expression.
const (
	// MaxExpressionLength is in characters.
	MaxExpressionLength = 4096
	// MaxExpressionNodes counts names, literals and operators.
	MaxExpressionNodes = 1000
	// MaxExpressionMemory counts the items and characters that one evaluation builds.
	MaxExpressionMemory = 1_000_000
	// MaxExpressionSteps bounds the work of one evaluation: the nodes that its
	// loops run, and the items and characters that its functions go through.
	MaxExpressionSteps = 5_000_000
)

// Result is the type that an expression must give.
type Result uint8

// The results.
const (
	Anything Result = iota
	Number
	Text // or bytes
	Condition
)

func (r Result) allows(t reflect.Type) bool {
	switch {
	case r == Anything:
		return true
	case t == nil:
		return false
	case r == Number:
		return t.Kind() >= reflect.Int && t.Kind() <= reflect.Float64
	case r == Text:
		return t.Kind() == reflect.String || t == reflect.TypeFor[[]byte]()
	}
	return t.Kind() == reflect.Bool
}

func (r Result) mismatch(got string) error {
	needed := [...]string{Number: "a number", Text: "text", Condition: "true or false"}[r]
	return fmt.Errorf("the result must be %s, not %s", needed, got)
}

// Names is what an expression may refer to.
type Names struct {
	// HasEntity is false where there is no entity, as in a source's "every".
	HasEntity bool
	// Entities are the types that the entity may have.
	Entities []*ets.EntityType
	// Variables holds the initial value of each variable that the federate may read.
	Variables map[string]any
}

// ExpressionError is a mistake in an expression.
type ExpressionError struct {
	Offset  int // in runes from the start of the source
	Message string
	// For an unknown name: its kind ("name", "attribute" or "variable"), the
	// name, and the names that would have been right.
	UnknownKind, Unknown string
	Known                []string
}

func (e *ExpressionError) Error() string { return e.Message }

type expression struct {
	source  string
	program *vm.Program
	inputs  []input // in order of first appearance
	want    Result
}

// Expression compiles source, which has no leading "=". Errors are *ExpressionError.
func Expression(source string, names Names, want Result) (*Spec, error) {
	e, err := compile(source, names, want)
	if err == nil && len(e.inputs) == 0 {
		// It will always do the same, so a failure need not wait for the run.
		_, err = newMachine().run(e, nil)
	}
	if err == nil {
		return &Spec{expression: e}, nil
	}
	if own, ok := errors.AsType[*ExpressionError](err); ok {
		return nil, own
	}
	mistake := &ExpressionError{Message: plainMessage(err)}
	if located, ok := errors.AsType[*file.Error](err); ok {
		mistake.Offset = located.From
	}
	return nil, mistake
}

// compile takes expr's steps one by one, to rewrite the tree between them. It
// leaves out the optimiser, which trusts static types that can be wrong.
func compile(source string, names Names, want Result) (*expression, error) {
	if strings.TrimSpace(source) == "" {
		return nil, errors.New("the expression is empty")
	}
	if utf8.RuneCountInString(source) > MaxExpressionLength {
		return nil, fmt.Errorf("the expression is longer than the limit of %d characters", MaxExpressionLength)
	}
	// The parser is not told of count and now, or it would not parse count(list, test).
	config := newConfig()
	tree, err := parser.ParseWithConfig(source, config)
	if err != nil {
		return nil, err
	}
	if countNodes(tree.Node) > MaxExpressionNodes {
		return nil, fmt.Errorf("the expression has more than the limit of %d names, literals and operators", MaxExpressionNodes)
	}
	inputs, environment, err := resolve(&tree.Node, names)
	if err != nil {
		return nil, err
	}
	walk(&tree.Node, widenRemainder)

	config.WithEnv(environment)
	result, err := checker.Check(tree, config)
	if err != nil {
		return nil, err
	}
	if tree.Node.Nature().Nil {
		result = nil
	}
	if result != anyType && !want.allows(result) {
		return nil, want.mismatch(datum.DescribeType(result))
	}

	if err := addMetering(&tree.Node); err != nil {
		return nil, err
	}
	correct(&tree.Node)
	walk(&tree.Node, distrustTypes)
	program, err := compiler.Compile(tree, config)
	return &expression{source: source, program: program, inputs: inputs, want: want}, err
}

// distrustTypes makes == look at the values. Expr takes max(0, 2.5) for an int,
// and would choose a comparison that fails on anything else.
func distrustTypes(node *ast.Node) {
	if b, ok := (*node).(*ast.BinaryNode); ok && (b.Operator == "==" || b.Operator == "!=") {
		b.Left.SetType(anyType)
	}
}

var anyType = reflect.TypeFor[any]()

type visitor func(node *ast.Node)

func (v visitor) Visit(node *ast.Node) { v(node) }

// walk visits every node after its children, from left to right. A node can
// have two parents, as b has in a < b < c, and is then visited twice.
func walk(root *ast.Node, visit visitor) { ast.Walk(root, visit) }

// countNodes stops just past the limit, since nodes with two parents can make
// a short source take for ever to walk. Only a panic can leave expr's walk.
func countNodes(root ast.Node) (count int) {
	type enough struct{}
	defer func() {
		if r := recover(); r != nil && r != (enough{}) {
			panic(r)
		}
	}()
	walk(&root, func(*ast.Node) {
		if count++; count > MaxExpressionNodes {
			panic(enough{})
		}
	})
	return count
}

var plainWords = strings.NewReplacer(
	"memory budget exceeded", fmt.Sprintf("the expression builds more than the limit of %d items and characters", MaxExpressionMemory),
	`unexpected token Operator("=")`, "unexpected =; write == to compare",
	"unexpected token EOF", "the expression ends too soon",
	"interface conversion: interface {}", "a value",
	"map[string]interface {}", "map",
	"[]interface {}", "list",
	"interface {}", "any",
	"[]uint8", "bytes",
	"float64", "float",
	"<nil>", "nil",
	"runtime error: ", "",
)

var longLiteral = regexp.MustCompile(`^invalid \w+ literal: strconv\.ParseInt: parsing "(\w+)": value out of range`)

// plainMessage gives an error from expr as one line, without Go's type names.
func plainMessage(err error) string {
	if located, ok := errors.AsType[*file.Error](err); ok {
		if literal := longLiteral.FindStringSubmatch(located.Message); literal != nil {
			return datum.OutOfRange("%.60s", literal[1]).Error()
		}
		return textfile.Printable(datum.Shorten(plainWords.Replace(strings.TrimSpace(located.Message))))
	}
	return err.Error()
}
