package value

import (
	"errors"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/tandem-sim/tandem/internal/spec/value/datum"
	"github.com/tandem-sim/tandem/pkg/ets"
)

func dataType(name string) ets.DataType {
	t, _ := ets.LookupDataType(name)
	return t
}

var (
	part = &ets.EntityType{Name: "part", Attributes: []ets.Attribute{
		{Name: "weight", Type: dataType("float")}, {Name: "serial", Type: dataType("int")},
		{Name: "colour", Type: dataType("string")}, {Name: "code", Type: dataType("int")},
	}}
	order = &ets.EntityType{Name: "order", Attributes: []ets.Attribute{
		{Name: "urgent", Type: dataType("bool")}, {Name: "code", Type: dataType("string")},
	}}
)

func fixture() (Names, *Scope) {
	variables := must(datum.Normalize(map[string]any{
		"stock": 7, "sizes": []int{30, 10, 20}, "bins": map[string]int{"e": 5, "c": 3, "a": 1, "d": 4, "b": 2},
	})).(map[string]any)
	e := part.New(0)
	if err := errors.Join(e.Set("weight", 2.5), e.Set("serial", 2), e.Set("colour", "red"), e.Set("code", 9)); err != nil {
		panic(err)
	}
	return Names{HasEntity: true, Entities: []*ets.EntityType{part, order}, Variables: variables},
		&Scope{Entity: e, Now: 1500.5, Count: 8, Replica: 2, Replicas: 3, Read: func(name string) (any, error) { return variables[name], nil }}
}

func TestExpressions(t *testing.T) {
	names, scope := fixture()
	for source, want := range map[string]any{
		`count % 4 == 0`:                                   true,
		`(replica + 1) % replicas`:                         0,
		`now % 1440`:                                       60.5,
		`count / 16`:                                       0.5,
		`entity.weight * entity["serial"]`:                 5.0,
		`entity?.colour + "!"`:                             "red!",
		`entity.urgent`:                                    false,
		`entity.code + 1`:                                  10,
		`shared.stock % entity.serial`:                     1,
		`shared.sizes[entity.serial] % 7`:                  6,
		`shared.sizes[shared.bins.a:]`:                     []int{10, 20},
		`entity.serial..shared.bins.d`:                     []int{2, 3, 4},
		`count(shared.sizes, # > count + 5)`:               2,
		`1 < entity.serial % 5 < shared.stock`:             true,
		`max(0, entity.weight) == 2`:                       false,
		`let n = count * 2; n + 1`:                         17,
		`entity.colour in ["red", "blue"]`:                 true,
		`entity.colour matches "^r.d$"`:                    true,
		`shared.bins?.z ?? "none"`:                         "none",
		`shared.bins == {a: 1, b: 2, c: 3, d: 4, e: 5}`:    true,
		`join(keys(shared.bins))`:                          "abcde",
		`values(shared.bins)`:                              []int{1, 2, 3, 4, 5},
		`shared.bins | toPairs() | take(2)`:                [][]any{{"a", 1}, {"b", 2}},
		`keys(groupBy(1..20, # % 11))`:                     []int{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10},
		`keys(groupBy(1..4, # > 2))`:                       []bool{false, true},
		`values(merge(shared.bins, {a: 9}))`:               []int{9, 2, 3, 4, 5},
		`string(shared.bins)`:                              "map[a:1 b:2 c:3 d:4 e:5]",
		`fromPairs([["x", count]])`:                        map[string]int{"x": 8},
		`sqrt(count + 1) + exp(0) + log(1) + log10(1)`:     4.0,
		`int(entity.weight) + int("3")`:                    5,
		`values(with(shared.bins, "a", count))`:            []int{8, 2, 3, 4, 5},
		`with(shared.sizes, -1, 0)`:                        []int{30, 10, 0},
		`concat(sort(shared.sizes), shared.sizes[:1])`:     []int{10, 20, 30, 30},
		`sum(1..100000, # * count) + len(uniq([1, 1, 2]))`: 40000400002,
	} {
		spec, err := Expression(source, names, Anything)
		if err != nil {
			t.Errorf("%s: %v", source, err)
			continue
		}
		v := spec.Bind(1, "place")
		for range 2 {
			if got, err := v.Any(scope); err != nil || !reflect.DeepEqual(got, must(datum.Normalize(want))) {
				t.Errorf("%s = %#v, %v; want %#v", source, got, err, want)
			}
		}
	}
	if untouched, _ := fixture(); !reflect.DeepEqual(names.Variables, untouched.Variables) {
		t.Errorf("the variables became %v", names.Variables)
	}
}

