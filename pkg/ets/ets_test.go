package ets_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/vmihailenco/msgpack/v5"

	"github.com/tandem-sim/tandem/internal/testkit"
	"github.com/tandem-sim/tandem/pkg/ets"
)

var wheel = &ets.Transfer{
	Entity: "wheel", Source: "BAL", Destination: "WPL", Link: 2, Sequence: 70_000,
	TicksPerUnit: 1000, Created: 20_000, Departure: 150_000, Arrival: 250_500, Microstep: 1, Promise: ets.Never,
	Attributes: []ets.Field{{Name: "size", Value: int64(26)}, {Name: "mass", Value: 1.5}, {Name: "maker", Value: "Å"}, {Name: "true", Value: true}, {Name: "tag", Value: []byte{1, 2}}},
}

func ExampleTransfer_Decode() {
	fmt.Println("subscribe to", ets.Subject{Destination: "WPL"})

	var transfer ets.Transfer
	if err := transfer.Decode(wheel.Append(nil)); err != nil {
		panic(err)
	}
	clock := ets.Clock{Unit: "min", TicksPerUnit: transfer.TicksPerUnit}
	fmt.Println(transfer.Entity, "from", transfer.Source, "arrives at", clock.Format(transfer.Arrival))
	// Output:
	// subscribe to transferEntity.WPL.*.*.*
	// wheel from BAL arrives at 250.5 min
}

func TestATransferSurvivesTheWire(t *testing.T) {
	frame := &ets.Transfer{Entity: "frame", Source: "FPL", Destination: "WPL", Sequence: 1, TicksPerUnit: 1, Attributes: []ets.Field{{Name: "mass", Value: 2.5}}}
	var got ets.Transfer // nothing may be left over from one to the next
	for _, want := range []*ets.Transfer{wheel, frame, wheel} {
		err := got.Decode(want.Append([]byte("before"))[len("before"):])
		if diff := cmp.Diff(want, &got); err != nil || diff != "" {
			t.Error(err, diff)
		}
	}
}

func TestKeysFromALaterVersionArePassedOver(t *testing.T) {
	var message map[string]any
	if err := msgpack.Unmarshal(wheel.Append(nil), &message); err != nil {
		t.Fatal(err)
	}
	message["later"] = map[string]any{"list": []any{1, "two", nil, 3.5, true}}
	data, _ := msgpack.Marshal(message)
	var got ets.Transfer
	if err := got.Decode(data); err != nil || got.Arrival != wheel.Arrival || len(got.Attributes) != 5 {
		t.Errorf("got %+v, %v", got, err)
	}
}

// withEntry returns the wheel's message with one more entry before its own.
func withEntry(entry string) []byte {
	return append([]byte("\xde\x00\x10"+entry), wheel.Append(nil)[1:]...)
}

func TestAnyValidValueIsPassedOver(t *testing.T) {
	zeros := func(n int) string { return strings.Repeat("\x00", n) }
	for _, value := range []string{
		"\xd4\x01" + zeros(1), "\xd5\x01" + zeros(2), "\xd6\xff" + zeros(4), "\xd7\xff" + zeros(8), "\xd8\x01" + zeros(16), // extensions
		"\xc7\x00\x01", "\xc7\x0c\xff" + zeros(12), "\xc8\x01\x00\x01" + zeros(256), "\xc9\x00\x00\x00\x02\x01" + zeros(2),
		"\xcf\xff" + zeros(7), "\xd3\x80" + zeros(7), "\xff", "\x01", "\xcc\xff", "\xd0\x80", "\xca" + zeros(4), "\xc0", "\xc3", "\xc4\x01x",
		"\x82\x01\xd4\x01\x00\x90\x80", strings.Repeat("\x91", 1000) + "\xc0",
	} {
		for _, entry := range []string{"\xa5later" + value, value + "\x01"} {
			var got ets.Transfer
			if err := got.Decode(withEntry(entry)); err != nil || !cmp.Equal(&got, wheel) {
				t.Errorf("with %.40x: got %+v, %v", entry, got, err)
			}
		}
	}
}

