package value

import (
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"

	"github.com/expr-lang/expr"

	"github.com/tandem-sim/tandem/internal/spec/value/datum"
)

const outside = "outside the range of whole numbers"

// evaluate gives an expression shared.a, shared.b and so on, of types that it cannot know in advance.
func evaluate(source string, values ...any) (any, error) {
	names := Names{Variables: map[string]any{"a": nil, "b": nil, "c": nil}}
	spec, err := Expression(source, names, Anything)
	if err != nil {
		return nil, err
	}
	return spec.Bind(1, "place").Any(&Scope{Read: func(name string) (any, error) { return datum.Normalize(values[name[0]-'a']) }})
}

func TestWholeNumbersAreExactOrFail(t *testing.T) {
	var numbers []int64
	for _, n := range []int64{0, 1, 2, 63, 64, 3037000499, 3037000500, 1 << 32, 1 << 62, math.MaxInt64} {
		numbers = append(numbers, n, -n, -n-1)
	}
	for source, exact := range map[string]func(z, a, b *big.Int) *big.Int{
		"shared.a + shared.b":                    (*big.Int).Add,
		"shared.a - shared.b":                    (*big.Int).Sub,
		"shared.a * shared.b":                    (*big.Int).Mul,
		"sum([shared.a, shared.b])":              (*big.Int).Add,
		"sum([[shared.a], [shared.b]], sum(#))":  (*big.Int).Add,
		"reduce([shared.a, shared.b], #acc * #)": (*big.Int).Mul,
		"-shared.a":                              func(z, a, _ *big.Int) *big.Int { return z.Neg(a) },
		"abs(shared.a)":                          func(z, a, _ *big.Int) *big.Int { return z.Abs(a) },
		"bitshl(shared.a, bitand(shared.b, 127))": func(z, a, b *big.Int) *big.Int {
			return z.Lsh(a, uint(b.Int64()&127))
		},
	} {
		for _, a := range numbers {
			for _, b := range numbers {
				got, err := evaluate(source, a, b)
				if want := exact(new(big.Int), big.NewInt(a), big.NewInt(b)); !want.IsInt64() {
					wantError(t, fmt.Sprint(source, " of ", a, b), err, outside)
				} else if got != want.Int64() {
					t.Errorf("%s of %d and %d = %v, %v; want %v", source, a, b, got, err, want)
				}
			}
		}
	}
}

func TestWhatDoesNotFitIsRefusedBeforeTheRun(t *testing.T) {
	for _, source := range []string{
		`4000000000 * 4000000000`,
		`0 < 9223372036854775807 + 1 < 5`,
		`max(0.5, 4000000000) * max(0.5, 4000000000)`, // which expr takes for floats
		`b"z"[0] * 9223372036854775807`,
		`::abs(-9223372036854775807 - 1)`,
		`-9000000000000000000..9000000000000000000`,
		`0..9223372036854775807`,
		`int("9223372036854775808")`,
		`::int(1e30)`,
	} {
		_, err := Expression(source, Names{}, Anything)
		wantError(t, source, err, outside)
	}
	_, err := Expression(`1 + 4000000000 * 4000000000`, Names{}, Anything)
	wantError(t, "the message", err, "4000000000 * 4000000000 is "+outside)
}

func TestAFloatThatProcessorsWouldConvertDifferentlyIsRefused(t *testing.T) {
	for _, form := range []string{
		`[1, 2][X]`, `get([1, 2], X)`, `[1, 2][X:]`, `"ab"[:X]`, `1..X`, `X..1`,
		`repeat("a", X)`, `split("a,b", ",", X)`, `splitAfter("a,b", ",", X)`, `replace("a", "a", "b", X)`,
	} {
		for _, x := range []string{"1e30", "-1e30", "(0 / 0)"} {
			source := strings.ReplaceAll(form, "X", "(shared.a ?? "+x+")")
			_, err := evaluate(source, nil)
			wantError(t, source, err, outside)
		}
	}
}

