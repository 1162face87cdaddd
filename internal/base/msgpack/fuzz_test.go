package msgpack_test

import (
	"bytes"
	"math/rand/v2"
	"testing"

	"github.com/tandem-sim/tandem/internal/base/msgpack"
	"github.com/tandem-sim/tandem/internal/testkit"
)

func encode(value any) []byte {
	var w msgpack.Writer
	w.Value(value)
	return w.Data()
}

var samples = [][]byte{
	encode(int64(-1 << 40)), encode("text"), encode([]any{nil, true, 1.5, []byte{1}, "", []any{}}),
	encode(map[string]any{"a": int64(1), "b": map[string]any{"c": []any{int64(300), "d"}}}),
	append(bytes.Repeat([]byte{0x91}, 1000), 0), // lists in lists
}

// read checks that whatever is accepted can be skipped, and written back without loss.
func read(t *testing.T, data []byte) {
	var value any
	var skipped, decoded error
	testkit.CheckAllocation(t, data, func() {
		r := msgpack.NewReader(data)
		r.Skip()
		skipped, r = r.Close(), msgpack.NewReader(data)
		value = r.Value()
		decoded = r.Close()
	})
	if decoded != nil {
		return
	}
	again := msgpack.NewReader(encode(value))
	if !bytes.Equal(encode(again.Value()), encode(value)) || again.Close() != nil || skipped != nil {
		t.Fatalf("%x was read as %#v; skipping it gave %v, and reading it back %v", data, value, skipped, again.Err())
	}
}

func FuzzReader(f *testing.F) {
	for _, sample := range samples {
		f.Add(sample)
	}
	f.Fuzz(read)
}

func TestDamagedValuesCrashNothing(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for i := range 2000 {
		read(t, testkit.Damage(random, samples[i%len(samples)]))
	}
}

func TestALengthThatTheInputCannotBackIsRefused(t *testing.T) {
	for _, code := range []byte{0xdb, 0xc6, 0xdd, 0xdf} {
		data := []byte{code, 0x7f, 0xff, 0xff, 0xff, 0}
		r := msgpack.NewReader(data)
		if testkit.CheckAllocation(t, data, func() { r.Value() }); r.Err() == nil {
			t.Errorf("%x was accepted", data)
		}
	}
}
