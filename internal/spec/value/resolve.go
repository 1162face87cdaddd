package value

import (
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/expr-lang/expr/ast"
	"github.com/expr-lang/expr/types"
)

// origin is the part of a Scope that an input comes from.
type origin uint8

const (
	fromNow origin = iota
	fromCount
	fromReplica
	fromReplicas
	fromEntity
	fromShared
)

// plainNames is indexed by origin.
var plainNames = []string{"now", "count", "replica", "replicas"}

// input is one thing that an expression names.
type input struct {
	key    string // as in "count" or "entity.weight": its key in the environment
	origin origin
	name   string // of an attribute or variable
	zero   any    // of an attribute, for entities that lack it
}

// isInput tells the key of an input from a name that let has declared.
func isInput(key string) bool { return strings.Contains(key, ".") || slices.Contains(plainNames, key) }

// resolver turns entity.x and shared.x into plain identifiers, so that an
// evaluation has only to fetch the few that the expression uses.
type resolver struct {
	names       Names
	inputs      []input
	environment types.Map

	declared map[string]bool   // by let
	hasRole  map[ast.Node]bool // callees, and the entity of entity.x
	err      *ExpressionError
}

func resolve(root *ast.Node, names Names) ([]input, types.Map, error) {
	r := &resolver{
		names:       names,
		environment: types.Map{"now": types.Float64, "count": types.Int, "replica": types.Int, "replicas": types.Int},
		declared:    map[string]bool{},
		hasRole:     map[ast.Node]bool{},
	}
	walk(root, r.survey)
	walk(root, r.rewrite)
	if r.err != nil {
		return nil, nil, r.err
	}
	return r.inputs, r.environment, nil
}

// survey notes what a walk from the leaves up would learn too late.
func (r *resolver) survey(node *ast.Node) {
	switch n := (*node).(type) {
	case *ast.VariableDeclaratorNode:
		r.declared[n.Name] = true
		if n.Name == "entity" || n.Name == "shared" {
			r.fail(n, "cannot redeclare %s", n.Name)
		}
	case *ast.CallNode:
		r.hasRole[n.Callee] = true
		r.checkCall(n)
	case *ast.MemberNode:
		if recordOf(n) != "" {
			r.hasRole[n.Node] = true
		}
	}
}

func (r *resolver) checkCall(call *ast.CallNode) {
	callee, ok := call.Callee.(*ast.IdentifierNode)
	switch {
	case !ok:
		r.fail(call, "values have no methods: write upper(x), not x.upper()")
	case slices.Contains(clockFunctions, callee.Value):
		r.fail(call, "%s() is not available, as a model has no calendar; now, without brackets, is the simulated time", callee.Value)
	case functions[callee.Value] == nil:
		r.unknown(callee, "name", callee.Value, functionNames())
	}
}

// recordOf returns "entity" for entity.x, "shared" for shared.x, and otherwise "".
func recordOf(member *ast.MemberNode) string {
	if base, ok := member.Node.(*ast.IdentifierNode); ok && (base.Value == "entity" || base.Value == "shared") {
		return base.Value
	}
	return ""
}

func (r *resolver) rewrite(node *ast.Node) {
	switch n := (*node).(type) {
	case *ast.IdentifierNode:
		if !r.hasRole[n] {
			r.identifier(n)
		}
	case *ast.MemberNode:
		record := recordOf(n)
		if record == "" {
			return
		}
		property, ok := n.Property.(*ast.StringNode)
		switch {
		case !ok:
			r.needsName(n.Node, record)
			return
		case record == "shared":
			r.variable(property)
		case !r.names.HasEntity:
			r.fail(n.Node, "there is no entity here to take %.60q from", property.Value)
		default:
			r.attribute(property)
		}
		ast.Patch(node, &ast.IdentifierNode{Value: record + "." + property.Value})
		r.hasRole[*node] = true
	}
}

func (r *resolver) identifier(n *ast.IdentifierNode) {
	switch i := slices.Index(plainNames, n.Value); {
	case i >= 0:
		r.use(input{key: n.Value, origin: origin(i)}, r.environment[n.Value])
	case n.Value == "entity" || n.Value == "shared":
		r.needsName(n, n.Value)
	case !r.declared[n.Value]:
		r.unknown(n, "name", n.Value, slices.Concat(plainNames, []string{"entity", "shared"}, slices.Sorted(maps.Keys(r.declared))))
	}
}

func (r *resolver) variable(property *ast.StringNode) {
	name := property.Value
	initial, ok := r.names.Variables[name]
	if !ok {
		r.unknown(property, "variable", name, slices.Sorted(maps.Keys(r.names.Variables)))
		return
	}
	r.use(input{key: "shared." + name, origin: fromShared, name: name}, typeOf(initial))
}

func (r *resolver) attribute(property *ast.StringNode) {
	name := property.Value
	var zero any
	var static types.Type
	for _, entity := range r.names.Entities {
		i := entity.Index(name)
		if i < 0 {
			continue
		}
		if own := entity.Attributes[i].Type.Zero(); zero == nil {
			zero, static = own, typeOf(own)
		} else if reflect.TypeOf(own) != reflect.TypeOf(zero) {
			static = types.Any
		}
	}
	if zero == nil {
		r.unknown(property, "attribute", name, r.attributeNames())
		return
	}
	r.use(input{key: "entity." + name, origin: fromEntity, name: name, zero: zero}, static)
}

func (r *resolver) attributeNames() []string {
	var names []string
	seen := map[string]bool{}
	for _, entity := range r.names.Entities {
		for _, attribute := range entity.Attributes {
			if !seen[attribute.Name] {
				names, seen[attribute.Name] = append(names, attribute.Name), true
			}
		}
	}
	return names
}

func typeOf(sample any) types.Type {
	switch sample.(type) {
	case nil:
		return types.Any
	case int64:
		return types.Int
	}
	return types.TypeOf(sample)
}

func (r *resolver) use(in input, static types.Type) {
	if !slices.ContainsFunc(r.inputs, func(other input) bool { return other.key == in.key }) {
		r.inputs = append(r.inputs, in)
		r.environment[in.key] = static
	}
}

// needsName refuses what would hide from Tandem which things an expression reads.
func (r *resolver) needsName(at ast.Node, record string) {
	r.fail(at, "%[1]s must be followed by a fixed name, as in %[1]s.name", record)
}

func (r *resolver) unknown(at ast.Node, kind, name string, known []string) {
	if r.err == nil {
		r.fail(at, "unknown %s %.60q", kind, name)
		r.err.UnknownKind, r.err.Unknown, r.err.Known = kind, name, known
	}
}

func (r *resolver) fail(at ast.Node, format string, arguments ...any) {
	if r.err == nil {
		r.err = &ExpressionError{Offset: at.Location().From, Message: fmt.Sprintf(format, arguments...)}
	}
}
