package datum

import (
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/tandem-sim/tandem/internal/base/msgpack"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func wantError(t *testing.T, about string, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "\n") {
		t.Errorf("%.80s: got error %v, want one line with %q", about, err, want)
	}
}

func TestNormalize(t *testing.T) {
	type label string
	got := must(Normalize(map[label]any{"a": [2]uint16{1, 2}, "b": float32(0.5), "c": []byte("x"), "d": nil, "e": label("y")}))
	want := map[string]any{"a": []any{int64(1), int64(2)}, "b": 0.5, "c": []byte("x"), "d": nil, "e": "y"}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %#v", got)
	}
	cycle := []any{nil}
	cycle[0] = cycle
	for want, v := range map[string]any{
		"not a finite number":   []float64{math.Inf(1)},
		"largest whole number":  uint64(math.MaxUint64),
		"must be text, not 1":   map[int]int{2: 1, 1: 2},
		"cannot be a value":     struct{}{},
		"limit of 32 levels":    cycle,
		"limit of 100000 items": make([]int, msgpack.MaxItems),
		"NaN is not":            map[string]any{"a": math.NaN(), "b": math.Inf(1), "c": struct{}{}},
	} {
		_, err := Normalize(v)
		wantError(t, "Normalize", err, want)
	}
}

func TestTheLargestNormalValuesSurviveAMessage(t *testing.T) {
	var deep any = int64(1)
	for range msgpack.MaxDepth {
		deep = []any{deep}
	}
	for _, v := range []any{deep, make([]float32, msgpack.MaxItems-1)} {
		var w msgpack.Writer
		normal := must(Normalize(v))
		w.Value(normal)
		if r := msgpack.NewReader(w.Data()); !reflect.DeepEqual(r.Value(), normal) {
			t.Errorf("a %T came back different: %v", v, r.Err())
		}
	}
}