func TestTextIsCountedInCharacters(t *testing.T) {
	for source, want := range map[string]any{
		`shared.a[:len(shared.a) - 1]`:                "Müller 😀",
		`shared.a[indexOf(shared.a, "😀"):]`:           "😀é",
		`[indexOf(shared.a, "l"), indexOf("é", "x")]`: []int{2, -1},
		`::lastIndexOf(shared.a, "l")`:                3,
		`[shared.a[1], shared.a[2], shared.a[-2]]`:    []rune("ül😀"),
		`[get(shared.a, 1), get(shared.a, 9)]`:        []any{'ü', nil},
		`[first(shared.a[1:]), last(shared.a)]`:       []rune("üé"),
		`map(shared.a, #)`:                            []rune("Müller 😀é"),
		`findIndex(shared.a, # == 32)`:                6,
		`b"ü"[:1]`:                                    []byte{0xc3},
		`-b"a"[0]`:                                    -97,
	} {
		if got, err := evaluate(source, "Müller 😀é"); err != nil || !reflect.DeepEqual(got, must(datum.Normalize(want))) {
			t.Errorf("%s = %#v, %v; want %#v", source, got, err, want)
		}
	}
	// A list of the characters shows what each slice must give.
	for from := -6; from <= 6; from++ {
		for to := -6; to <= 6; to++ {
			got := must(evaluate(`shared.a[shared.b:shared.c]`, "é😀aü", from, to))
			if want := must(evaluate(`join(split(shared.a, "")[shared.b:shared.c])`, "é😀aü", from, to)); got != want {
				t.Errorf("[%d:%d] gives %q, want %q", from, to, got, want)
			}
		}
	}
}

func TestCountingCharactersIsPaidFor(t *testing.T) {
	for _, use := range []string{`s[#:] != ""`, `get(s, #) != nil`} {
		_, err := evaluate(`let s = shared.a; all(1..9999, `+use+`)`, strings.Repeat("é", 99999))
		wantError(t, use, err, "limit of 5000000 steps")
	}
}

// With small numbers and ASCII, expr is right.
func TestCorrectionsLeaveRightAnswersAlone(t *testing.T) {
	forms := []string{
		"(X + X)", "(X - X)", "(X * X)", "(X / 4)", "(-X)", "abs(X)", "(X ** 2)", "(X < X < X ? X : X)", "(X ?: X)",
		"sum([X, X])", "sum(1..3, # * X + #index)", "sum([])", "reduce([X, X], #acc - #, X)", "(let vN = X; vN + X + vN)",
		"len(int(X)..3)", "len(9..X)", "[X, X, X][int(X)]", "(get([X, X], X) ?? X)", "len([1, 2, 3][X:X])", `len("abcd"[X:])`,
		"(shared.c?.list[X] ?? X)", "(shared.c.none?.x[X] ?? X)", "(shared.c.none?.[X] ?? X)", "len(shared.c.none?.x[X:] ?? [])",
		"shared.c.text[X]", `indexOf("abc" + string(X), "1")`, "first([X])", "count([X, X], # > 0)", "groupBy([0.5], #)[0.5][0]",
	}
	random, variables := rand.New(rand.NewPCG(1, 2)), 0
	var grow func(depth int) string
	grow = func(depth int) string {
		if depth == 0 {
			return []string{"0", "1", "2", "0.5", "shared.a", "shared.b"}[random.IntN(6)]
		}
		variables++
		source := strings.ReplaceAll(forms[random.IntN(len(forms))], "vN", fmt.Sprint("v", variables))
		for strings.Contains(source, "X") {
			source = strings.Replace(source, "X", grow(random.IntN(depth)), 1)
		}
		return source
	}
	c := map[string]any{"list": []any{4, 5, 6}, "text": "abc"}
	environment, compared := map[string]any{"shared": map[string]any{"a": -1, "b": 1.5, "c": c}}, 0
	for range 5000 {
		source := grow(3)
		program, err := expr.Compile(source, expr.Optimize(false))
		if err != nil {
			continue
		}
		want, err := expr.Run(program, environment)
		// Expr negates a byte as a byte.
		if err != nil || strings.Contains(source, "(-") && strings.Contains(source, ".text") {
			continue
		}
		if got, err := evaluate(source, -1, 1.5, c); err != nil || !reflect.DeepEqual(got, must(datum.Normalize(want))) {
			t.Fatalf("%s = %v, %v; want %v", source, got, err, want)
		}
		compared++
	}
	if compared < 2500 {
		t.Errorf("only %d expressions were compared", compared)
	}
}