func TestAnInvalidValueIsNotPassedOver(t *testing.T) {
	for _, entry := range []string{
		"\xa1x\xc1", "\xc1\x01", "\xa1x\xc9\x7f\xff\xff\xff\x01", "\xc9\xff\xff\xff\xff\x01", "\xa1x\xc8\xff\xff\x01", "\xdd\x7f\xff\xff\xff",
		"\xa4link\xcf\xff\xff\xff\xff\xff\xff\xff\xff", "\xa4link\xd4\x01\x00",
	} {
		var err error
		data := withEntry(entry)
		if testkit.CheckAllocation(t, data, func() { err = new(ets.Transfer).Decode(data) }); err == nil {
			t.Errorf("%x was accepted", entry)
		}
	}
}

func FuzzDecodeTransfer(f *testing.F) {
	whole := wheel.Append(nil)
	for i := range whole {
		f.Add(whole[:i+1])
	}
	f.Add([]byte("\xdf\xff\xff\xff\xff"))
	f.Add([]byte("\x81\xa6entity\xdb\xff\xff\xff\xff"))
	f.Add([]byte("\x81\xa1x" + strings.Repeat("\x91", 100_000)))
	f.Fuzz(func(t *testing.T, data []byte) {
		var transfer, again ets.Transfer
		if transfer.Decode(data) != nil {
			return
		}
		if err := again.Decode(transfer.Append(nil)); err != nil || again.Sequence != transfer.Sequence {
			t.Errorf("what was read as %+v cannot be written and read again: %v", transfer, err)
		}
	})
}

func TestSubjects(t *testing.T) {
	want := ets.Subject{Destination: "WPL", Source: "BAL", Entity: "wheel", Run: "r-1"}
	if got, ok := ets.ParseSubject("transferEntity.WPL.BAL.wheel.r-1"); !ok || got != want {
		t.Errorf("got %v, %v", got, ok)
	}
	for _, subject := range []string{"transferEntity.a.b.c", "transferEntity.a.b.c.d.e", "other.a.b.c.d", "transferEntity.a.*.c.d", "transferEntity.a..c.d"} {
		if _, ok := ets.ParseSubject(subject); ok {
			t.Errorf("%s was accepted", subject)
		}
	}
}

func TestAttributesKeepToTheirTypes(t *testing.T) {
	for _, c := range []struct {
		dataType    string
		value, want any // want is the start of an error if it begins with "!"
	}{
		{"int", 3.0, int64(3)},
		{"int", uint8(3), int64(3)},
		{"int", 3.5, "!3.5 is not a whole number"},
		{"int", 1e19, "!1e+19 is outside"},
		{"int", uint64(math.MaxUint64), "!18446744073709551615 is outside"},
		{"int", "3", `!the text "3" is not of type int`},
		{"int", nil, "!<nil> is not of type int"},
		{"HLAinteger16BE", 32767, int64(32767)},
		{"HLAinteger16BE", 32768, "!32768 is outside the range of HLAinteger16BE, -32768 to 32767"},
		{"HLAoctet", -1, "!-1 is outside"},
		{"float", 2, 2.0},
		{"float", math.NaN(), "!NaN is outside"},
		{"HLAfloat32LE", 1e39, "!1e+39 is outside"},
		{"string", "\xff", `!"\xff" is not UTF-8`},
		{"HLAASCIIstring", "é", `!"é" is not ASCII`},
		{"HLAunicodeChar", "é", "é"},
		{"HLAASCIIchar", "ab", `!"ab" is more than`},
		{"bool", 1, "!1 is not of type bool"},
		{"bytes", "ab", []byte("ab")},
	} {
		dataType, _ := ets.LookupDataType(c.dataType)
		got, err := dataType.Convert(c.value)
		if text, _ := c.want.(string); strings.HasPrefix(text, "!") {
			if err == nil || !strings.HasPrefix(err.Error(), text[1:]) {
				t.Errorf("%s of %v: got %v, %v, want %s", c.dataType, c.value, got, err, text)
			}
		} else if err != nil || !cmp.Equal(got, c.want) {
			t.Errorf("%s of %v: got %#v, %v, want %#v", c.dataType, c.value, got, err, c.want)
		}
	}
}

func TestNeverIsNotANumber(t *testing.T) {
	clock := ets.Clock{TicksPerUnit: 1_000_000}
	for name, got := range map[string]ets.Time{
		"never + 1": ets.Never.Add(1), "never - 1": ets.Never.Add(-1), "1 + never": ets.Time(1).Add(ets.Never),
		"the latest + 1": ets.MaxTime.Add(1), "infinity": clock.Ticks(math.Inf(1)), "the largest float": clock.Ticks(math.MaxFloat64),
	} {
		if got != ets.Never {
			t.Errorf("%s is %d", name, got)
		}
	}
}