func TestOneValueServesEntitiesOfDifferentTypes(t *testing.T) {
	names, scope := fixture()
	v := must(Expression(`[entity.code, entity.weight]`, names, Anything)).Bind(1, "place")
	first := must(v.Any(scope))
	scope.Entity = order.New(0)
	if got := []any{first, must(v.Any(scope))}; !reflect.DeepEqual(got, []any{[]any{int64(9), 2.5}, []any{"", 0.0}}) {
		t.Errorf("got %#v", got)
	}
}

func TestVariablesAreReadOnceEachInOrder(t *testing.T) {
	names, scope := fixture()
	var asked []string
	read := scope.Read
	scope.Read = func(name string) (any, error) {
		asked = append(asked, name)
		return read(name)
	}
	v := must(Expression(`true ? shared.stock + shared["stock"] : shared.sizes[shared.bins.a]`, names, Number)).Bind(1, "place")
	if got := must(v.Number(scope)); got != 14 || !slices.Equal(asked, []string{"stock", "sizes", "bins"}) {
		t.Errorf("got %v after reading %v", got, asked)
	}
	stopped := errors.New("stopped")
	scope.Read = func(string) (any, error) { return nil, stopped }
	if _, err := v.Number(scope); !errors.Is(err, stopped) {
		t.Errorf("a failed read gave %v", err)
	}
}

func TestUnknownNames(t *testing.T) {
	names, _ := fixture()
	for _, c := range []struct {
		source, kind, unknown, known string
		offset                       int
	}{
		{`"é" + entity.colur`, "attribute", "colur", "colour", 13},
		{`shared["stok"]`, "variable", "stok", "stock", 7},
		{`1 + cuont`, "name", "cuont", "count", 4},
		{`weight > 1`, "name", "weight", "entity", 0},
		{`stock`, "name", "stock", "shared", 0},
		{`sqr(2)`, "name", "sqr", "sqrt", 0},
		{`$env`, "name", "$env", "now", 0},
	} {
		_, err := Expression(c.source, names, Anything)
		e, ok := errors.AsType[*ExpressionError](err)
		if !ok || e.UnknownKind != c.kind || e.Unknown != c.unknown || e.Offset != c.offset || !slices.Contains(e.Known, c.known) {
			t.Errorf("%s gave %#v", c.source, err)
		}
	}
}

func TestMistakesFoundBeforeTheRun(t *testing.T) {
	names, _ := fixture()
	for source, want := range map[string]string{
		` `:                            "empty",
		`count +`:                      "ends too soon",
		`count = 3`:                    "write ==",
		`entity.colour`:                "must be a number, not text",
		`count > 1`:                    "must be a number, not true or false",
		`nil`:                          "must be a number, not nil",
		`entity.colour * 2`:            "mismatched types string and int",
		`entity.colour % 2`:            "% needs numbers, not text",
		`len(shared)`:                  "shared must be followed by a fixed name",
		`shared[entity.colour]`:        "shared must be followed by a fixed name",
		`entity[entity.colour]`:        "entity must be followed by a fixed name",
		`let shared = {a: 1}; 1`:       "cannot redeclare shared",
		`let count = 1; count`:         "cannot redeclare count",
		`now()`:                        "not available",
		`::now()`:                      "not available",
		`date("2020-01-01")`:           "not available",
		`entity.colour.len()`:          "no methods",
		`with(1, 2, 3)`:                "write with(",
		`1 % 0`:                        "remainder of 1 by 0",
		`int(1 / 0)`:                   "outside the range",
		`len(groupBy([1, "a"], #))`:    "keys of a map must be",
		`len(groupBy([1, 2], 0 / 0))`:  "keys of a map must be",
		`"a" matches string(1) ? 1: 0`: "fixed pattern",
	} {
		_, err := Expression(source, names, Number)
		wantError(t, source, err, want)
	}
	_, err := Expression("entity.weight", Names{}, Number)
	wantError(t, "without an entity", err, "no entity here")
}

