package value

import (
	"errors"
	"fmt"
	"strings"
	"testing"
)

func FuzzExpression(f *testing.F) {
	for _, source := range []string{
		`count % 4 == 0 ? entity.colour : nil`,
		`let a = map(shared.sizes, {k: #}); a[0]?.k ?? -1`,
		`with(shared.bins, "a", sqrt(now)) | keys() | sortBy(#, "desc")`,
		`if 1 < replica < 3 { reduce(1..5, #acc + #, 0) } else { int(nil) }`,
		`entity["colour"][1:] not in [b"a", groupBy([nil], #)] && "a" matches "b"`,
	} {
		f.Add(source)
	}
	names, scope := fixture()
	f.Fuzz(func(t *testing.T, source string) {
		spec, err := Expression(source, names, Anything)
		if err != nil {
			if _, ok := errors.AsType[*ExpressionError](err); !ok || strings.Contains(err.Error(), "\n") {
				t.Fatalf("got %#v", err)
			}
			return
		}
		v := spec.Bind(1, "place")
		if first, second := fmt.Sprint(v.Any(scope)), fmt.Sprint(v.Any(scope)); first != second {
			t.Fatalf("got %s and then %s", first, second)
		}
	})
}
