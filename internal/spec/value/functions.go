package value

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"reflect"
	"slices"
	"unicode"

	"github.com/expr-lang/expr/ast"
	"github.com/expr-lang/expr/builtin"
	"github.com/expr-lang/expr/conf"

	"github.com/tandem-sim/tandem/internal/base/portable"
	"github.com/tandem-sim/tandem/internal/spec/value/datum"
)

// clockFunctions are the builtins that read the wall clock or the machine's time zones, or serve only those.
var clockFunctions = []string{"now", "date", "duration", "timezone"}

// functions adds to expr's builtins, and replaces those whose result would vary between runs or machines.
var functions = func() conf.FunctionsTable {
	table := conf.FunctionsTable{}
	for _, f := range []*builtin.Function{
		realFunction("sqrt", math.Sqrt),
		realFunction("exp", portable.Exp),
		realFunction("log", portable.Log),
		realFunction("log10", portable.Log10),
		realFunction("sin", portable.Sin),
		realFunction("cos", portable.Cos),
		inKeyOrder("keys", func(e datum.Entry) any { return e.Key.Interface() }),
		inKeyOrder("values", func(e datum.Entry) any { return e.Value }),
		inKeyOrder("toPairs", func(e datum.Entry) any { return []any{e.Key.Interface(), e.Value} }),
		{Name: "int", Func: toInt, Validate: validatorOf("int")},
		{Name: "with", Func: with, Validate: validateWith},
		{Name: "%", Func: remainder, Validate: validateRemainder},
		{Name: spendFunction, Func: spend},
	} {
		table[f.Name] = f
	}
	for name, f := range replacements {
		table[own(name)] = &builtin.Function{Name: own(name), Func: f}
	}
	return table
}()

func newConfig() *conf.Config {
	config := conf.CreateNew()
	config.Functions = functions
	config.MaxNodes = 0 // compile counts them, with a clearer message
	config.Disabled["$env"] = true
	for _, name := range clockFunctions {
		config.Disabled[name] = true
		delete(config.Builtins, name)
	}
	return config
}

// functionNames lists what an expression can call.
func functionNames() []string {
	names := slices.AppendSeq(slices.Clone(builtin.Names), maps.Keys(functions))
	slices.Sort(names)
	return slices.DeleteFunc(slices.Compact(names), func(name string) bool {
		return slices.Contains(clockFunctions, name) || !unicode.IsLetter(rune(name[0]))
	})
}

func validatorOf(name string) func([]reflect.Type) (reflect.Type, error) {
	return builtin.Builtins[builtin.Index[name]].Validate
}

func realFunction(name string, f func(float64) float64) *builtin.Function {
	return &builtin.Function{
		Name:  name,
		Types: []reflect.Type{reflect.TypeOf(f)},
		Func: func(arguments ...any) (any, error) {
			if x, ok := datum.AsNumber(arguments[0]); ok {
				if y := f(x); !math.IsNaN(y) {
					return y, nil
				}
			}
			return nil, fmt.Errorf("cannot take %s of %s", name, datum.Describe(arguments[0]))
		},
	}
}

func inKeyOrder(name string, item func(datum.Entry) any) *builtin.Function {
	return &builtin.Function{
		Name:     name,
		Validate: validatorOf(name),
		Func: func(arguments ...any) (any, error) {
			m := reflect.ValueOf(arguments[0])
			if m.Kind() != reflect.Map {
				return nil, fmt.Errorf("%s needs a map, not %s", name, datum.Describe(arguments[0]))
			}
			entries, err := datum.SortedEntries(m)
			list := make([]any, len(entries))
			for i, e := range entries {
				list[i] = item(e)
			}
			return list, err
		},
	}
}

var errWith = errors.New("write with(map, key, value) or with(list, index, value)")

// with returns a copy of a map or list in which one key or index has a new value.
func with(arguments ...any) (any, error) {
	container, err := datum.Normalize(arguments[0])
	if err != nil {
		return nil, err
	}
	key, isKey := arguments[1].(string)
	index, isIndex := arguments[1].(int)
	switch changed := forExpr(container).(type) {
	case map[string]any:
		if isKey {
			changed[key] = arguments[2]
			return changed, nil
		}
	case []any:
		if isIndex && (index < -len(changed) || index >= len(changed)) {
			return nil, fmt.Errorf("index %d is outside a list of %d", index, len(changed))
		}
		if isIndex {
			changed[(index+len(changed))%len(changed)] = arguments[2]
			return changed, nil
		}
	}
	return nil, errWith
}

func validateWith(arguments []reflect.Type) (reflect.Type, error) {
	switch {
	case len(arguments) != 3 || arguments[0] == nil:
		return nil, errWith
	case arguments[0].Kind() == reflect.Map:
		return reflect.TypeFor[map[string]any](), nil
	case arguments[0].Kind() == reflect.Slice:
		return reflect.TypeFor[[]any](), nil
	case arguments[0] == anyType:
		return anyType, nil
	}
	return nil, errWith
}

// widenRemainder replaces expr's %, which takes only integers, because a time
// of day is now % 1440 and now is not one.
func widenRemainder(node *ast.Node) {
	if b, ok := (*node).(*ast.BinaryNode); ok && b.Operator == "%" {
		ast.Patch(node, call("%", b.Left, b.Right))
	}
}

func call(function string, arguments ...ast.Node) ast.Node {
	return &ast.CallNode{Callee: &ast.IdentifierNode{Value: function}, Arguments: arguments}
}

func remainder(arguments ...any) (any, error) {
	x, xIsNumber := datum.AsNumber(arguments[0])
	y, yIsNumber := datum.AsNumber(arguments[1])
	if !xIsNumber || !yIsNumber || y == 0 {
		return nil, fmt.Errorf("cannot take the remainder of %s by %s", datum.Describe(arguments[0]), datum.Describe(arguments[1]))
	}
	m, xIsInt := arguments[0].(int)
	n, yIsInt := arguments[1].(int)
	if xIsInt && yIsInt {
		return m % n, nil
	}
	return math.Mod(x, y), nil
}

func validateRemainder(arguments []reflect.Type) (reflect.Type, error) {
	for _, t := range arguments {
		if t != anyType && !Number.allows(t) {
			return nil, fmt.Errorf("%% needs numbers, not %s", datum.DescribeType(t))
		}
	}
	if float := reflect.TypeFor[float64](); slices.Contains(arguments, float) {
		return float, nil
	}
	if slices.Contains(arguments, anyType) {
		return anyType, nil
	}
	return reflect.TypeFor[int](), nil
}
