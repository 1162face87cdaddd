package snapshot

import (
	"encoding/hex"
	"math"
	"reflect"
	"strings"
	"testing"
)

type sample struct {
	count       int
	share       float64
	names       map[string]bool
	first, same *string
	others      []*string
}

func (s *sample) code(c *Codec) {
	var texts Pointers[string]
	pointer := func(p **string) { texts.Code(c, p, func(text *string) { c.Text(text) }) }
	Int(c, &s.count)
	c.Float(&s.share)
	Map(c, s.names, func(name *string, given *bool) {
		c.Text(name)
		c.Bool(given)
	})
	pointer(&s.first)
	pointer(&s.same)
	Slice(c, &s.others, pointer)
}

func TestTheBytesAreFixedAndComeBackAsTheyWere(t *testing.T) {
	x, y := "x", "y"
	want := sample{-3, math.Inf(1), map[string]bool{"b": false, "a": true}, &x, &x, []*string{nil, &y}}
	data, err := Write(1, want.code)
	if text := hex.EncodeToString(data); err != nil || text != "01fdcb7ff000000000000002a161c3a162c201a17801020002a179" {
		t.Fatal(text, err)
	}
	got := sample{names: map[string]bool{}}
	if err := Read(data, 2, got.code); err != nil || !reflect.DeepEqual(got, want) || got.first != got.same {
		t.Errorf("got %+v and %v", got, err)
	}
	for size := range data {
		if Read(data[:size], 1, (&sample{names: map[string]bool{}}).code) == nil {
			t.Errorf("the first %d bytes were taken for the whole", size)
		}
	}
}

func TestALaterVersionIsRefused(t *testing.T) {
	data, _ := Write(3, func(*Codec) {})
	if err := Read(data, 2, func(*Codec) {}); err == nil || !strings.Contains(err.Error(), "it has version 3, and this version of Tandem reads 1 to 2") {
		t.Error(err)
	}
}