func TestMistakesFoundInTheRun(t *testing.T) {
	names, scope := fixture()
	for source, want := range map[string]string{
		"shared.sizes[\ncount]":    `in "=shared.sizes[\ncount]": index out of range`,
		`shared.bins.z`:            "must be a number, not nil",
		`(count - 8) / 0`:          "must be a number, not NaN",
		`count / 0`:                "beyond the limit of time",
		`1 - count`:                "cannot be negative, and this is -7",
		`sqrt(-count)`:             "cannot take sqrt of -8",
		`sum(shared.bins.a, #)`:    "only a list",
		`with([1], count, 0)[0]`:   "index 8 is outside a list of 1",
		`len(keys(shared.bins.a))`: "keys needs a map",
	} {
		_, err := must(Expression(source, names, Number)).Bind(1, "place").Duration(scope, minutes)
		wantError(t, source, err, want)
	}
}

func TestCostIsBounded(t *testing.T) {
	const memory, steps = "limit of 1000000 items", "limit of 5000000 steps"
	for source, want := range map[string]string{
		strings.Repeat(" ", 5000) + "1":                                "limit of 4096 characters",
		strings.Repeat("1+", 600) + "1":                                "limit of 1000 names",
		strings.Repeat("(", 100) + "1" + strings.Repeat(" ?: 1)", 100): "limit of 1000 names",
		`1..1000000000`:                                              memory,
		`repeat("abc", 999999)`:                                      memory,
		`reduce(1..60, #acc + #acc, "x")`:                            memory,
		`let a = 1..9999; all(a, all(a, all(a, true)))`:              steps,
		`let a = 1..99999; all(a, # in a)`:                           steps,
		`let a = 1..99999; all(a, a == a)`:                           steps,
		`let a = 1..99999; all(a, max(a) > 0)`:                       steps,
		`let a = 1..99999; map(a, a)`:                                steps,
		`reduce(1..400000, #acc + "a", "")`:                          steps,
		`uniq(1..99999)`:                                             steps,
		`string(reduce(1..60, [#acc, #acc], 0))`:                     steps,
		`repeat("a", 99999) matches "(a|b){900}c"`:                   steps,
		`let s = repeat("a", 99999); any(1..99999, s contains "ab")`: steps,
	} {
		_, err := Expression(source, Names{}, Anything)
		wantError(t, source, err, want)
	}
}

func TestEachEvaluationHasItsOwnBudget(t *testing.T) {
	v := must(Expression(`all(1..count, # > 0)`, Names{}, Condition)).Bind(1, "place")
	_, err := v.Bool(&Scope{Count: 2_000_000})
	wantError(t, "a long range", err, "limit")
	for range 3 {
		if truth, err := v.Bool(&Scope{Count: 500_000}); !truth || err != nil {
			t.Fatalf("got %v, %v", truth, err)
		}
	}
}

func BenchmarkExpression(b *testing.B) {
	names, scope := fixture()
	for _, source := range []string{`count % 4 == 0`, `entity.weight * 2 > shared.stock`, `entity.colour in ["red", "blue"]`} {
		b.Run(source, func(b *testing.B) {
			v := must(Expression(source, names, Condition)).Bind(1, "place")
			for b.Loop() {
				must(v.Bool(scope))
			}
		})
	}
}
